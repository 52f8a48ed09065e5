import type { PropertyProvider } from "../compare/json.js";
import { ResponseComparator, type Tolerance } from "../compare/response-comparator.js";
import type { Json } from "../json/value.js";
import type { MockRequest } from "../match/request.js";
import { Route } from "../match/route.js";
import type { Contract } from "../model/contract.js";
import type { ResponsePart } from "../model/response-part.js";
import type { Variables } from "../model/variables.js";
import { responseSequence } from "../respond/parts.js";
import type { ContractSuite, ProviderAddress } from "./contract-suite.js";
import type { VariableUsage } from "./step.js";

export interface RunnerSettings {
  address: ProviderAddress;
  /** The values of the variables that are known before the request is built. */
  values: ReadonlyMap<string, Json>;
  usage: VariableUsage;
  /** The suite's variables, with those that a provider state added. */
  variables: Variables;
  necessity?: boolean;
  properties?: PropertyProvider;
}

/**
 * Running a contract has three steps: build a request, send it, and compare the response. This class does the first and
 * the last. The caller sends the request, either over the network or to the mock in memory.
 */
export class ContractRunner {
  readonly route: Route;
  /** The response that each request must get. A contract with `seq` or `cycle` is sent once for each item. */
  readonly responses: readonly (readonly ResponsePart[])[];

  constructor(
    readonly suite: ContractSuite,
    readonly contract: Contract,
    readonly settings: RunnerSettings,
  ) {
    this.route = new Route(contract, 0, settings.variables);
    this.responses = responseSequence(contract.response);
  }

  buildRequest(): MockRequest {
    const { values, address, variables } = this.settings;
    return this.suite.buildRequest(this.contract, this.suite.buildContext(this.contract, values, address, variables));
  }

  /** Returns what compares the response to a request. It throws if the expected response cannot be known. */
  comparator(request: MockRequest, index = 0, tolerance?: Tolerance): ResponseComparator {
    const { values, usage, address, necessity = false, properties } = this.settings;
    return new ResponseComparator({
      route: this.route,
      parts: this.responses[index] ?? [],
      isOneOfSeveral: this.responses.length > 1,
      request,
      values,
      captures: usage.captures,
      examples: this.suite.examples,
      limits: this.suite.limits,
      scheme: address.scheme,
      necessity,
      properties,
      tolerance,
    });
  }
}
