import { oneLine, type Pair } from "../http/text.js";
import { toText } from "../json/print.js";
import { fromPlain, type Json } from "../json/value.js";
import { isUserWritten } from "../load/container.js";
import type { FlowState } from "../match/flow-state.js";
import type { MockRequest } from "../match/request.js";
import { Route } from "../match/route.js";
import { Router } from "../match/router.js";
import { stateKey } from "../match/state-variants.js";
import type { Contract } from "../model/contract.js";
import { isInFlow } from "../model/flow.js";
import { STATE_HEADER } from "../model/state-header.js";
import { convertToTypeOf, isAddressVariable, type VariableLookup, Variables } from "../model/variables.js";
import type { BuildContext } from "../requests/candidate-request.js";
import { avoidShadowing, buildMatchingRequest } from "../requests/matching-request.js";
import { VariableExamples } from "../respond/scope.js";
import { getOrCreate } from "../util/collections.js";
import { errorMessage, SetupError, UsageError } from "../util/errors.js";
import { type Limits, withDefaultLimits } from "../util/limits.js";
import { orderOperations } from "./operation-order.js";
import { filterPlan, planRun, type RunPlan } from "./plan.js";
import { type PlanStep, skipReason, variableUsage } from "./step.js";

/** Where requests are sent, and the headers to send with each. The first header is Host. */
export interface ProviderAddress {
  scheme: string;
  host: string;
  port: string;
  headers: readonly Pair[];
}

export interface SuiteOptions {
  variables?: Record<string, unknown>;
  /** A pattern for variables to use instead of `{name}`. Its first group is the variable's name. */
  globPattern?: string | RegExp;
  limits?: Partial<Limits>;
}

function compileGlob(pattern: string | RegExp | undefined): RegExp | undefined {
  try {
    return pattern === undefined ? undefined : new RegExp(pattern);
  } catch (error) {
    throw new UsageError(`Bad glob pattern: ${errorMessage(error)}`);
  }
}

interface SharedRouter {
  variables: Variables;
  router: Router;
  routes: Map<Contract, Route>;
}

const routers = new WeakMap<readonly Contract[], SharedRouter>();

/** Returns the mock's router for these contracts. It is built once, however many assertions use them. */
function cachedRouter(contracts: readonly Contract[]): SharedRouter {
  return getOrCreate(routers, contracts, () => {
    const variables = new Variables(contracts);
    const routes = contracts.map((contract, order) => new Route(contract, order, variables));
    return { variables, router: new Router(routes), routes: new Map(routes.map((route) => [route.contract, route])) };
  });
}

/** A set of contracts with their variables, from which runs are planned and requests are built. */
export class ContractSuite {
  readonly given: Map<string, Json>;
  readonly variables: Variables;
  readonly examples: VariableExamples;
  readonly limits: Limits;

  /** A glob pattern can match any text, so it is applied only to the `chosen` contracts. */
  constructor(
    readonly contracts: readonly Contract[],
    options: SuiteOptions = {},
    chosen: readonly Contract[] = contracts,
  ) {
    this.given = new Map(
      Object.entries(options.variables ?? {}).flatMap(([name, value]) =>
        value === undefined ? [] : [[name, fromPlain(value)]],
      ),
    );
    const glob = compileGlob(options.globPattern);
    this.variables = new Variables(glob ? chosen : [], {
      given: this.given.keys(),
      glob,
      outer: cachedRouter(contracts).variables,
    });
    this.examples = new VariableExamples(contracts, this.variables, this.given);
    this.limits = withDefaultLimits(options.limits);
  }

  get router(): Router {
    return cachedRouter(this.contracts).router;
  }

  routeOf(contract: Contract): Route {
    return cachedRouter(this.contracts).routes.get(contract) as Route;
  }

  /** Plans a run of the chosen contracts, and of those of their prerequisites that have not run yet. */
  plan(chosen: readonly Contract[], hasRun: (contract: Contract) => boolean = () => false): RunPlan {
    if (!chosen.some(isInFlow)) return this.#planOf(chosen);
    const whole = this.#planOf(this.contracts.filter(isUserWritten));
    const picked = new Set(chosen);
    const wanted = new Set(whole.steps.filter(({ contract }) => picked.has(contract)));
    if (wanted.size === whole.steps.length) return whole;
    for (const step of wanted) {
      const { prerequisites, variableSources, contract } = step;
      // A message is caused by its prerequisite, which must therefore run again.
      const isDue = !contract.message && prerequisites.some((prerequisite) => hasRun(prerequisite.contract));
      if (isDue) step.prerequisites = [];
      const sources =
        picked.has(contract) && (isDue || prerequisites.length === 0) ? [] : [...variableSources.values()];
      for (const earlier of [...step.prerequisites, ...sources]) wanted.add(earlier);
    }
    return filterPlan(whole, wanted);
  }

  #planOf(chosen: readonly Contract[]): RunPlan {
    const stepOf = (contract: Contract): PlanStep => ({
      contract,
      usage: variableUsage(contract, this.variables, (name) => this.given.has(name)),
      variableSources: new Map(),
      prerequisites: [],
      idSources: [],
      skip: skipReason(contract),
    });
    return planRun(orderOperations(chosen.map(stepOf)));
  }

  /** Returns the routes with which the mock would answer a request. */
  answering(request: MockRequest, progress?: FlowState): Route[] {
    return this.router.answering(request, undefined, progress);
  }

  #capturers: Map<string, Contract[]> | undefined;

  capturerOf(name: string, contract: Contract): Contract | undefined {
    if (!this.#capturers) {
      const capturers = new Map<string, Contract[]>();
      for (const each of this.contracts)
        for (const captured of variableUsage(each, this.variables, () => false).captures)
          getOrCreate(capturers, captured, (): Contract[] => []).push(each);
      this.#capturers = capturers;
    }
    return this.#capturers.get(name)?.find((each) => each !== contract);
  }

  /** Returns the error for a variable without a value, which names the contract that captures it, if any. */
  missingVariableError(name: string, contract: Contract): SetupError {
    const capturer = this.capturerOf(name, contract);
    const source = capturer
      ? `${capturer.description} (${capturer.at}) captures it, but does not run before this contract`
      : "no contract captures it";
    return new SetupError(
      `the variable {${name}} has no value: ${source}. Give it an example in "vars", or pass it as a variable`,
    );
  }

  /** Returns the context for building a contract's requests. A variable not in `values` gets its example. */
  buildContext(
    contract: Contract,
    values: ReadonlyMap<string, Json>,
    address: ProviderAddress,
    variables = this.variables,
  ): BuildContext {
    const lookup: VariableLookup = (name) => {
      const value = values.get(name);
      if (value !== undefined) return value;
      return isAddressVariable(name) ? address[name] : this.examples.value(name, contract);
    };
    const typed: VariableLookup = (name) =>
      convertToTypeOf(this.examples.written(name, contract), lookup(name)) ?? lookup(name);
    const pathValue = (name: string): string | undefined => (values.has(name) ? toText(lookup(name)) : undefined);
    const hasState =
      contract.verify.given.length > 0 || this.router.stateVariants.of(this.routeOf(contract)) !== undefined;
    const defaults: readonly Pair[] = hasState
      ? [...address.headers, [STATE_HEADER, oneLine(stateKey(contract.verify.given))]]
      : address.headers;
    const isOverridden = contract.verify.request.length > 0 && values.size > 0;
    const withExamples = isOverridden ? this.buildContext(contract, new Map(), address, variables) : undefined;
    return { seed: 0, variables, lookup, typed, pathValue, defaults, withExamples };
  }

  /** Builds a request that matches the contract. If there is a choice, it is one that no earlier contract matches. */
  buildRequest(contract: Contract, context: BuildContext): MockRequest {
    // A message is rendered for an empty request, which gives it the values of {host} and {port}.
    if (contract.message) return buildMatchingRequest(contract, context, () => true);
    const route = this.routeOf(contract);
    const reaches = (request: MockRequest): boolean => isInFlow(contract) || this.answering(request).includes(route);
    return avoidShadowing(buildMatchingRequest(contract, context, reaches), route, context, this.router, reaches);
  }
}
