import { hasNoBody } from "../../http/text.js";
import type { MockRequest } from "../../match/request.js";
import type { Route } from "../../match/route.js";
import type { Contract, Part } from "../../model/model.js";
import { allParts } from "../../model/walk.js";
import { MOST_STEPS } from "../../respond/choose.js";
import { isSeveral } from "../../respond/parts/several.js";
import { partKindOf } from "../../respond/parts.js";
import type { Reply } from "../../respond/reply.js";
import { MocozError } from "../../util/errors.js";
import { whyUnverifiable } from "../../verify/unverifiable.js";
import type { Change } from "./aspect.js";
import { Body } from "./body.js";
import type { Fingerprint } from "./fingerprint.js";
import { Head } from "./head.js";
import type { Side } from "./side.js";
import { varyAlike } from "./templates.js";

interface Answer {
  reply: Reply;
  head: Head;
  body: Body;
}

const unknown = (reason: string): Change => ({ kind: "unknown", reason });

function changesOf(old: Answer, now: Answer, method: string): Change[] {
  const { fault, status, statusAt } = now.reply;
  if (old.reply.fault) return [];
  const broken = { path: "connection", expected: undefined, wanted: "an answer", actual: fault, at: statusAt };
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
export class Answers {
  readonly contract: Contract;
  readonly #print: Fingerprint;
  readonly #parts: readonly Part[];
  #steps: Answer[] | undefined;

  constructor(
    readonly side: Side,
    readonly routes: readonly [Route, ...Route[]],
    readonly request: MockRequest,
    readonly isOld: boolean,
  ) {
    this.contract = routes[0].contract;
    this.#print = side.printOf(routes[0]);
    this.#parts = allParts(routes.flatMap(({ contract }) => contract.response));
  }

  #render(contracts: readonly Contract[]): Answer[] {
    return this.side.replies(contracts, this.request).map((reply) => ({
      reply,
      head: new Head(this.contract, reply),
      body: new Body(this.contract, reply, this.isOld),
    }));
  }

  /** The responses to the request when it is repeated: one for each item of a `seq` or `cycle`, or else just one. */
  get steps(): Answer[] {
    this.#steps ??= this.#render(this.routes.map(({ contract }) => contract));
    return this.#steps;
  }

  get #isCycle(): boolean {
    return this.#parts.some(({ kind }) => kind === "cycle");
  }

  #stepAt(index: number): Answer | undefined {
    return this.steps[this.#isCycle ? index % this.steps.length : Math.min(index, this.steps.length - 1)];
  }

  /** Renders the items of a `one_of` after the first, which the mock sends only when a test selects them. */
  #pinned(): Answer[] {
    const { response } = this.contract;
    const choice = response.filter(isSeveral).find(({ kind }) => kind === "oneOf");
    const withItem = (item: Part[]): Part[] => response.flatMap((part) => (part === choice ? item : part));
    return (choice?.items.slice(1) ?? []).flatMap((item) =>
      this.#render([{ ...this.contract, response: withItem(item) }]),
    );
  }

  /**
   * Whether a `seq` still goes through the old steps in order and ends at the last one, and only repeats some more or
   * less often.
   */
  #onlyChangesPace(old: Answers): boolean {
    const allows = (before: Answer | undefined, after: Answer | undefined): boolean =>
      before !== undefined && after !== undefined && changesOf(before, after, old.request.method).length === 0;
    if (this.#isCycle || old.#isCycle || old.steps.length < 2 || !allows(old.steps.at(-1), this.steps.at(-1)))
      return false;
    let reached = 0;
    return this.steps.every((step) => {
      reached = old.steps.findIndex((each, index) => index >= reached && allows(each, step));
      return reached >= 0;
    });
  }

  /** Pairs each new response with the old one that a consumer would have received in its place, as `[old, new]`. */
  #pairsWith(old: Answers): [Answer?, Answer?][] {
    const turns = this.#onlyChangesPace(old) ? 0 : Math.min(MOST_STEPS, old.steps.length * this.steps.length);
    const choices = [...old.#pinned(), ...old.steps];
    const choiceFor = ({ reply }: Answer): Answer | undefined =>
      choices.find((each) => each.reply.status === reply.status) ?? old.steps[0];
    return [
      ...Array.from({ length: turns }, (_, index): [Answer?, Answer?] => [old.#stepAt(index), this.#stepAt(index)]),
      ...this.#pinned().map((each): [Answer?, Answer?] => [choiceFor(each), each]),
    ];
  }

  #differsIn(kind: Part["kind"], old: Answers): boolean {
    const printOf = (answers: Answers): ReturnType<Fingerprint["ofParts"]>[] =>
      answers.#parts.filter((part) => part.kind === kind).map((part) => answers.#print.ofParts([part]));
    const ours = printOf(this);
    const theirs = printOf(old);
    return ours.length !== theirs.length || theirs.some((print, index) => !ours[index]?.equals(print));
  }

  /** The changes whose effect cannot be judged from the response to a single request. */
  #doubts(old: Answers): Change[] {
    const reasons: string[] = [];
    const unverified = whyUnverifiable(old.contract) === undefined ? whyUnverifiable(this.contract) : undefined;
    if (unverified !== undefined) reasons.push(`it is no longer verified: ${unverified}`);
    const structured = old.steps.find(({ body }) => body.isStructured)?.body;
    if (structured && !varyAlike(old.#parts, this.#parts, structured.example) && this.#differsIn("body", old))
      reasons.push("its body has changed, and what it holds depends on the request");
    if (old.#parts.some(({ kind }) => kind === "cors") && this.#differsIn("cors", old))
      reasons.push('its "cors" has changed, which answers each origin and method in its own way');
    if (old.contract.events.length > 0 && !old.#print.ofEvents().equals(this.#print.ofEvents()))
      reasons.push("its calls in on.complete have changed");
    return reasons.map(unknown);
  }

  changesFrom(old: Answers): Change[] {
    const isSame = (route: Route, index: number): boolean =>
      old.routes[index] !== undefined &&
      this.side.printOf(route).answer.equals(old.side.printOf(old.routes[index]).answer);
    if (this.routes.length === old.routes.length && this.routes.every(isSame)) return [];
    try {
      const changes = this.#pairsWith(old).map(([before, after]) =>
        before && after ? changesOf(before, after, old.request.method) : [],
      );
      const breaking = changes.find((each) => each.some(({ kind }) => kind === "breaking"));
      return breaking ?? [...this.#doubts(old), ...changes.flat()];
    } catch (error) {
      if (!(error instanceof MocozError)) throw error;
      const live = [...this.#parts, ...old.#parts].map((part) => partKindOf(part).unverifiable).find(Boolean);
      return [unknown(`its answer has changed, and ${live ?? `cannot be made: ${error.message}`}`)];
    }
  }
}
