import type { Place } from "../json/place.js";
import type {
  Condition,
  GraphqlCondition,
  JsonCondition,
  RequestField,
  UploadCondition,
  ValueCondition,
  ValueTest,
  XmlCondition,
} from "../model/condition.js";
import type { Mismatch } from "../model/mismatch.js";
import type { ProblemCollector } from "../model/problem-collector.js";
import type { VariableFiller, Variables } from "../model/variables.js";
import type { ValueSet } from "../solver/sets.js";
import type { RequestBindings } from "./operators.js";
import type { PathPrefix } from "./path-prefix.js";
import type { MockRequest } from "./request.js";

/** A compiled condition. With `bound`, `test` also collects the values of variables. */
export interface RequestMatcher {
  test(request: MockRequest, bound?: RequestBindings): boolean;
  explain(request: MockRequest): Mismatch[];
}

/** The part of a request that a condition constrains. Without a name it is, for example, every query parameter. */
export interface RequestSlot {
  part: "method" | "uri" | "version" | "query" | "header" | "cookie" | "form" | "body" | "none";
  name?: string;
}

/** A value that a route requires of a request, by which it is indexed. Keys with one `id` read the same field. */
export interface RouteKey {
  id: string;
  value: string;
  /** Whether a request may have several values for the field. */
  mayRepeat?: boolean;
  read(request: MockRequest): readonly (string | null)[];
}

/** What a contract's conditions demand of a request, collected so that a matching request can be built. */
export class RequestConstraints {
  readonly values: ValueCondition[] = [];
  /** Query parameters that must be sent once for each test. */
  readonly exactQueries: [name: string, test: ValueTest][] = [];
  readonly json: JsonCondition[] = [];
  readonly xml: XmlCondition[] = [];
  readonly uploads: UploadCondition[] = [];
  graphql: GraphqlCondition | undefined;
  bytes: Buffer | undefined;

  forField(field: RequestField): ValueCondition[] {
    return this.values.filter((condition) => condition.field === field);
  }
}

/** The operations on a list of conditions. Kinds that nest conditions are given them, to avoid an import cycle. */
export interface ConditionOperations {
  compile(conditions: readonly Condition[], variables: Variables): RequestMatcher;
  paths(conditions: readonly Condition[], variables: Variables): PathPrefix[] | undefined;
  fill(conditions: readonly Condition[], filler: VariableFiller): Condition[];
  set(conditions: readonly Condition[], variables: Variables): ValueSet;
}

/** The implementation of one kind of condition. conditions.ts has the table of all kinds. */
export interface ConditionKind<C extends Condition> {
  compile(condition: C, variables: Variables, inner: ConditionOperations): RequestMatcher;
  slot(condition: C): RequestSlot;
  /** Adds what the condition demands of a request that is being built. Otherwise the matcher filters the results. */
  constraints?(condition: C, constraints: RequestConstraints): void;
  /** Whether the condition gives its part of the request literally, so that no value has to be generated. */
  isLiteral?(condition: C): boolean;
  /** For the route index: the paths that the condition accepts, and (`keys`) the values that it requires. */
  paths?(condition: C, variables: Variables, inner: ConditionOperations): PathPrefix[] | undefined;
  keys?(condition: C, variables: Variables): RouteKey[];
  fill?(condition: C, filler: VariableFiller, inner: ConditionOperations): C;
  /** Exactly the requests that the condition accepts (see sets/request-sets.ts). By default they are opaque. */
  set?(condition: C, variables: Variables, inner: ConditionOperations): ValueSet;
  /** Reports the errors that make the condition unusable. */
  defects?(condition: C, found: ProblemCollector): void;
  /** Reports what only `mocoz check` looks for: errors in the condition's files, and likely mistakes. */
  lint?(condition: C, found: ProblemCollector): void;
}

export const BODY_SLOT: RequestSlot = { part: "body" };
export const NO_SLOT: RequestSlot = { part: "none" };

export const bodyForReport = (request: MockRequest): string | undefined =>
  request.body.length > 0 ? request.text : undefined;

/** A matcher that fails with a single mismatch. */
export const simpleMatcher = (
  test: RequestMatcher["test"],
  at: Place,
  describe: (request: MockRequest) => Omit<Mismatch, "at">,
): RequestMatcher => ({
  test,
  explain: (request) => (test(request) ? [] : [{ ...describe(request), at }]),
});
