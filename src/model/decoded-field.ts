import type { Mismatch } from "./mismatch.js";

type NamedTexts = readonly (readonly [name: string, value: string])[];

/** The parts of a request that carry values as text. */
export interface RequestTexts {
  /** The decoded path, in which an escaped slash does not split its segment. */
  segmentedPath: string;
  /** The query, in which only `&` separates parameters. */
  standardQueries: NamedTexts;
  headers: NamedTexts;
  cookies: NamedTexts;
  /** The fields of a form, without its files. */
  forms: NamedTexts;
  parts: readonly { name: string; filename?: string; contentType?: string; bytes: Buffer }[] | undefined;
}

/** The texts that a field accepts, for the solver. The patterns are Java's, and match a whole text. */
export interface TextBounds {
  test(text: string): boolean;
  /** Matches every accepted text, and perhaps others. */
  outer: string;
  /** Matches only accepted texts, though perhaps not all. */
  inner: string | undefined;
}

/**
 * A part of a request that has to be decoded before it can be judged, such as a parameter with a schema. No key of a
 * contract file can express that, so the file format supplies the code. `Plain` is a condition that such a key can express.
 */
export interface DecodedField<Plain> {
  /** For "uri" it is the whole path, and for "form" the whole form. Their name is empty. */
  field: "uri" | "query" | "header" | "cookie" | "form";
  name: string;
  /** Whether a value with this name must be there. */
  isRequired: boolean;
  mismatches(request: RequestTexts): Mismatch[];
  /** A string that is equal for fields that accept the same requests. */
  key(): string;
  /** The conditions from which a request with an accepted value is built. */
  example(): Plain[];
  /** The nearest conditions that can be written to a contract file. */
  approximation(): Plain[];
  /** Undefined unless each text with this name is judged by itself. */
  texts?(): TextBounds | undefined;
}
