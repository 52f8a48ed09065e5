import { encodePairs, type Pair } from "../../../http/text.js";
import { canonicalJson } from "../../../json/print.js";
import { entriesOf, isObject, type Json, keysOf, valueAt } from "../../../json/value.js";
import type { MockRequest } from "../../../match/request.js";
import { isDocumentation } from "../../../openapi/digest.js";
import type { Credential } from "../../../openapi/operation.js";
import { describeSecurity } from "../../../openapi/security.js";
import { changeRequest } from "../../../requests/request-parts.js";
import type { OperationChange, OperationPair } from "./operation-pair.js";

/** What holding the old credentials comes to under a new requirement: nothing, a doubt with its reason, or a refusal. */
type Verdict = "safe" | { doubt: string } | "refused";

const rank = (verdict: Verdict): number => (typeof verdict === "object" ? 1 : { safe: 0, refused: 2 }[verdict]);
const best = (verdicts: readonly Verdict[]): Verdict => verdicts.toSorted((a, b) => rank(a) - rank(b))[0] ?? "refused";
const worst = (verdicts: readonly Verdict[]): Verdict => verdicts.toSorted((a, b) => rank(b) - rank(a))[0] ?? "safe";

const placeKey = ({ type, in: location, name = "" }: Credential): string =>
  location === undefined ? type : `${location} ${location === "header" ? name.toLowerCase() : name}`;

/** All that a scheme says besides where its credential goes, such as `flows.implicit.authorizationUrl` and its value. */
function schemeFacts(value: Json, path = ""): [path: string, value: string][] {
  if (!isObject(value)) return [[path, canonicalJson(value)]];
  if (/(?:^|\.)scopes$/.test(path)) return keysOf(value).map((scope) => [`${path}.${scope}`, ""]);
  return entriesOf(value)
    .filter(([key]) => !isDocumentation(key) && (path !== "" || !["type", "in", "name", "scheme"].includes(key)))
    .flatMap(([key, member]) => schemeFacts(member, path ? `${path}.${key}` : key));
}

function judgeCredential(held: Credential, demanded: Credential): Verdict {
  const hasOtherPrefix = held.prefix !== undefined && demanded.prefix !== undefined && held.prefix !== demanded.prefix;
  if (placeKey(held) !== placeKey(demanded) || hasOtherPrefix) return "refused";
  if (demanded.scopes.some((scope) => !held.scopes.includes(scope))) return "refused";
  if (held.type !== demanded.type || (held.type === "undefined" && held.scheme !== demanded.scheme))
    return { doubt: `the security scheme ${demanded.scheme} is of another kind than ${held.scheme} was` };
  // A new flow or scope is only an offer.
  const facts = new Map(schemeFacts(demanded.written));
  const [lost] = schemeFacts(held.written).find(([path, value]) => facts.get(path) !== value) ?? [];
  return lost === undefined
    ? "safe"
    : { doubt: `the key ${lost} of the security scheme ${held.scheme} ${facts.has(lost) ? "has changed" : "is gone"}` };
}

/** Adds stand-ins for credentials to a request. */
function withCredentials(request: MockRequest, credentials: readonly Credential[]): MockRequest {
  const pairsIn = (location: Credential["in"]): Pair[] =>
    credentials
      .filter((each) => each.in === location)
      .map(({ name = "", prefix }) => [
        name,
        prefix ? `${prefix.charAt(0).toUpperCase()}${prefix.slice(1)} secret` : "secret",
      ]);
  const query = encodePairs(pairsIn("query"));
  const cookies = pairsIn("cookie").map((cookie): Pair => ["Cookie", encodePairs([cookie])]);
  const target = request.target + (query && (request.target.includes("?") ? "&" : "?") + query);
  return changeRequest(request, { target, headers: [...request.headers, ...pairsIn("header"), ...cookies] });
}

/** Each set of credentials that was enough for the old operation must be enough for the new one. */
export function securityChanges(pair: OperationPair): OperationChange[] {
  const [old, now] = pair.details;
  const { document } = pair.now;
  const at =
    "security" in now.written
      ? document.at(valueAt(now.written, ["security", 0]), now.at)
      : document.at(valueAt(document.root, ["security", 0]), now.at);
  const keyOf = (credentials: readonly Credential[]): string[] =>
    credentials.map((each) => `${placeKey(each)} ${each.type} ${each.prefix} ${each.scopes.toSorted()}`).sort();
  return old.security.flatMap((held): OperationChange[] => {
    const judge = (demanded: Credential): Verdict => best(held.map((each) => judgeCredential(each, demanded)));
    const verdict = best(now.security.map((credentials) => worst(credentials.map(judge))));
    if (verdict === "safe") return [];
    const identity = ["security", keyOf(held), now.security.map((each) => String(keyOf(each))).sort()];
    const schemes = now.security.flat().map(({ written }) => String(schemeFacts(written).sort()));
    if (verdict !== "refused")
      return [
        {
          message: verdict.doubt,
          at: document.at(now.security.flat()[0]?.written, at),
          identity: [identity, schemes.sort()],
        },
      ];
    const request = pair.request();
    const before = held.length > 0 ? ` in place of ${describeSecurity([held])}` : "";
    return [
      pair.refusal(
        request && withCredentials(request, held),
        `it now needs ${describeSecurity(now.security)}${before}`,
        { at, identity },
      ),
    ];
  });
}
