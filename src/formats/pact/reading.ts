import type { Json, JsonKey } from "../../json/value.js";

/** What the readers of one interaction report to. A place is a path below the interaction. */
export interface Reading {
  refuse(message: string, place: readonly JsonKey[]): void;
  warn(message: string, place: readonly JsonKey[]): void;
  /** The mock can serve the interaction, and no provider can be held to it. */
  skip(reason: string, place: readonly JsonKey[]): void;
  /** The examples of the values that a provider state gives. */
  readonly vars: Map<string, Json>;
  /** The `params` of the interaction's provider states. */
  readonly params: ReadonlyMap<string, Json>;
}
