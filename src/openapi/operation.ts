import type { Json } from "../json/value.js";

// An operation as typed data, in one form for Swagger 2 and OpenAPI 3. References are resolved, except inside schemas,
// which are kept as the document writes them.

/** What a parameter and a media type have in common. */
export interface SchemaWithExamples {
  schema: Json | undefined;
  /** The examples by name. An unnamed `example` comes first, under "". */
  examples: Map<string, Json>;
}

export const LOCATIONS = ["path", "query", "header", "cookie"] as const;

/** How a value is serialised as text. */
export interface ParameterStyle {
  /** One of OpenAPI's styles, Swagger's `tabDelimited`, or `json` for a parameter with JSON `content`. */
  style: string;
  explode: boolean;
}

/** A request parameter or a response header. */
export interface Parameter extends SchemaWithExamples, ParameterStyle {
  name: string;
  in: (typeof LOCATIONS)[number];
  required: boolean;
  mayBeEmpty: boolean;
}

export interface MediaContent extends SchemaWithExamples {
  /** A media type, or a range such as `image/*`. */
  type: string;
  /** How each field of a form is serialised, by its name. */
  encoding: Map<string, ParameterStyle & { contentType?: string }>;
}

export interface OperationBody {
  required: boolean;
  /** JSON types come first, then other concrete types, then ranges. */
  content: MediaContent[];
}

export interface OperationResponse {
  /** `200`, `2XX` or `default`. */
  code: string;
  headers: Parameter[];
  content: MediaContent[];
}

export interface OperationDetails {
  parameters: Parameter[];
  body: OperationBody | undefined;
  responses: OperationResponse[];
  /** The security requirements as the document writes them. */
  security: Json[];
}

export interface Operation {
  /** The HTTP method, in upper case. */
  method: string;
  /**
   * `key` is the entry in `paths`. `path` is the same without the query or fragment that some documents add to tell
   * operations apart.
   */
  key: string;
  path: string;
  /** The path prefixes of its servers, such as `/v1`. The empty prefix is not listed. */
  bases: string[];
  title: string;
  where: string[];
  /** Reads the rest of the operation. Throws an `UnreadableError` if a part of it cannot be read. */
  read(): OperationDetails;
}
