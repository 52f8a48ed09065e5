import { sortedJson } from "../../../json/print.js";
import type { Json } from "../../../json/value.js";
import type { ContractDefinition, RequestDefinition, VerifyDefinition } from "../../../model/definition.js";
import type { Vocabulary } from "../../../model/vocabulary.js";
import { mergeRequests } from "../../moco/request.js";
import type { Exchange, Media, Operation } from "../document/operation.js";
import { vocabularyOf } from "../vocabulary/vocabulary.js";
import { answerOf } from "./answer.js";
import { concreteType } from "./media.js";
import type { Namesakes } from "./namesakes.js";
import { Requests } from "./requests.js";
import { type Outcome, outcomesOf } from "./statuses.js";
import type { Sides } from "./values.js";

/**
 * A contract whose name is known. `make` builds the rest on demand, because converting schemas and generating samples
 * is slow.
 */
export interface Planned {
  description: string;
  given?: string;
  unprompted?: true;
  make(): ContractDefinition;
}

/** One response of an operation, with one of its media types and the name of one of its examples. */
interface Variant {
  outcome: Outcome;
  media: Media | undefined;
  name: string;
}

const UNPROMPTED =
  "only the main response of an operation is verified, as the document does not say what brings the others about";

const keyOf = (request: RequestDefinition): string => sortedJson(request as Json);

function variantsOf(outcome: Outcome): Variant[] {
  const [media] = outcome.content;
  const names = [...(media?.examples.keys() ?? [])];
  return (names.length > 0 ? names : [""]).map((name) => ({ outcome, media, name }));
}

/** The responses whose example has the same name as an example of the request. For each name, only the first counts. */
function pairedOf({ parameters, body }: Exchange, variants: readonly Variant[]): Variant[] {
  const names = new Set([...parameters, ...(body?.content ?? [])].flatMap(({ examples }) => [...examples.keys()]));
  return variants.filter(({ name }) => name !== "" && names.delete(name));
}

/**
 * Builds the contracts of one operation. A response example that shares its name with a request example gets a contract
 * for exactly that request. The main response, which has the lowest status, answers every other valid request. The
 * document does not say what causes the remaining responses, so the mock serves them as provider states, and they are
 * not verified.
 */
export class OperationContracts {
  readonly #exchange: Exchange;
  readonly #variants: Variant[];
  readonly #requests: Requests;
  readonly #paired: Variant[];
  #vocabulary: Vocabulary | undefined;

  constructor(
    readonly sides: Sides,
    readonly operation: Operation,
    readonly namesakes: Namesakes | undefined,
  ) {
    this.#exchange = operation.read();
    this.#variants = outcomesOf(this.#exchange.responses).flatMap(variantsOf);
    const paired = pairedOf(this.#exchange, this.#variants);
    this.#requests = new Requests(
      sides.request,
      operation,
      this.#exchange,
      new Set(paired.map(({ name }) => name)),
      namesakes,
    );
    this.#paired = paired.length > 1 ? this.#reachable(paired) : paired;
  }

  /**
   * Orders paired examples so that each can be reached. A contract also matches requests with more parameters, so the
   * most specific comes first. Of those with equal requests, only the first is kept.
   */
  #reachable(paired: readonly Variant[]): Variant[] {
    const keys = paired.map(({ name }) => keyOf(this.#requests.named(name)));
    const size = (variant: Variant): number => keys[paired.indexOf(variant)]?.split('":').length ?? 0;
    return paired.filter((_, index) => keys.indexOf(keys[index] ?? "") === index).sort((a, b) => size(b) - size(a));
  }

  #titleOf({ outcome, name }: Variant): string {
    return `${this.operation.title} ${outcome.code} ${name}`.trimEnd();
  }

  #contract({ outcome, media, name }: Variant, request: RequestDefinition, more: VerifyDefinition): ContractDefinition {
    const { status, allowed, headers } = outcome;
    const { response, verify } = answerOf(this.sides.response, headers, media, name);
    const statuses = allowed.length === 1 && allowed[0] === status ? {} : { status: allowed };
    return { request, response: { status, ...response }, verify: { ...verify, ...statuses, ...more } };
  }

  #verifying(main: Variant): VerifyDefinition {
    const { responses } = this.#exchange;
    if (responses.length > 0 && responses.every(({ code }) => code.startsWith("1")))
      return { skip: "the document gives it only a 1xx response, which ends no exchange" };
    const requests = this.#requests;
    const same = this.#paired.find(
      (each) => each === main || keyOf(requests.named(each.name)) === keyOf(requests.named()),
    );
    if (same) return { skip: `it is verified as ${this.#titleOf(same)}` };
    const hasChoice = main.media && main.outcome.content.length > 1;
    const accept = main.media && hasChoice ? { Accept: concreteType(this.sides.response, main.media) } : undefined;
    return { request: mergeRequests([requests.usual(), accept ? { headers: accept } : {}]) };
  }

  /** The main response in another media type, for a request whose Accept header starts with that type. */
  #offered(main: Variant, media: Media): Planned {
    const accepting = { headers: { Accept: { startsWith: media.type.replace(/\s*;.*/, "") } } };
    return {
      description: `${this.operation.title} as ${media.type}`,
      unprompted: true,
      make: () =>
        this.#contract({ ...main, media }, mergeRequests([this.#requests.any, accepting]), { skip: UNPROMPTED }),
    };
  }

  #state(variant: Variant): Planned {
    const given = this.#titleOf(variant);
    const make = (): ContractDefinition => this.#contract(variant, this.#requests.any, { skip: UNPROMPTED, given });
    return { description: given, given, unprompted: true, make };
  }

  vocabulary(): Vocabulary {
    this.#vocabulary ??= vocabularyOf(this.sides, this.operation, this.#exchange);
    return this.#vocabulary;
  }

  get planned(): Planned[] {
    const [main, ...others] = this.#variants;
    if (!main) return [];
    const offered = main.outcome.content.slice(1).filter(({ type }) => !type.includes("*"));
    return [
      ...this.#paired.map((variant) => ({
        description: this.#titleOf(variant),
        make: () =>
          this.#contract(variant, this.#requests.named(variant.name), { request: this.namesakes?.naming ?? {} }),
      })),
      ...offered.map((media) => this.#offered(main, media)),
      {
        description: this.operation.title,
        make: () => this.#contract(main, this.#requests.any, this.#verifying(main)),
      },
      ...others.filter((variant) => !this.#paired.includes(variant)).map((variant) => this.#state(variant)),
    ];
  }
}
