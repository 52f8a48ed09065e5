import type { RequestDefinition, ValueDefinition } from "../model/definition.js";
import { isCredential, isCredentialHeader, isVolatileHeader, looksRandom } from "../model/value-heuristics.js";
import { isRead, isUnauthorized } from "./exchange.js";
import type { ExchangeContext } from "./exchange-context.js";
import type { RecordedPiece } from "./recorded-values.js";
import { addPassword, printWithVariables, recordField, withoutScheme } from "./request-values.js";

/** Headers that decide which response is sent, so the mock requires them. */
const REQUIRED_HEADER = /^(x-.*|range|prefer|if-match|content-range|last-event-id)$|version$|tenant/i;
/** Headers that a provider may need, but that another client would send with other values. Only `verify` sends them. */
const OPTIONAL_HEADER = /^(accept|accept-language|(x-)?idempotency-key|x-(request-id|correlation-id|requested-with))$/i;
const ABSENT = { exist: "false" };

export const titleCase = (name: string): string =>
  name.toLowerCase().replace(/\b[a-z]/g, (letter) => letter.toUpperCase());

/**
 * Returns undefined for the first secret in this header that no response gave. That one is left out, and the user
 * passes it with `verify -H`.
 */
function credentialPieces(context: ExchangeContext, name: string, line: string): RecordedPiece[] | undefined {
  const { givenHeaders, accepted } = context.session;
  // A response may have returned the secret together with its scheme, such as "Bearer".
  const secret = context.values.findSecret(line) ? line : withoutScheme(line);
  const value = context.values.findSecret(secret) ?? addPassword(context, secret, name.toLowerCase());
  if (value.role === "password" && value.name === undefined && accepted.has(secret) && !givenHeaders.has(name))
    givenHeaders.set(name, value);
  return givenHeaders.get(name) === value ? undefined : [line.slice(0, -secret.length), value];
}

function recordHeader(context: ExchangeContext, name: string, line: string): string | undefined {
  if (line === "") return undefined;
  if (isCredentialHeader(name)) {
    const pieces = credentialPieces(context, name, line);
    return pieces && printWithVariables(context, pieces);
  }
  // A conditional read is recorded without its condition, because 304 responses are not recorded.
  if (/^if-(none-match|unmodified-since)$/i.test(name) && !isRead(context.exchange))
    return recordField(context, name, line);
  return REQUIRED_HEADER.test(name) && !isVolatileHeader(name) ? recordField(context, name, line) : undefined;
}

/** Records only the cookies that the provider has set, because a browser sends many others. */
function recordCookies(context: ExchangeContext): Map<string, ValueDefinition> {
  const { exchange, session, values } = context;
  const cookies = new Map<string, ValueDefinition>(
    isUnauthorized(exchange) ? Array.from(session.cookies, (name) => [name, ABSENT]) : [],
  );
  for (const [name, text] of exchange.request.cookies) {
    const isSecret = text !== "" && (session.cookies.has(name) || isCredential([name], text) || looksRandom(text));
    const value =
      values.find(text, ({ role }) => role !== "id") ?? (isSecret ? addPassword(context, text, name) : undefined);
    if (session.cookies.has(name) || (isUnauthorized(exchange) && isCredential([name], text)))
      cookies.set(name, printWithVariables(context, [value ?? text]));
  }
  return cookies;
}

export function recordRequestHeaders(context: ExchangeContext): {
  required: RequestDefinition;
  optional: Record<string, string>;
} {
  const { request } = context.exchange;
  const headers = new Map<string, ValueDefinition>();
  const optional = new Map<string, string>();
  for (const [written, line] of request.headers.toReversed()) {
    const name = titleCase(written);
    const required = recordHeader(context, name, line);
    if (required !== undefined) headers.set(name, required);
    else if (OPTIONAL_HEADER.test(name) && !/^\*(\/\*)?$/.test(line)) optional.set(name, line);
  }
  // A refused request must say that it lacked its credentials, or `verify -H` would add them.
  for (const name of isUnauthorized(context.exchange) ? context.session.credentialHeaders : [])
    if (request.header(name) === undefined) headers.set(name, ABSENT);
  const cookies = recordCookies(context);
  const required = {
    ...(headers.size > 0 && { headers: Object.fromEntries(headers) }),
    ...(cookies.size > 0 && { cookies: Object.fromEntries(cookies) }),
  };
  return { required, optional: Object.fromEntries(optional) };
}
