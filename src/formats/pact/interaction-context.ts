import type { Json, JsonKey } from "../../json/value.js";

/** What the readers of one interaction share. A `place` is a path relative to the interaction. */
export interface InteractionContext {
  refuse(message: string, place: readonly JsonKey[]): void;
  warn(message: string, place: readonly JsonKey[]): void;
  /** Marks the interaction as one that the mock serves but the verifier skips. */
  skip(reason: string, place: readonly JsonKey[]): void;
  /** Collects an example for each variable whose value comes from a provider state. */
  readonly vars: Map<string, Json>;
  /** The `params` of the interaction's provider states. */
  readonly params: ReadonlyMap<string, Json>;
}
