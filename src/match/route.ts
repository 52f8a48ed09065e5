import type { Condition } from "../model/condition.js";
import { hasUrlMeaning, withLiteralUris } from "../model/conditions.js";
import type { Contract } from "../model/contract.js";
import { outlineOf } from "../model/lazy-contract.js";
import { isAddressVariable, type Variables } from "../model/variables.js";
import type { RequestMatcher, RouteKey } from "./condition-kind.js";
import { compileConditions, conditionKind, conditionPaths, isLiteral, namesInConditions } from "./conditions.js";
import type { RequestBindings } from "./operators.js";
import { ANY_PATH, type PathPrefix } from "./path-prefix.js";
import { type MockRequest, withStandardQuery } from "./request.js";
import { namesInPaths } from "./value-test.js";

/** A contract as the router holds it: with its position among the others, and its conditions compiled on first use. */
export class Route {
  enabled: boolean;
  #matcher: RequestMatcher | undefined;
  #firstPassMatcher: RequestMatcher | undefined;

  constructor(
    readonly contract: Contract,
    readonly order: number,
    readonly variables: Variables,
  ) {
    this.enabled = contract.enabled;
  }

  #compile(conditions: readonly Condition[]): RequestMatcher {
    const matcher = compileConditions(conditions, this.variables);
    if (!this.contract.origin) return matcher;
    return {
      test: (request, bound) => matcher.test(withStandardQuery(request), bound),
      explain: (request) => matcher.explain(withStandardQuery(request)),
    };
  }

  get matcher(): RequestMatcher {
    this.#matcher ??= this.#compile(this.contract.request);
    return this.#matcher;
  }

  /**
   * Moco treats `?` and `%2F` in a `uri` as ordinary characters of the path. To stay compatible, the router first tries
   * all routes with this matcher, which does the same.
   */
  get firstPassMatcher(): RequestMatcher {
    const { request } = this.contract;
    this.#firstPassMatcher ??= hasUrlMeaning(request) ? this.#compile(withLiteralUris(request)) : this.matcher;
    return this.#firstPassMatcher;
  }

  /** The variables that get their value from the request. */
  get variableNames(): string[] {
    const { request } = this.contract;
    const inPaths = namesInPaths(request).filter((name) => this.variables.has(name));
    return [...new Set([...namesInConditions(request, this.variables), ...inPaths])].filter(
      (name) => !isAddressVariable(name),
    );
  }

  /** The literal values that the contract requires of a request, by which routes are indexed. */
  get keys(): RouteKey[] {
    return this.contract.request.flatMap((each) => conditionKind(each).keys?.(each, this.variables) ?? []);
  }

  get paths(): PathPrefix[] {
    return conditionPaths(outlineOf(this.contract).request, this.variables) ?? [ANY_PATH];
  }

  /** The values that a request gives to this contract's variables. */
  bind(request: MockRequest): RequestBindings {
    const bound: RequestBindings = { variables: new Map(), path: new Map() };
    const { request: conditions } = this.contract;
    if (!conditions.every(isLiteral) || namesInConditions(conditions, this.variables).length > 0)
      this.matcher.test(request, bound);
    for (const [name, value] of bound.path) if (this.variables.has(name)) bound.variables.set(name, value);
    return bound;
  }
}
