import type { Json } from "../json/value.js";
import type { ResponsePlaceholders } from "../languages/placeholders.js";
import { capturedExample } from "../load/json-body.js";
import type { MockRequest } from "../match/request.js";
import type { Route } from "../match/route.js";
import type { Contract } from "../model/contract.js";
import { outlineOf } from "../model/lazy-contract.js";
import { convertToTypeOf, isAddressVariable, type VariableLookup, type Variables } from "../model/variables.js";
import type { Limits } from "../util/limits.js";

/** Everything that a response is rendered from. The mock and the verifier supply different values for it. */
export interface RenderScope {
  request: MockRequest;
  variables: Variables;
  /** `lookup` gives a variable's value inside a string, and `typed` gives it in its example's JSON type. */
  lookup: VariableLookup;
  typed: VariableLookup;
  pathValues: ReadonlyMap<string, string>;
  limits: Limits;
  /** What stands for `:{port}` when the port is the scheme's default. */
  defaultPort?: string;
  placeholders?: ResponsePlaceholders;
}

/** The example body's value for a captured variable, unless that value itself contains a variable. */
function bodyExample(contract: Contract, name: string, variables: Variables): Json | undefined {
  const value = capturedExample(contract, name);
  return typeof value === "string" && variables.namesIn(value).length > 0 ? undefined : value;
}

/** The values that the mock uses for variables that the request does not supply. */
export class VariableExamples {
  readonly #capturers = new Map<string, Contract>();

  constructor(
    contracts: readonly Contract[],
    readonly variables: Variables,
    readonly given: ReadonlyMap<string, Json>,
  ) {
    for (const contract of contracts) {
      for (const { name } of outlineOf(contract).verify.capture)
        if (!this.#capturers.has(name)) this.#capturers.set(name, contract);
    }
  }

  /** The example from `vars` or from a capturing contract's body. It determines the variable's type. */
  written(name: string, contract: Contract): Json | undefined {
    const example = this.variables.example(name, contract);
    if (example !== undefined) return example;
    const capturer = this.#capturers.get(name);
    return bodyExample(contract, name, this.variables) ?? (capturer && bodyExample(capturer, name, this.variables));
  }

  /** The example whose type a captured value must have. The body's value comes first, since the mock sends that. */
  captureExample(name: string, contract: Contract): Json {
    return bodyExample(contract, name, this.variables) ?? this.written(name, contract) ?? `${name}-1`;
  }

  value(name: string, contract: Contract): Json {
    const value = this.given.has(name) ? this.given.get(name) : this.written(name, contract);
    return value === undefined ? `${name}-1` : value;
  }
}

export function createMockScope(
  route: Route,
  request: MockRequest,
  examples: VariableExamples,
  limits: Limits,
  own: { host: string; port: number },
): RenderScope {
  const { contract, variables } = route;
  const bound = route.bind(request);
  const header = request.header("host");
  const [, host, port] = /^(.*?)(?::(\d+))?$/.exec(header ?? `${own.host}:${own.port}`) ?? [];
  const lookup: VariableLookup = (name) => {
    if (isAddressVariable(name) && !examples.given.has(name)) return name === "host" ? (host ?? "") : (port ?? "80");
    const value = bound.variables.get(name);
    return value === undefined ? examples.value(name, contract) : value;
  };
  const typed: VariableLookup = (name) =>
    convertToTypeOf(examples.written(name, contract), lookup(name)) ?? lookup(name);
  const defaultPort = port === undefined && !examples.given.has("port") ? "" : undefined;
  return { request, variables, lookup, typed, pathValues: bound.path, limits, defaultPort };
}
