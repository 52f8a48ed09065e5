declare global {
  /** The file that `mocoz generate types` writes adds a key here for each description. */
  interface MocozDescriptions {}
}

type Known = keyof MocozDescriptions & string;
type Checked<Text extends string> = Text extends Known ? Text : Known;

/**
 * The type of a contract's description. It accepts any string, until the project has generated types. From then on, a
 * string literal must be one of the generated descriptions.
 */
export type Description<Text extends string> = [Known] extends [never]
  ? Text
  : string extends Text
    ? Text
    : Checked<Text>;
