/** Put in by the build. */
declare const MOCOZ_VERSION: string;

export const VERSION: string = MOCOZ_VERSION;
