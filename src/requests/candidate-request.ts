import { headerValues, type Pair } from "../http/text.js";
import { RequestConstraints, type RequestSlot } from "../match/condition-kind.js";
import { conditionKind, conditionSlot } from "../match/conditions.js";
import { type MockRequest, NO_BYTES } from "../match/request.js";
import type { Condition, ConditionOf } from "../model/condition.js";
import type { Contract } from "../model/contract.js";
import { allParts } from "../model/walk.js";
import { partKindOf } from "../respond/parts.js";
import { seeded } from "../util/random.js";
import { BOUNDARY, buildBody } from "./body.js";
import { buildGraphqlParameters, withGraphqlInTarget } from "./graphql.js";
import { serializeRequest } from "./request-parts.js";
import { buildPairs, buildTarget } from "./target.js";
import { buildValue, buildValues, type ValueContext } from "./values.js";
import { expandWithin } from "./within.js";

export interface BuildContext extends ValueContext {
  /** Headers that are sent unless the contract has its own condition on them. The first is Host. */
  defaults: readonly Pair[];
  /**
   * The same context with each variable set to its example. A `verify.request` that matches with the examples is also
   * accepted with the provider's real values.
   */
  withExamples?: Partial<ValueContext>;
}

const METHODS = ["GET", "POST", "PUT", "PATCH", "DELETE", "HEAD", "OPTIONS"];

/**
 * Replaces each `any_of` with one of its options, chosen by the seed, and each decoded field with its example. A `not`
 * adds nothing to the request: the matcher later rejects a request that it forbids.
 */
function chooseOptions(conditions: readonly Condition[], seed: number): readonly Condition[] {
  if (!conditions.some(({ kind }) => kind === "any" || kind === "decoded")) return conditions;
  const random = seeded(seed);
  const optionOf = ({ options, uri }: ConditionOf<"any">): readonly Condition[] => {
    if (uri) return options[0] ?? [];
    return options[seed < 4 ? seed % options.length : random(options.length)] ?? [];
  };
  const pick = (each: readonly Condition[]): Condition[] =>
    each.flatMap((condition) => {
      if (condition.kind === "decoded") return pick(condition.decoded.example());
      return condition.kind === "any" ? pick(optionOf(condition)) : condition;
    });
  return pick(conditions);
}

function replaces(given: RequestSlot, own: RequestSlot): boolean {
  if (given.part === "body" && own.part === "form") return true;
  return given.part === own.part && (given.name === undefined || given.name === own.name);
}

/** Returns the contract's conditions, in which each part that `verify.request` gives replaces the contract's own. */
export function withOverrides({ request, verify }: Contract, seed: number): readonly Condition[] {
  if (verify.request.length === 0) return chooseOptions(request, seed);
  const overrides = chooseOptions(verify.request, seed);
  const taken = overrides.map(conditionSlot);
  const isKept = (condition: Condition): boolean => !taken.some((slot) => replaces(slot, conditionSlot(condition)));
  return [...chooseOptions(request, seed).filter(isKept), ...overrides];
}

function collectConstraints(conditions: readonly Condition[]): RequestConstraints {
  const constraints = new RequestConstraints();
  for (const condition of conditions) conditionKind(condition).constraints?.(condition, constraints);
  return constraints;
}

/** Returns the headers without which a provider would not send the contract's response, such as Origin for CORS. */
function headersNeededByResponse({ response }: Contract, method: string): Pair[] {
  const asked = allParts(response).flatMap((part) => partKindOf(part).requestHeaders?.(part, method) ?? []);
  return asked.filter(([name], index) => asked.findIndex(([first]) => first === name) === index);
}

/** Builds one candidate request for a contract. The caller must still confirm with the matcher that it matches. */
export function buildCandidate(contract: Contract, context: BuildContext): MockRequest | undefined {
  const buildNested = (request: readonly Condition[]): MockRequest | undefined =>
    buildCandidate({ ...contract, request, verify: { ...contract.verify, request: [] } }, { ...context, defaults: [] });
  const conditions = expandWithin(withOverrides(contract, context.seed), context.seed, buildNested);
  const constraints = collectConstraints(conditions);
  const typeTests = constraints.forField("header").filter(({ name }) => /^content-type$/i.test(name));
  const asked =
    typeTests.length > 0
      ? buildValues(typeTests, "header", context)[0]?.replace(
          /^multipart\/[\w-]*(?:example)?$/,
          `multipart/form-data; boundary=${BOUNDARY}`,
        )
      : undefined;
  const hasBody = conditions.some((condition) => ["body", "form"].includes(conditionSlot(condition).part));
  const content = hasBody ? buildBody(constraints, { ...context, contentType: asked }) : undefined;
  const turn = conditions.some(({ kind }) => kind === "not") ? context.seed % METHODS.length : 0;
  const method = buildValue(constraints.forField("method"), "method", context, [
    ...(turn > 0 ? METHODS.slice(turn) : []),
    content ? "POST" : "GET",
    ...METHODS,
  ]);
  const version = buildValue(constraints.forField("version"), "version", context, ["HTTP/1.1", "HTTP/1.0"]);
  const address = buildTarget(constraints, context);
  if (method === undefined || version === undefined || address === undefined) return undefined;
  // A GraphQL request by GET has its parameters in the URL.
  const inUrl = method === "GET" ? constraints.graphql : undefined;
  const target = inUrl ? withGraphqlInTarget(address, buildGraphqlParameters(inUrl, context)) : address;
  const body = inUrl ? undefined : content;

  const cookies = buildPairs(constraints, "cookie", context).map(([name, value]) => `${name}=${value}`);
  const about: Pair[] = body
    ? [
        ["Content-Type", asked?.startsWith("multipart/") ? asked : body.type],
        ["Content-Length", String(body.bytes.length)],
      ]
    : [];
  const sharedCookies = headerValues(context.defaults, "cookie")
    .flatMap((line) => line.split(/;\s*/))
    .filter((pair) => !constraints.forField("cookie").some(({ name }) => pair.startsWith(`${name}=`)));
  if (cookies.length + sharedCookies.length > 0) about.push(["Cookie", [...cookies, ...sharedCookies].join("; ")]);
  const given = context.defaults.filter(([name]) => !/^cookie$/i.test(name));
  const offered = [
    ...given,
    ...[...about, ...headersNeededByResponse(contract, method)].filter(
      ([name]) => headerValues(given, name).length === 0,
    ),
  ];
  const own = buildPairs(constraints, "header", context, (name) => headerValues(offered, name));
  const decided = new Set(constraints.forField("header").map(({ name }) => name.toLowerCase()));
  const headers = [...offered.filter(([name]) => !decided.has(name.toLowerCase())), ...own];
  return serializeRequest({ method, target, version, headers, body: body?.bytes ?? NO_BYTES });
}
