/** The build replaces this with the version in package.json. */
declare const MOCOZ_VERSION: string;

export const VERSION: string = MOCOZ_VERSION;
