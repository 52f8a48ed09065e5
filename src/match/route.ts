import type { Condition, Contract } from "../contract/model.js";
import type { Variables } from "../contract/variables.js";
import { type Check, compileConditions } from "./checks.js";
import type { Bindings } from "./operators.js";
import type { MockRequest } from "./request.js";

/** A contract in its place among the others. */
export class Route {
  enabled: boolean;
  #check: Check | undefined;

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

  #mayBind(condition: Condition): boolean {
    if (condition.kind !== "value" || condition.operator !== "eq") return true;
    return typeof condition.operand === "string" && this.variables.namesIn(condition.operand).length > 0;
  }

  /** The values that a request gives to this contract's variables. */
  bind(request: MockRequest): Bindings {
    const bound: Bindings = { variables: new Map(), path: new Map() };
    if (this.contract.request.some((condition) => this.#mayBind(condition))) this.check.test(request, bound);
    for (const [name, value] of bound.path) if (this.variables.has(name)) bound.variables.set(name, value);
    return bound;
  }
}
