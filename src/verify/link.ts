import { splitUrl } from "../http/client.js";
import { resolveLinkTarget } from "../http/link.js";
import { decodePairs, encodePairs, headerValues, type Pair, splitTarget } from "../http/text.js";
import type { Contract } from "../model/contract.js";
import { SetupError } from "../util/errors.js";
import type { ProviderTarget } from "./provider-target.js";

/**
 * Resolves a link that was captured from a response, and refuses one that leads away from the provider. `from` is the
 * URL of the request that returned the link. The link may also name the provider by an earlier port, if it was
 * restarted, or by the user's Host header.
 */
export function resolveLink(
  name: string,
  link: string,
  from: string,
  { baseUrl, scheme, headers }: ProviderTarget,
): string {
  const { origin } = new URL(baseUrl);
  const own = [origin, from, `${scheme}://${headerValues(headers, "host")[0]}`].filter((url) => URL.canParse(url));
  const to = URL.canParse(link, from) ? new URL(link, from).origin : undefined;
  if (!own.some((url) => new URL(url).origin === to))
    throw new SetupError(
      `the link {${name}} leads to ${to ?? `"${link}"`}, which is not the provider at ${origin}, so nothing was sent`,
    );
  return origin + resolveLinkTarget(link, splitUrl(from).path);
}

/** Adds to a link the query parameters that the contract asks for and the link lacks. */
export function addContractQueries(link: string, { request }: Contract, built: readonly Pair[]): string {
  const asked = new Set(request.flatMap((each) => (each.kind === "value" && each.field === "query" ? each.name : [])));
  const own = decodePairs(splitTarget(link).query);
  const more = built.filter(([name]) => asked.has(name) && !own.some(([each]) => each === name));
  return more.length === 0 ? link : `${link}${link.includes("?") ? "&" : "?"}${encodePairs(more)}`;
}
