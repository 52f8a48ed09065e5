import { oneLine } from "../../http/text.js";
import { conditionSlot } from "../../match/conditions.js";
import { type MockRequest, NO_BYTES } from "../../match/request.js";
import type { Route } from "../../match/route.js";
import type { Router } from "../../match/router.js";
import type { Contract } from "../../model/contract.js";
import { isAtOrBelow, type MismatchPath, printMismatchPath } from "../../model/mismatch-path.js";
import { isCredential, isCredentialHeader } from "../../model/value-heuristics.js";
import { allParts, graphqlConditions, positiveConditions } from "../../model/walk.js";
import { operationOrigin } from "../../openapi/origin.js";
import { partKindOf } from "../../respond/parts.js";
import { groupBy } from "../../util/collections.js";
import { nodeCrypto } from "../../util/lazy.js";
import type { Random } from "../../util/random.js";
import { type FieldLocation, hasName, replaceBody } from "../request-fields.js";
import type { ValueContext } from "../values.js";
import { variableChanges } from "./graphql-variables.js";
import { jsonChanges, wholeBodyChanges } from "./json-body.js";
import { operationFieldChanges } from "./operation-fields.js";
import { applyRequestChanges, type ChangeContext, type RequestChange } from "./request-change.js";
import { textFieldChanges } from "./text-fields.js";

/** These headers describe the message or the client. Changing them would test the HTTP server, and not the contract. */
const FIXED_HEADER = /^(host|accept|user-agent|content-(type|length|encoding)|transfer-encoding|cookie|x-mocoz-.*)$/i;
const MAX_COMBINED = 5;
const MAX_ATTEMPTS = 10;

/** Several changes, and the example request with all of them applied. */
export interface Combination {
  changes: RequestChange[];
  request: MockRequest;
}

export interface VariationSettings {
  route: Route;
  router: Router;
  example: MockRequest;
  values: ValueContext;
  /** Whether the user gave the value of a field. */
  isGiven(location: FieldLocation, name: string): boolean;
}

const isSendable = ({ headers }: MockRequest): boolean => headers.every(([, value]) => oneLine(value) === value);

/** Whether the mock answers with a contract's own response, and with a status that `isAllowed` accepts. */
function answersOnlyWith({ response }: Contract, isAllowed: (status: number) => boolean): boolean {
  const parts = allParts(response);
  const statuses = parts.flatMap((part) => (part.kind === "status" ? part.status : []));
  const isPlain = parts.every((part) => part.kind !== "fault" && !partKindOf(part).unverifiable);
  return isPlain && (statuses.length > 0 ? statuses : [200]).every(isAllowed);
}

/** Finds the requests that differ from a contract's example. The mock's own matcher confirms each of them. */
export class RequestVariations {
  /** The contracts that match the example too, such as a broader one that comes later. */
  readonly #sharing: ReadonlySet<Contract>;

  constructor(readonly settings: VariationSettings) {
    this.#sharing = new Set([settings.route.contract, ...this.#matching(settings.example)]);
  }

  #matching(request: MockRequest, except?: ReadonlySet<Contract>): Contract[] {
    const candidates = this.settings.router.buckets(request).flatMap((bucket) => bucket.candidates(request).flat());
    return candidates
      .filter(({ contract, matcher }) => !except?.has(contract) && matcher.test(request))
      .map(({ contract }) => contract);
  }

  /** A valid request matches the contract, and no other contract gives it a response of its own. */
  isValid(request: MockRequest): boolean {
    return this.settings.route.matcher.test(request) && this.#matching(request, this.#sharing).length === 0;
  }

  /** An invalid request does not match the contract. It is not sent if the contracts promise what would count as a fault. */
  #isInvalid(request: MockRequest): boolean {
    const { route, router } = this.settings;
    const lowest = operationOrigin(route.contract) ? 400 : 0;
    const others = [...this.#matching(request), ...router.fallbacks(request).map(({ contract }) => contract)];
    return (
      !route.matcher.test(request) &&
      others.every((other) => answersOnlyWith(other, (status) => status >= lowest && status < 500))
    );
  }

  #candidates(): RequestChange[] {
    const { route, example, values, isGiven } = this.settings;
    const { contract } = route;
    const origin = operationOrigin(contract);
    const credentials = origin?.operation.read().security.flat() ?? [];
    const context: ChangeContext = {
      example,
      hasVariable: (text) => values.variables.namesIn(text).length > 0,
      isFixed: (location, name) =>
        isGiven(location, name) ||
        credentials.some((each) => hasName(location, name)(each.name ?? "")) ||
        (location === "headers" ? FIXED_HEADER.test(name) || isCredentialHeader(name) : isCredential([name], "")),
    };
    const conditions = positiveConditions(contract.request);
    const body = origin?.operation.read().body;
    const bodyAt = body?.at ?? conditions.find((each) => /^(body|form)$/.test(conditionSlot(each).part))?.at;
    const isOptional = route.matcher.test(replaceBody(example, NO_BYTES));
    return [
      ...(origin ? operationFieldChanges(origin.operation, context) : textFieldChanges(conditions, context, values)),
      ...conditions.flatMap((condition) => (condition.kind === "json" ? jsonChanges(condition, context) : [])),
      ...graphqlConditions(contract).flatMap((condition) => variableChanges(condition, context)),
      ...(bodyAt ? wholeBodyChanges(context, bodyAt, isOptional) : []),
    ];
  }

  /** The changes that each give a different request, the stated ones first. */
  singleChanges(): RequestChange[] {
    const { example, route } = this.settings;
    if (!route.matcher.test(example)) return [];
    const keyOf = ({ target, headers, body }: MockRequest): string =>
      nodeCrypto().hash("sha1", `${target} ${headers.map((pair) => pair.join()).sort()} ${body.toString("latin1")}`);
    const seen = new Set([keyOf(example)]);
    const candidates = groupBy(this.#candidates(), ({ kind }) => kind);
    return (["stated", "valid", "invalid"] as const).flatMap((kind) =>
      (candidates.get(kind) ?? []).filter((change) => {
        const request = change.apply(example);
        const key = keyOf(request);
        const isKept =
          !seen.has(key) &&
          isSendable(request) &&
          (kind === "invalid" ? this.#isInvalid(request) : this.isValid(request));
        if (isKept) seen.add(key);
        return isKept;
      }),
    );
  }

  /** Yields up to `count` random combinations of valid changes, each to a different field. */
  *combinations(changes: readonly RequestChange[], count: number, random: Random): Iterable<Combination> {
    const fields = [...groupBy(changes, ({ path }) => printMismatchPath(path)).values()].filter(
      ([first]) => first?.path[0] !== "body",
    );
    const draw = (): RequestChange[] => {
      const chosen: RequestChange[] = [];
      const size = 2 + random(Math.min(fields.length, MAX_COMBINED) - 1);
      for (let attempt = 0; attempt < size * 3 && chosen.length < size; attempt++) {
        const options = fields[random(fields.length)] ?? [];
        const change = options[random(options.length)] as RequestChange;
        if (!chosen.some((other) => overlaps(change.path, other.path))) chosen.push(change);
      }
      return chosen;
    };
    for (let run = 0; run < count && fields.length > 1; run++)
      for (let attempt = 0; attempt < MAX_ATTEMPTS; attempt++) {
        const chosen = draw();
        const request = applyRequestChanges(this.settings.example, chosen);
        if (chosen.length < 2 || !this.isValid(request)) continue;
        yield { changes: chosen, request };
        break;
      }
  }
}

/** A change to a part of a parameter sends the whole parameter again, so two changes to one parameter cannot be combined. */
function overlaps(a: MismatchPath, b: MismatchPath): boolean {
  return a[0] === "json" ? isAtOrBelow(a, b) || isAtOrBelow(b, a) : a[0] === b[0] && a[1] === b[1];
}
