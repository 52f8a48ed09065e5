import type { Place, Position } from "../json/place.js";
import type { Json } from "../json/value.js";
import type { ParseError } from "../util/errors.js";
import type { DecodedField } from "./decoded-field.js";
import type { DateDefinition, OperatorName, WithinSource } from "./definition.js";
import type { FileRef } from "./file-ref.js";
import type { GraphqlQuery } from "./graphql.js";
import type { ReceivedRequest } from "./received-request.js";
import type { Rule } from "./rule.js";

export type RequestField =
  "uri" | "target" | "method" | "version" | "text" | "query" | "header" | "cookie" | "form" | "jsonPath" | "xpath";

export interface ValueTest {
  operator: OperatorName;
  operand: string | FileRef;
  at: Place;
}

export interface ValueCondition extends ValueTest {
  kind: "value";
  field: RequestField;
  name: string;
  /** The `uri` as the contract writes it, if it has a query or a percent escape. The verifier sends this text. */
  rawUri?: string;
  /** The variable's name, if the whole `uri` is one `{name}`. Its value may then be a link that a response gave. */
  link?: string;
}

export interface JsonCondition {
  kind: "json";
  mode: "equal" | "contains" | "struct";
  /** `fault` is set if the sample is a string that does not parse. As in Moco, it then matches nothing. */
  sample: { value: Json; fault?: ParseError } | FileRef;
  rules: readonly Rule[];
  at: Place;
}

export interface GraphqlCondition {
  kind: "graphql";
  query: GraphqlQuery;
  /** The file that holds the query. The loader reads it, and then sets `query` and `positionInQuery`. */
  file?: FileRef;
  operationName?: string;
  positionInQuery(offset: number): Position;
  /** The variables are matched as a JSON body is. */
  variables: JsonCondition & { sample: { value: Json } };
  at: Place;
}

export interface XmlCondition {
  kind: "xml";
  mode: "equal" | "struct";
  sample: string | FileRef;
  rules?: readonly Rule[];
  at: Place;
}

/** One file of a multipart body. */
export interface UploadCondition {
  kind: "upload";
  field: string;
  filename: readonly ValueTest[];
  contentType: readonly ValueTest[];
  content?: string | Buffer | FileRef;
  at: Place;
}

export interface Mount {
  prefix: string;
  dir: FileRef;
  includes: readonly string[];
  excludes: readonly string[];
}

/** One test that a request must pass. src/match/kinds has a file for each kind. */
export type Condition =
  | ValueCondition
  | JsonCondition
  | GraphqlCondition
  | XmlCondition
  | UploadCondition
  | { kind: "bytes"; bytes: Buffer; at: Place }
  | { kind: "exactQueries"; queries: ReadonlyMap<string, ValueTest[]>; at: Place }
  /**
   * One of the options must match. `uri` is set if the options are the readings of a `uri` that has a query or a
   * percent escape. The first option is then the reading that its author most likely meant.
   */
  | { kind: "any"; options: Condition[][]; uri?: ValueCondition; at: Place }
  /**
   * Each list of conditions in `wanted` must match one of the values that `source` and `name` select. With `isCounted`,
   * there may be no other values.
   */
  | { kind: "within"; source: WithinSource; name: string; wanted: Condition[][]; isCounted: boolean; at: Place }
  | ({ kind: "date"; at: Place } & DateDefinition)
  /** The conditions in `first` are tested before the field is decoded. */
  | { kind: "decoded"; first: Condition[]; decoded: DecodedField<Condition>; at: Place }
  | { kind: "broken"; reason: string; at: Place }
  | { kind: "not"; conditions: Condition[]; at: Place }
  | { kind: "mount"; mount: Mount; at: Place }
  | { kind: "function"; test: (request: ReceivedRequest) => boolean; at: Place };

export type ConditionOf<K extends Condition["kind"]> = Condition & { kind: K };
