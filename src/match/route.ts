import { hasSecondReading, mocoReading } from "../formats/moco/meant-uri.js";
import type { Contract } from "../model/contract.js";
import type { Variables } from "../model/variables.js";
import { isAddressVariable } from "../model/variables.js";
import { outlineOf } from "../model/walk.js";
import { compileConditions, isLiteral, namesInConditions, pathsOf } from "./conditions.js";
import type { Check } from "./kind.js";
import type { Bindings } from "./operators.js";
import type { PathShape } from "./path-shape.js";
import { ANY_PATH } from "./path-shape.js";
import type { MockRequest } from "./request.js";
import { namesInPaths } from "./value-test.js";

/** A contract as the router holds it: with its position among the others, and its conditions compiled on first use. */
export class Route {
  enabled: boolean;
  #check: Check | undefined;
  #firstCheck: Check | undefined;

  constructor(
    readonly contract: Contract,
    readonly order: number,
    readonly variables: Variables,
  ) {
    this.enabled = contract.enabled;
  }

  get check(): Check {
    this.#check ??= compileConditions(this.contract.request, this.variables);
    return this.#check;
  }

  /**
   * Moco treats `?` and `%2F` in a `uri` as ordinary characters of the path. To stay compatible, the router first tries
   * all routes with this matcher, which does the same.
   */
  get firstCheck(): Check {
    const { request } = this.contract;
    this.#firstCheck ??= hasSecondReading(request)
      ? compileConditions(mocoReading(request), this.variables)
      : this.check;
    return this.#firstCheck;
  }

  /** The variables that get their value from the request. */
  get names(): string[] {
    const { request } = this.contract;
    const inPaths = namesInPaths(request).filter((name) => this.variables.has(name));
    return [...new Set([...namesInConditions(request, this.variables), ...inPaths])].filter(
      (name) => !isAddressVariable(name),
    );
  }

  get paths(): PathShape[] {
    return pathsOf(outlineOf(this.contract).request, this.variables) ?? [ANY_PATH];
  }

  /** The values that a request gives to this contract's variables. */
  bind(request: MockRequest): Bindings {
    const bound: Bindings = { variables: new Map(), path: new Map() };
    const { request: conditions } = this.contract;
    if (!conditions.every(isLiteral) || namesInConditions(conditions, this.variables).length > 0)
      this.check.test(request, bound);
    for (const [name, value] of bound.path) if (this.variables.has(name)) bound.variables.set(name, value);
    return bound;
  }
}
