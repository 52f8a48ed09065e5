import { hasNoBody } from "../../http/text.js";
import type { MockRequest } from "../../match/request.js";
import type { Route } from "../../match/route.js";
import type { Contract } from "../../model/contract.js";
import type { Mismatch } from "../../model/mismatch.js";
import type { ResponsePart } from "../../model/response-part.js";
import { allParts } from "../../model/walk.js";
import { isResponseList } from "../../respond/parts/choices.js";
import { MAX_STEPS, partKindOf } from "../../respond/parts.js";
import type { Reply } from "../../respond/reply.js";
import { skipReason } from "../../run/step.js";
import { MocozError } from "../../util/errors.js";
import { BodyDiff } from "./body-diff.js";
import type { ContractVersion } from "./contract-version.js";
import type { Fingerprint } from "./fingerprint.js";
import { HeadDiff } from "./head-diff.js";
import type { ResponseChange } from "./part-diff.js";
import { dependOnRequestAlike } from "./templates.js";

interface RenderedResponse {
  reply: Reply;
  head: HeadDiff;
  body: BodyDiff;
}

const unknown = (reason: string): ResponseChange => ({ kind: "unknown", reason });

function diffResponse(old: RenderedResponse, now: RenderedResponse, method: string): ResponseChange[] {
  const { fault, status, statusAt } = now.reply;
  if (old.reply.fault) return [];
  const broken: Mismatch = {
    path: ["connection"],
    wanted: "an answer",
    actual: fault,
    at: statusAt,
  };
  if (fault) return [{ kind: "breaking", mismatches: [broken], shown: {} }];
  // If the status differs, differences in the headers and body would only be noise.
  const other = now.head.statusChangeFrom(old.head);
  if (other) return [other];
  const body = hasNoBody(method, old.reply.status) ? undefined : now.body.changeFrom(old.body);
  return [...(body ? [body] : []), ...now.head.changesFrom(old.head)].map((change) =>
    change.kind === "breaking" ? { ...change, shown: { status, ...change.shown } } : change,
  );
}

/**
 * The responses that one version gives to a request, ready to be compared with the other version's. `routes` has
 * several entries only where fallback contracts combine into one response.
 */
export class ResponseDiff {
  readonly contract: Contract;
  readonly #fingerprint: Fingerprint;
  readonly #parts: readonly ResponsePart[];
  #steps: RenderedResponse[] | undefined;

  constructor(
    readonly version: ContractVersion,
    readonly routes: readonly [Route, ...Route[]],
    readonly request: MockRequest,
    readonly isOld: boolean,
  ) {
    this.contract = routes[0].contract;
    this.#fingerprint = version.fingerprint(routes[0]);
    this.#parts = allParts(routes.flatMap(({ contract }) => contract.response));
  }

  #render(contracts: readonly Contract[]): RenderedResponse[] {
    return this.version.replies(contracts, this.request).map((reply) => ({
      reply,
      head: new HeadDiff(this.contract, reply),
      body: new BodyDiff(this.contract, reply, this.isOld),
    }));
  }

  /** The responses to the request when it is repeated: one for each item of a `seq` or `cycle`, or else just one. */
  get steps(): RenderedResponse[] {
    this.#steps ??= this.#render(this.routes.map(({ contract }) => contract));
    return this.#steps;
  }

  get #isCycle(): boolean {
    return this.#parts.some(({ kind }) => kind === "cycle");
  }

  #stepAt(index: number): RenderedResponse | undefined {
    return this.steps[this.#isCycle ? index % this.steps.length : Math.min(index, this.steps.length - 1)];
  }

  /** Renders the items of a `one_of` after the first, which the mock sends only when a test selects them. */
  #renderAlternatives(): RenderedResponse[] {
    const { response } = this.contract;
    const choice = response.filter(isResponseList).find(({ kind }) => kind === "oneOf");
    const withItem = (item: ResponsePart[]): ResponsePart[] =>
      response.flatMap((part) => (part === choice ? item : part));
    return (choice?.items.slice(1) ?? []).flatMap((item) =>
      this.#render([{ ...this.contract, response: withItem(item) }]),
    );
  }

  /**
   * Whether a `seq` still goes through the old steps in order and ends at the last one, and only repeats some more or
   * less often.
   */
  #onlyChangesRepetition(old: ResponseDiff): boolean {
    const allows = (before: RenderedResponse | undefined, after: RenderedResponse | undefined): boolean =>
      before !== undefined && after !== undefined && diffResponse(before, after, old.request.method).length === 0;
    if (this.#isCycle || old.#isCycle || old.steps.length < 2 || !allows(old.steps.at(-1), this.steps.at(-1)))
      return false;
    let reached = 0;
    return this.steps.every((step) => {
      reached = old.steps.findIndex((each, index) => index >= reached && allows(each, step));
      return reached >= 0;
    });
  }

  /** Pairs each new response with the old one that a consumer would have received in its place, as `[old, new]`. */
  #pairsWith(old: ResponseDiff): [RenderedResponse?, RenderedResponse?][] {
    const requestCount = this.#onlyChangesRepetition(old)
      ? 0
      : Math.min(MAX_STEPS, old.steps.length * this.steps.length);
    const choices = [...old.#renderAlternatives(), ...old.steps];
    const choiceFor = ({ reply }: RenderedResponse): RenderedResponse | undefined =>
      choices.find((each) => each.reply.status === reply.status) ?? old.steps[0];
    return [
      ...Array.from({ length: requestCount }, (_, index): [RenderedResponse?, RenderedResponse?] => [
        old.#stepAt(index),
        this.#stepAt(index),
      ]),
      ...this.#renderAlternatives().map((each): [RenderedResponse?, RenderedResponse?] => [choiceFor(each), each]),
    ];
  }

  #differsIn(kind: ResponsePart["kind"], old: ResponseDiff): boolean {
    const fingerprintParts = (answers: ResponseDiff): ReturnType<Fingerprint["ofParts"]>[] =>
      answers.#parts.filter((part) => part.kind === kind).map((part) => answers.#fingerprint.ofParts([part]));
    const ours = fingerprintParts(this);
    const theirs = fingerprintParts(old);
    return ours.length !== theirs.length || theirs.some((print, index) => !ours[index]?.equals(print));
  }

  /** The changes whose effect cannot be judged from the response to a single request. */
  #findUnprovableChanges(old: ResponseDiff): ResponseChange[] {
    const reasons: string[] = [];
    const unverified = skipReason(old.contract) === undefined ? skipReason(this.contract) : undefined;
    if (unverified !== undefined) reasons.push(`it is no longer verified: ${unverified}`);
    const structured = old.steps.find(({ body }) => body.isStructured)?.body;
    if (
      structured &&
      !dependOnRequestAlike(old.#parts, this.#parts, structured.example) &&
      this.#differsIn("body", old)
    )
      reasons.push("its body has changed, and what it holds depends on the request");
    if (old.#parts.some(({ kind }) => kind === "cors") && this.#differsIn("cors", old))
      reasons.push('its "cors" has changed, which answers each origin and method in its own way');
    if (old.contract.events.length > 0 && !old.#fingerprint.ofEvents().equals(this.#fingerprint.ofEvents()))
      reasons.push("its calls in on.complete have changed");
    return reasons.map(unknown);
  }

  changesFrom(old: ResponseDiff): ResponseChange[] {
    const isSame = (route: Route, index: number): boolean =>
      old.routes[index] !== undefined &&
      this.version.fingerprint(route).response.equals(old.version.fingerprint(old.routes[index]).response);
    if (this.routes.length === old.routes.length && this.routes.every(isSame)) return [];
    try {
      const changes = this.#pairsWith(old).map(([before, after]) =>
        before && after ? diffResponse(before, after, old.request.method) : [],
      );
      const breaking = changes.find((each) => each.some(({ kind }) => kind === "breaking"));
      return breaking ?? [...this.#findUnprovableChanges(old), ...changes.flat()];
    } catch (error) {
      if (!(error instanceof MocozError)) throw error;
      const live = [...this.#parts, ...old.#parts].map((part) => partKindOf(part).unverifiable).find(Boolean);
      return [unknown(`its answer has changed, and ${live ?? `cannot be made: ${error.message}`}`)];
    }
  }
}
