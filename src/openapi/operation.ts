import type { Place } from "../json/place.js";
import type { Json, JsonObject } from "../json/value.js";
import type { OpenApiDocument } from "./document.js";

// An operation as typed data, in one form for Swagger 2 and OpenAPI 3. References are resolved, except inside schemas,
// which are kept as the document writes them.

/** A part of an operation. */
export interface OperationPart {
  /** The part in OpenAPI 3 form, with all its keys, also those that are not read. */
  written: JsonObject;
  at: Place;
}

/** What a parameter and a media type have in common. */
export interface SchemaWithExamples extends OperationPart {
  schema: Json | undefined;
  /** The examples by name. An unnamed `example` comes first, under "". */
  examples: Map<string, Json>;
}

export const LOCATIONS = ["path", "query", "header", "cookie"] as const;

/** For each location of a parameter, the key that a contract has for it. */
export const FIELD_KEYS = { query: "queries", header: "headers", cookie: "cookies" } as const;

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

export interface OperationBody extends OperationPart {
  required: boolean;
  /** JSON types come first, then other concrete types, then ranges. */
  content: MediaContent[];
}

export interface OperationResponse extends OperationPart {
  /** `200`, `2XX` or `default`. */
  code: string;
  headers: Parameter[];
  content: MediaContent[];
}

/** One credential that an operation asks for. */
export interface Credential {
  /** The name of its security scheme. */
  scheme: string;
  type: "apiKey" | "http" | "oauth2" | "openIdConnect" | "mutualTLS" | "undefined";
  /** Where it is sent. It is unset for a client certificate, and for a scheme that the document does not define. */
  in?: "query" | "header" | "cookie";
  name?: string;
  /** The word before it in an Authorization header, in lower case, such as `bearer`. */
  prefix?: string;
  scopes: string[];
  /** Its security scheme. */
  written: JsonObject;
}

export interface OperationDetails extends OperationPart {
  parameters: Parameter[];
  body: OperationBody | undefined;
  responses: OperationResponse[];
  /** A request needs all the credentials of one of these lists. If it needs none, there is one empty list. */
  security: Credential[][];
}

/** What is known of an operation without reading its parameters, bodies and responses. */
export interface OperationHeader {
  document: OpenApiDocument;
  /** The HTTP method, in upper case. */
  method: string;
  /** The entry in `paths`. */
  key: string;
  /** The key without the query or fragment that some documents add to tell operations apart. */
  path: string;
  /** The path prefixes that the mock accepts besides the empty one, such as `/v1`. */
  bases: string[];
  /** The URL of each of its servers without a trailing slash, once for each value of its variables. */
  servers: { origin: string; base: string }[];
  title: string;
  /** The operation as it is written, with the keys that its path item has for all its operations. */
  source: JsonObject;
  at: Place;
  /** Reads the rest of the operation, once. Throws an `UnreadableError` if a part of it cannot be read. */
  read(): OperationDetails;
}
