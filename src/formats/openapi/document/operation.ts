import type { Json } from "../../../json/value.js";

// An operation in one form for all versions, with its references followed. Its schemas are still as they are written.

/** What may have a schema and examples. */
export interface Described {
  schema: Json | undefined;
  /** By name. The one that has no name comes first, under "". */
  examples: Map<string, Json>;
}

export const LOCATIONS = ["path", "query", "header", "cookie"] as const;

/** How a value is written as text. */
export interface Style {
  /** OpenAPI's styles, Swagger's `tabDelimited`, and `json` for a value that has a media type. */
  style: string;
  explode: boolean;
}

/** A parameter, or a header of a response. */
export interface Parameter extends Described, Style {
  name: string;
  in: (typeof LOCATIONS)[number];
  required: boolean;
  mayBeEmpty: boolean;
}

export interface Media extends Described {
  /** It may be a range, such as `image/*`. */
  type: string;
  /** By the name of a form's field. */
  encoding: Map<string, Style & { contentType?: string }>;
}

export interface Body {
  required: boolean;
  /** The type that mocoz prefers comes first. */
  content: Media[];
}

export interface Response {
  /** `200`, `2XX` or `default`. */
  code: string;
  headers: Parameter[];
  content: Media[];
}

export interface Exchange {
  parameters: Parameter[];
  body: Body | undefined;
  responses: Response[];
  /** As it is written. */
  security: Json[];
}

export interface Operation {
  /** In upper case. */
  method: string;
  /** As the document has it, and without the query or fragment that some add to tell operations apart. */
  key: string;
  path: string;
  /** The paths of its servers, apart from the empty one. */
  bases: string[];
  title: string;
  where: string[];
  /** It throws an `UnreadableError` for a part that cannot be read. */
  read(): Exchange;
}
