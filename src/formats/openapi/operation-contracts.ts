import { canonicalJson } from "../../json/print.js";
import type { Json } from "../../json/value.js";
import type { Condition } from "../../model/contract.js";
import type { RequestDefinition, ResponseDefinition, VerifyDefinition } from "../../model/definition.js";
import { concreteType } from "../../openapi/media.js";
import type { MediaContent, OperationDetails } from "../../openapi/operation.js";
import type { Operation } from "../../openapi/operations.js";
import type { OperationOrigin } from "../../openapi/origin.js";
import { mergeRequests } from "../moco/request.js";
import type { ConditionBuilder } from "./conditions.js";
import { OperationRequests } from "./operation-requests.js";
import { buildResponse } from "./response.js";
import type { SamePathConditions } from "./same-path.js";
import { listServedResponses, type ServedResponse } from "./statuses.js";

export interface ContractParts {
  request: Condition[];
  response: ResponseDefinition;
  verify: VerifyDefinition;
}

/**
 * A contract whose name is known. `make` builds the rest on demand, because converting schemas and generating samples
 * is slow.
 */
export interface PlannedContract {
  description: string;
  given?: string;
  role: OperationOrigin["role"];
  make(): ContractParts;
}

/** One response of an operation, with one of its media types and the name of one of its examples. */
interface ResponseVariant {
  response: ServedResponse;
  media: MediaContent | undefined;
  name: string;
}

const ALTERNATE_SKIP_REASON =
  "only the main response of an operation is verified, as the document does not say what brings the others about";

const requestKey = (request: RequestDefinition): string => canonicalJson(request as Json);

function listVariants(response: ServedResponse): ResponseVariant[] {
  const [media] = response.content;
  const names = [...(media?.examples.keys() ?? [])];
  return (names.length > 0 ? names : [""]).map((name) => ({ response, media, name }));
}

/** The responses whose example has the same name as an example of the request. For each name, only the first counts. */
function findPairedVariants(
  { parameters, body }: OperationDetails,
  variants: readonly ResponseVariant[],
): ResponseVariant[] {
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
  readonly #details: OperationDetails;
  readonly #variants: ResponseVariant[];
  readonly #requests: OperationRequests;
  readonly #paired: ResponseVariant[];

  constructor(
    readonly build: ConditionBuilder,
    readonly operation: Operation,
    readonly samePath: SamePathConditions | undefined,
  ) {
    this.#details = operation.read();
    this.#variants = listServedResponses(this.#details).flatMap(listVariants);
    const paired = findPairedVariants(this.#details, this.#variants);
    this.#requests = new OperationRequests(build, operation, new Set(paired.map(({ name }) => name)), samePath);
    this.#paired = paired.length > 1 ? this.#reachable(paired) : paired;
  }

  /**
   * Orders paired examples so that each can be reached. A contract also matches requests with more parameters, so the
   * most specific comes first. Of those with equal requests, only the first is kept.
   */
  #reachable(paired: readonly ResponseVariant[]): ResponseVariant[] {
    const keys = paired.map(({ name }) => requestKey(this.#requests.namedExample(name)));
    const size = (variant: ResponseVariant): number => keys[paired.indexOf(variant)]?.split('":').length ?? 0;
    return paired.filter((_, index) => keys.indexOf(keys[index] ?? "") === index).sort((a, b) => size(b) - size(a));
  }

  #describe({ response, name }: ResponseVariant): string {
    return `${this.operation.title} ${response.code} ${name}`.trimEnd();
  }

  #contract(
    { response: served, media, name }: ResponseVariant,
    request: Condition[],
    more: VerifyDefinition,
  ): ContractParts {
    const { status, allowed, headers } = served;
    const { response, verify } = buildResponse(this.operation.schemas.response, headers, media, name);
    const statuses = allowed.length === 1 && allowed[0] === status ? {} : { status: allowed };
    return { request, response: { status, ...response }, verify: { ...verify, ...statuses, ...more } };
  }

  #mainVerifySettings(main: ResponseVariant): VerifyDefinition {
    const { responses } = this.#details;
    if (responses.length > 0 && responses.every(({ code }) => code.startsWith("1")))
      return { skip: "the document gives it only a 1xx response, which ends no exchange" };
    const requests = this.#requests;
    const same = this.#paired.find(
      (each) => each === main || requestKey(requests.namedExample(each.name)) === requestKey(requests.namedExample()),
    );
    if (same) return { skip: `it is verified as ${this.#describe(same)}` };
    const hasChoice = main.media && main.response.content.length > 1;
    const accept =
      main.media && hasChoice ? { Accept: concreteType(this.operation.schemas.response, main.media) } : undefined;
    return { request: mergeRequests([requests.defaultExample(), accept ? { headers: accept } : {}]) };
  }

  /** The main response in another media type, for a request whose Accept header starts with that type. */
  #planMediaType(main: ResponseVariant, media: MediaContent): PlannedContract {
    const accepting = { headers: { Accept: { startsWith: media.type.replace(/\s*;.*/, "") } } };
    return {
      description: `${this.operation.title} as ${media.type}`,
      role: "alternate",
      make: () =>
        this.#contract({ ...main, media }, [...this.#requests.anyValid(), ...this.build.plain([accepting])], {
          skip: ALTERNATE_SKIP_REASON,
        }),
    };
  }

  #planState(variant: ResponseVariant): PlannedContract {
    const given = this.#describe(variant);
    const make = (): ContractParts =>
      this.#contract(variant, this.#requests.anyValid(), { skip: ALTERNATE_SKIP_REASON, given });
    return { description: given, given, role: "alternate", make };
  }

  get planned(): PlannedContract[] {
    const [main, ...others] = this.#variants;
    if (!main) return [];
    const offered = main.response.content.slice(1).filter(({ type }) => !type.includes("*"));
    return [
      ...this.#paired.map(
        (variant): PlannedContract => ({
          role: "example",
          description: this.#describe(variant),
          make: () =>
            this.#contract(variant, this.build.plain([this.#requests.namedExample(variant.name)]), {
              request: this.samePath?.selectThis ?? {},
            }),
        }),
      ),
      ...offered.map((media) => this.#planMediaType(main, media)),
      {
        description: this.operation.title,
        role: "main",
        make: () => this.#contract(main, this.#requests.anyValid(), this.#mainVerifySettings(main)),
      },
      ...others.filter((variant) => !this.#paired.includes(variant)).map((variant) => this.#planState(variant)),
    ];
  }
}
