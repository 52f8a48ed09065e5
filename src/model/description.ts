declare global {
  /** `mocoz generate types` adds a key for each description. */
  interface MocozDescriptions {}
}

type Known = keyof MocozDescriptions & string;
type Checked<Text extends string> = Text extends Known ? Text : Known;

/** Any text, until generated types are in the project. Then a literal must be one of their descriptions. */
export type Description<Text extends string> = [Known] extends [never]
  ? Text
  : string extends Text
    ? Text
    : Checked<Text>;
