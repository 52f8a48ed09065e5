import type { Pair } from "../http/text.js";
import { printable } from "../json/snippet.js";
import { nearestRoutes } from "../match/near-misses.js";
import type { MockRequest } from "../match/request.js";
import type { Mismatch } from "../model/mismatch.js";
import { isUnreadable, operationOrigin } from "../openapi/origin.js";
import { missingCredentials } from "../openapi/security.js";
import { capitalize } from "../util/wording.js";
import type { MockEngine } from "./engine.js";
import type { MockRoute } from "./mock-route.js";

// Implements the option `security`, with which the mock of an OpenAPI document asks for credentials.

export interface Refusal {
  /** The contract for the 401 that the operation declares, if it declares one. */
  declared: MockRoute | undefined;
  message: string;
  headers: Pair[];
}

/** A request that is invalid matches no contract, but a provider would ask for its credentials first. */
function routeByPath(engine: MockEngine, request: MockRequest): MockRoute | undefined {
  const isElsewhere = ({ path: [part] }: Mismatch): boolean => /^(uri|method|variable)$/.test(part);
  return nearestRoutes(engine.router, request).find(({ mismatches }) => !mismatches.some(isElsewhere))?.route;
}

/** Returns how to refuse a request that lacks the credentials of its operation. Any value is accepted as a credential. */
export function findRefusal(
  engine: MockEngine,
  request: MockRequest,
  found: MockRoute | undefined,
): Refusal | undefined {
  const { contract } = found ?? routeByPath(engine, request) ?? {};
  const operation = contract && !isUnreadable(contract) ? operationOrigin(contract)?.operation : undefined;
  const missing = operation && missingCredentials(operation.read(), request);
  if (!operation || !missing) return undefined;
  const declared = engine.router
    .buckets(request)
    .flatMap(({ routes }) => routes)
    .find(
      (route) =>
        operationOrigin(route.contract)?.operation === operation &&
        route.contract.response.some((part) => part.kind === "status" && part.status === 401),
    );
  const prefixes = new Set(
    operation
      .read()
      .security.flat()
      .flatMap(({ prefix }) => prefix ?? []),
  );
  const headers = Array.from(prefixes, (prefix): Pair => ["WWW-Authenticate", `${capitalize(prefix)} realm="mocoz"`]);
  return { declared, message: printable(`${operation.title} needs ${missing}.`), headers };
}
