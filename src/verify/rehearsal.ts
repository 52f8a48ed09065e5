import { Judge } from "../compare/judge.js";
import { decompress } from "../http/content-coding.js";
import type { Json } from "../json/value.js";
import { Lineup } from "../match/lineup.js";
import { Progress } from "../match/progress.js";
import type { MockRequest } from "../match/request.js";
import { Route } from "../match/route.js";
import type { Mismatch } from "../model/mismatch.js";
import type { Condition, Contract } from "../model/model.js";
import { buildRequest } from "../requests/prove.js";
import type { Draft } from "../requests/request.js";
import { RequestSearch } from "../requests/search.js";
import { stepsOf } from "../respond/choose.js";
import { render } from "../respond/render.js";
import { headerOf, type Reply } from "../respond/reply.js";
import { type Examples, mockScope } from "../respond/scope.js";
import { bytesOf, headersOf } from "../respond/wire.js";
import { MocozError } from "../util/errors.js";
import type { Step } from "./step.js";
import { sharedNames } from "./step.js";
import { type Address, Suite } from "./suite.js";
import { responseOf } from "./transport.js";
import { inspectAll } from "./trial.js";
import { usageOf } from "./usage.js";

/** The mock's address in a simulation. Moscow's contracts write this address literally. */
const ADDRESS: Address = { host: "localhost", port: "12306", headers: [["Host", "localhost:12306"]] };

/** The request that `verify` sends for a contract, and the contracts that the mock answers it with. */
export interface Turn {
  request: MockRequest;
  answering: Contract[];
}

/** Simulates `verify` against the mock in memory, without a server or a network. */
export class Rehearsal extends Suite {
  get lineup(): Lineup {
    return Lineup.of(this.router);
  }

  /** Returns each variable that a contract needs, with the value that the mock would give it. */
  valuesFor(contract: Contract, { needs, likes } = usageOf(contract, this.variables, () => false)): Map<string, Json> {
    const known = [
      ...needs,
      ...likes.filter((name) => this.given.has(name) || this.examples.written(name, contract) !== undefined),
    ];
    return new Map(known.map((name) => [name, this.examples.value(name, contract)]));
  }

  draftFor(contract: Contract, values = this.valuesFor(contract)): Draft {
    return this.draft(contract, values, ADDRESS);
  }

  /** The request that `verify` would send. */
  exampleRequest(contract: Contract): MockRequest {
    return this.request(contract, this.draftFor(contract));
  }

  /** Simulates one contract's request against a mock that has served nothing yet. */
  firstTurn({ contract, usage }: Step): Turn {
    const values = this.valuesFor(contract, this.given.size === 0 ? usage : undefined);
    const request = this.request(contract, this.draftFor(contract, values));
    return { request, answering: this.answering(request).map((route) => route.contract) };
  }

  /** Builds a request that matches the contract and also the extra conditions, if that is possible. */
  requestWith(contract: Contract, extra: readonly Condition[]): MockRequest | undefined {
    const verify = { ...contract.verify, request: [] };
    return this.#proven({ ...contract, request: [...contract.request, ...extra], verify }, this.draftFor(contract));
  }

  #proven(contract: Contract, draft: Draft): MockRequest | undefined {
    try {
      return buildRequest(contract, draft, () => true);
    } catch (error) {
      if (error instanceof MocozError) return undefined;
      throw error;
    }
  }

  /**
   * Starts a search for requests near a contract's example. `shared` has the variables that an earlier request of its
   * flow set.
   */
  searchFor(contract: Contract, shared: ReadonlyMap<string, Json> = new Map()): RequestSearch {
    const draft = this.draftFor(contract, new Map([...this.valuesFor(contract), ...shared]));
    return new RequestSearch(contract, draft, this.#proven(contract, draft));
  }

  /**
   * Simulates a whole run of `verify`, in which the mock's flows advance with each request. A contract for which no
   * request can be built is left out of the result.
   */
  walk(steps: readonly Step[]): Map<Contract, Turn> {
    const progress = new Progress();
    const sentWith = new Map<Step, Map<string, Json>>();
    const turns = new Map<Contract, Turn>();
    for (const step of steps.filter(({ skip }) => skip === undefined)) {
      const values = this.valuesFor(step.contract);
      for (const leader of step.leaders)
        for (const [name, value] of sentWith.get(leader) ?? [])
          if (sharedNames(leader, step).includes(name)) values.set(name, value);
      sentWith.set(step, values);
      try {
        const request = this.request(step.contract, this.draftFor(step.contract, values));
        // A `seq` gets one request for each item. The first of them may advance a flow, so that another contract
        // answers the next.
        const answers = stepsOf(step.contract.response).map(() => {
          const routes = this.answering(request, progress);
          for (const route of routes) progress.advance(route, request, this.router.cues);
          return routes.map(({ contract }) => contract);
        });
        const answering = answers.find((each) => !each.includes(step.contract)) ?? answers[0] ?? [];
        turns.set(step.contract, { request, answering });
      } catch (error) {
        if (!(error instanceof MocozError)) throw error;
      }
    }
    return turns;
  }

  /**
   * Returns the mock's replies to the same request sent repeatedly, until each item of a `seq` or `cycle` has been
   * sent.
   */
  replies(contracts: readonly Contract[], request: MockRequest, examples: Examples = this.examples): Reply[] {
    const answers = contracts.map((contract) => {
      const scope = mockScope(new Route(contract, 0, this.variables), request, examples, this.limits, {
        host: ADDRESS.host,
        port: Number(ADDRESS.port),
      });
      return stepsOf(contract.response).map((parts) => render(parts, scope, contract.at));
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

  /** Returns a comparator for each request that `verify` would send. It throws if the contract cannot be verified. */
  judges(contract: Contract, request: MockRequest): Judge[] {
    const steps = stepsOf(contract.response);
    const { captures } = usageOf(contract, this.variables, () => false);
    const known = {
      route: new Route(contract, 0, this.variables),
      request,
      values: this.valuesFor(contract),
      captures,
      examples: this.examples,
      limits: this.limits,
    };
    return steps.map(
      (parts) => new Judge({ ...known, parts, isOneOfSeveral: steps.length > 1, scheme: "http", necessity: false }),
    );
  }
}

/** Returns the mismatches that `verify` would report if the provider sent these replies. */
export function judgeReplies(judges: readonly Judge[], replies: readonly Reply[], request: MockRequest): Mismatch[] {
  return judges.flatMap((judge, index) => {
    const reply = replies[index] ?? replies.at(-1);
    if (!reply) return [];
    const bytes = decompress(bytesOf(reply), headerOf(reply, "content-encoding"));
    const response = responseOf(reply.status, headersOf(reply), bytes, reply.version?.value ?? request.version);
    judge.capture(response);
    return inspectAll(judge, response);
  });
}
