import { isJsonType } from "../../http/media-type.js";
import { headerValues } from "../../http/text.js";
import { canonicalJson } from "../../json/print.js";
import type { Json } from "../../json/value.js";
import type { Condition } from "../../model/condition.js";
import type { Contract } from "../../model/contract.js";
import type { RequestDefinition, VerifyDefinition } from "../../model/definition.js";
import { allowsStatus } from "../../model/rule.js";
import { concreteType } from "../../openapi/media.js";
import { findAcceptedMedia, findMedia } from "../../openapi/negotiate.js";
import type { MediaContent, OperationDetails } from "../../openapi/operation.js";
import type { Operation } from "../../openapi/operations.js";
import type { OperationOrigin } from "../../openapi/origin.js";
import {
  finalResponses,
  findResponse,
  findSuccess,
  listServedResponses,
  type ServedResponse,
  serveResponse,
} from "../../openapi/statuses.js";
import { mergeRequests } from "../moco/request.js";
import type { ContractBuilder, ContractHead, ResponseVariant } from "./contract-builder.js";
import { OperationRequests } from "./operation-requests.js";
import { isOwnHeader } from "./response.js";
import type { SamePathConditions } from "./same-path.js";

/** A contract whose name is known. `make` builds the rest on demand, because converting schemas and generating samples is slow. */
export interface PlannedContract extends ContractHead {
  make(): Contract;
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
  readonly operation: Operation;
  readonly #details: OperationDetails;
  readonly #variants: ResponseVariant[];
  readonly #requests: OperationRequests;
  readonly #paired: ResponseVariant[];

  constructor(
    readonly build: ContractBuilder,
    readonly samePath: SamePathConditions | undefined,
  ) {
    const { operation } = build;
    this.operation = operation;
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

  /**
   * The response that a provider's is compared with. The main contract accepts every success, each with its own schema.
   * The verifier asks for one media type, so within the contract's own response only another kind of JSON may replace it.
   */
  #variantFor(
    own: ResponseVariant,
    passes: "own" | "successes" | "all",
    status: number,
    contentType = "",
  ): ResponseVariant {
    const isOwnStatus = allowsStatus(own.response.allowed.map(String), status);
    const inOwnRange = isOwnStatus ? findResponse(finalResponses(this.#details), status) : undefined;
    const success = passes === "own" ? undefined : findSuccess(this.#details, status);
    const other = passes === "all" && status >= 300 ? findResponse(finalResponses(this.#details), status) : undefined;
    const declared = inOwnRange ?? success ?? other;
    if (!declared) return own;
    const response = serveResponse(declared, status);
    const named = findMedia(response.content, contentType);
    if (declared.code !== own.response.code || response.content.length === 0)
      return { response, media: named ?? response.content[0], name: "" };
    const isAlike = isJsonType(named?.type) && isJsonType(own.media?.type);
    return { ...own, response, media: isAlike ? named : own.media };
  }

  #plan(
    role: OperationOrigin["role"],
    names: Omit<ContractHead, "origin">,
    variant: ResponseVariant,
    request: () => Condition[],
    verify: () => VerifyDefinition = () => ({ skip: ALTERNATE_SKIP_REASON }),
  ): PlannedContract {
    const { build, operation } = this;
    const usual = role === "main" ? "successes" : "own";
    const origin: OperationOrigin = {
      format: "openapi",
      operation,
      role,
      responseFor: (status, contentType, anyStatus) => {
        const chosen = this.#variantFor(variant, anyStatus ? "all" : usual, status, contentType);
        const contract = build.contract(head, [], chosen, {}, true);
        return { contract, headers: chosen.response.headers.filter(isOwnHeader), media: chosen.media };
      },
      requestWith: (changes) => build.plain([this.#requests.changedExample(changes)]),
    };
    const head = { ...names, origin };
    return { ...head, make: () => build.contract(head, request(), variant, verify()) };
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

  /** The main response in another media type, for a request whose Accept header prefers that type. */
  #planMediaType(main: ResponseVariant, media: MediaContent): PlannedContract {
    const { content } = main.response;
    const accepting = (): Condition[] =>
      this.build.decoded({
        field: "header",
        name: "Accept",
        isRequired: true,
        mismatches({ headers }) {
          const actual = headerValues(headers, "accept").join(", ") || undefined;
          const wanted = `a preference for ${media.type}`;
          return findAcceptedMedia(content, actual ?? "") === media
            ? []
            : [{ path: ["headers", "Accept"], wanted, actual, at: media.at }];
        },
        identity: () => [media.type, content.map(({ type }) => type)],
        example: () => [{ headers: { Accept: media.type } }],
        approximation: () => [{ headers: { Accept: { startsWith: media.type.replace(/\s*;.*/, "") } } }],
      });
    const description = `${this.operation.title} as ${media.type}`;
    return this.#plan("alternate", { description }, { ...main, media }, () => [
      ...this.#requests.anyValid(),
      ...accepting(),
    ]);
  }

  #planExample(variant: ResponseVariant): PlannedContract {
    const request = (): Condition[] => this.build.plain([this.#requests.namedExample(variant.name)]);
    return this.#plan("example", { description: this.#describe(variant) }, variant, request, () => ({
      request: this.samePath?.selectThis ?? {},
    }));
  }

  #planState(variant: ResponseVariant): PlannedContract {
    const given = this.#describe(variant);
    return this.#plan("alternate", { description: given, given }, variant, this.#requests.anyValid);
  }

  get planned(): PlannedContract[] {
    const [main, ...others] = this.#variants;
    if (!main) return [];
    const { content } = main.response;
    // Types that differ only in their charset count as one.
    const offered = content
      .slice(1)
      .filter((media) => !media.type.includes("*") && findAcceptedMedia(content, media.type) === media);
    return [
      ...this.#paired.map((variant) => this.#planExample(variant)),
      ...offered.map((media) => this.#planMediaType(main, media)),
      this.#plan("main", { description: this.operation.title }, main, this.#requests.anyValid, () =>
        this.#mainVerifySettings(main),
      ),
      ...others.filter((variant) => !this.#paired.includes(variant)).map((variant) => this.#planState(variant)),
    ];
  }
}
