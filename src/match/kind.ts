import type { Place } from "../json/place.js";
import type {
  Condition,
  JsonCondition,
  RequestField,
  UploadCondition,
  ValueCondition,
  ValueTest,
  XmlCondition,
} from "../model/contract.js";
import type { Mismatch } from "../model/mismatch.js";
import type { ProblemCollector } from "../model/problem-collector.js";
import type { VariableFiller, Variables } from "../model/variables.js";
import type { ValueSet } from "../solver/sets.js";
import type { Bindings } from "./operators.js";
import type { PathShape } from "./path-shape.js";
import type { MockRequest } from "./request.js";

/** A compiled condition. It tests a request, and can say why one fails. */
export interface Check {
  test(request: MockRequest, bound?: Bindings): boolean;
  explain(request: MockRequest): Mismatch[];
}

/** The part of a request that a condition decides. With no name, it is all the parts of that sort. */
export interface Slot {
  part: "method" | "uri" | "version" | "query" | "header" | "cookie" | "form" | "body" | "none";
  name?: string;
}

/** A value that a request must have for a route to match. Keys with one `id` read the same place. */
export interface RouteKey {
  id: string;
  value: string;
  /** A request may have several values there. */
  mayRepeat?: boolean;
  read(request: MockRequest): readonly (string | null)[];
}

/** What the conditions of a contract ask of a request that is to be built. */
export class Sketch {
  readonly values: ValueCondition[] = [];
  /** Query parameters that come once for each test. */
  readonly listed: [name: string, test: ValueTest][] = [];
  readonly json: JsonCondition[] = [];
  readonly xml: XmlCondition[] = [];
  readonly uploads: UploadCondition[] = [];
  bytes: Buffer | undefined;

  valuesOf(field: RequestField): ValueCondition[] {
    return this.values.filter((condition) => condition.field === field);
  }
}

/** The same questions for a list of conditions, so that a kind can ask them of those inside it. */
export interface Conditions {
  compile(conditions: readonly Condition[], variables: Variables): Check;
  paths(conditions: readonly Condition[], variables: Variables): PathShape[] | undefined;
  fill(conditions: readonly Condition[], filler: VariableFiller): Condition[];
  set(conditions: readonly Condition[], variables: Variables): ValueSet;
}

/** All that is known of one kind of condition. */
export interface ConditionKind<C extends Condition> {
  compile(condition: C, variables: Variables, inner: Conditions): Check;
  slot(condition: C): Slot;
  /** Helps to build a request. Without it, the proof turns down each request that fails. */
  sketch?(condition: C, sketch: Sketch): void;
  /** Whether it spells out its part of the request, so that there is nothing to choose. */
  isLiteral?(condition: C): boolean;
  /** For the route index: the paths that it takes, and the values that it needs. */
  paths?(condition: C, variables: Variables, inner: Conditions): PathShape[] | undefined;
  keys?(condition: C, variables: Variables): RouteKey[];
  fill?(condition: C, filler: VariableFiller, inner: Conditions): C;
  /** For the gate: the very requests that it takes (see request-sets.ts). Without it, nothing is proved about them. */
  set?(condition: C, variables: Variables, inner: Conditions): ValueSet;
  /** What makes it unusable. */
  defects?(condition: C, found: ProblemCollector): void;
  /** What only `check` looks for: faults in its files, and likely slips. */
  lint?(condition: C, found: ProblemCollector): void;
}

export const BODY_SLOT: Slot = { part: "body" };
export const NO_SLOT: Slot = { part: "none" };

export const shownBody = (request: MockRequest): string | undefined =>
  request.body.length > 0 ? request.text : undefined;

/** A check with one way to fail. */
export const simpleCheck = (
  test: Check["test"],
  at: Place,
  describe: (request: MockRequest) => Omit<Mismatch, "at" | "expected"> & Partial<Mismatch>,
): Check => ({
  test,
  explain: (request) => (test(request) ? [] : [{ expected: undefined, ...describe(request), at }]),
});
