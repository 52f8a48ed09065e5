import { type RestResponse, toRestResponse } from "../compare/response.js";
import { decompress } from "../http/content-coding.js";
import type { Json } from "../json/value.js";
import { FlowState } from "../match/flow-state.js";
import type { MockRequest } from "../match/request.js";
import { Route } from "../match/route.js";
import { RoutePrecedence } from "../match/route-precedence.js";
import type { Condition } from "../model/condition.js";
import type { Contract } from "../model/contract.js";
import type { Mismatch } from "../model/mismatch.js";
import type { BuildContext } from "../requests/candidate-request.js";
import { buildMatchingRequest } from "../requests/matching-request.js";
import { RequestSearch } from "../requests/search.js";
import { responseSequence } from "../respond/parts.js";
import { render } from "../respond/render.js";
import { type Reply, replyBytes, replyHeader, replyHeaders } from "../respond/reply.js";
import { createMockScope, type VariableExamples } from "../respond/scope.js";
import { ContractRunner } from "../run/contract-runner.js";
import { ContractSuite, type ProviderAddress } from "../run/contract-suite.js";
import { type PlanStep, sharedVariables, variableUsage } from "../run/step.js";
import { MocozError, unlessThrown } from "../util/errors.js";

/** The mock's address in a simulation. Moscow's contracts write this address literally. */
const MOCK_ADDRESS: ProviderAddress = {
  scheme: "http",
  host: "localhost",
  port: "12306",
  headers: [["Host", "localhost:12306"]],
};

/** The request that `verify` sends for a contract, and the contracts that the mock answers it with. */
export interface SimulatedRequest {
  request: MockRequest;
  answering: Contract[];
}

/** Simulates `verify` against the mock in memory, without a server or a network. */
export class Simulator extends ContractSuite {
  get precedence(): RoutePrecedence {
    return RoutePrecedence.of(this.router);
  }

  /** Returns each variable that a contract needs, with the value that the mock would give it. */
  valuesFor(
    contract: Contract,
    { required, optional } = variableUsage(contract, this.variables, () => false),
  ): Map<string, Json> {
    const known = [
      ...required,
      ...optional.filter((name) => this.given.has(name) || this.examples.written(name, contract) !== undefined),
    ];
    return new Map(known.map((name) => [name, this.examples.value(name, contract)]));
  }

  contextFor(contract: Contract, values = this.valuesFor(contract)): BuildContext {
    return this.buildContext(contract, values, MOCK_ADDRESS);
  }

  /** The request that `verify` would send. */
  exampleRequest(contract: Contract): MockRequest {
    return this.buildRequest(contract, this.contextFor(contract));
  }

  /** A message is asked for by its description, so no other contract can answer in its place. */
  #answeringFor(contract: Contract, request: MockRequest, progress?: FlowState): Route[] {
    return contract.message ? [this.routeOf(contract)] : this.answering(request, progress);
  }

  /** Simulates one contract's request against a mock that has served nothing yet. */
  simulateAlone({ contract, usage }: PlanStep): SimulatedRequest {
    const values = this.valuesFor(contract, this.given.size === 0 ? usage : undefined);
    const request = this.buildRequest(contract, this.contextFor(contract, values));
    return { request, answering: this.#answeringFor(contract, request).map((route) => route.contract) };
  }

  /** Builds a request that matches the contract and also the extra conditions, if that is possible. */
  requestWith(contract: Contract, extra: readonly Condition[]): MockRequest | undefined {
    const verify = { ...contract.verify, request: [] };
    return this.#tryBuild({ ...contract, request: [...contract.request, ...extra], verify }, this.contextFor(contract));
  }

  #tryBuild(contract: Contract, context: BuildContext): MockRequest | undefined {
    return unlessThrown(MocozError, () => buildMatchingRequest(contract, context, () => true));
  }

  /** Starts a search for requests near a contract's example. `shared` has the variables that its flow set. */
  searchFor(contract: Contract, shared: ReadonlyMap<string, Json> = new Map()): RequestSearch {
    const context = this.contextFor(contract, new Map([...this.valuesFor(contract), ...shared]));
    return new RequestSearch(contract, context, this.#tryBuild(contract, context));
  }

  /**
   * Simulates a whole run of `verify`, in which the mock's flows advance with each request. A contract for which no
   * request can be built is left out of the result.
   */
  simulateRun(steps: readonly PlanStep[]): Map<Contract, SimulatedRequest> {
    const progress = new FlowState();
    const sentWith = new Map<PlanStep, Map<string, Json>>();
    const simulated = new Map<Contract, SimulatedRequest>();
    for (const step of steps.filter(({ skip }) => skip === undefined)) {
      const values = this.valuesFor(step.contract);
      for (const prerequisite of step.prerequisites)
        for (const [name, value] of sentWith.get(prerequisite) ?? [])
          if (sharedVariables(prerequisite, step).includes(name)) values.set(name, value);
      sentWith.set(step, values);
      try {
        const request = this.buildRequest(step.contract, this.contextFor(step.contract, values));
        // A `seq` gets one request for each item. The first of them may advance a flow, so that another contract
        // answers the next.
        const answers = responseSequence(step.contract.response).map(() => {
          const routes = this.#answeringFor(step.contract, request, progress);
          for (const route of routes) progress.advance(route, request, this.router.triggers);
          return routes.map(({ contract }) => contract);
        });
        const answering = answers.find((each) => !each.includes(step.contract)) ?? answers[0] ?? [];
        simulated.set(step.contract, { request, answering });
      } catch (error) {
        if (!(error instanceof MocozError)) throw error;
      }
    }
    return simulated;
  }

  /** Returns the mock's replies to a request that is repeated once for each item of a `seq` or `cycle`. */
  replies(contracts: readonly Contract[], request: MockRequest, examples: VariableExamples = this.examples): Reply[] {
    const answers = contracts.map((contract) => {
      const scope = createMockScope(new Route(contract, 0, this.variables), request, examples, this.limits, {
        host: MOCK_ADDRESS.host,
        port: Number(MOCK_ADDRESS.port),
      });
      return responseSequence(contract.response).map((parts) => render(parts, scope, contract.at));
    });
    // Several fallback contracts answer together: the reply has the first body, the last explicit status, and all the
    // headers.
    const longest = answers.toSorted((a, b) => b.length - a.length)[0] ?? [];
    return longest.map((_, index) =>
      answers
        .flatMap((steps) => steps[index] ?? steps.slice(-1))
        .reduce((all, next) => ({
          ...(next.statusAt.path.includes("status") || next.status !== 200 ? next : all),
          headers: [...all.headers, ...next.headers],
          body: all.body ?? next.body,
        })),
    );
  }

  /**
   * Returns the mismatches that `verify` would report if the provider sent these replies to a contract's request. It
   * throws if the contract cannot be verified.
   */
  compareReplies(contract: Contract, request: MockRequest, replies: readonly Reply[]): Mismatch[] {
    const { variables } = this;
    const usage = variableUsage(contract, variables, () => false);
    const values = this.valuesFor(contract, usage);
    const runner = new ContractRunner(this, contract, { address: MOCK_ADDRESS, values, usage, variables });
    return runner.responses.flatMap((_, index) => {
      const comparator = runner.comparator(request, index);
      const reply = replies[index] ?? replies.at(-1);
      return reply ? comparator.compare(replyToResponse(reply, request)) : [];
    });
  }
}

function replyToResponse(reply: Reply, request: MockRequest): RestResponse {
  const bytes = decompress(replyBytes(reply), replyHeader(reply, "content-encoding"));
  return toRestResponse(reply.status, replyHeaders(reply), bytes, reply.version?.value ?? request.version);
}
