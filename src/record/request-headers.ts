import type { RequestDefinition, ValueDefinition } from "../model/definition.js";
import { isRead, isRefused } from "./exchange.js";
import type { Piece } from "./ledger.js";
import type { Page } from "./page.js";
import { addPassword, sentText, spellSent, withoutScheme } from "./sent-values.js";
import { isCredential, isCredentialHeader, isRandom, isVolatileHeader } from "./signs.js";

/** Headers that decide which response is sent, so the mock requires them. */
const ASKED = /^(x-.*|range|prefer|if-match|content-range|last-event-id)$|version$|tenant/i;
/** Headers that a provider may need, but that another client would send with other values. Only `verify` sends them. */
const OFFERED = /^(accept|accept-language|(x-)?idempotency-key|x-(request-id|correlation-id|requested-with))$/i;
const ABSENT = { exist: "false" };

export const titled = (name: string): string =>
  name.toLowerCase().replace(/\b[a-z]/g, (letter) => letter.toUpperCase());

/**
 * Returns undefined for the first secret in this header that no response gave. That one is left out, and the user
 * passes it with `verify -H`.
 */
function credential(page: Page, name: string, line: string): Piece[] | undefined {
  const { givenHeaders, accepted } = page.session;
  // A response may have returned the secret together with its scheme, such as "Bearer".
  const secret = page.ledger.findSecret(line) ? line : withoutScheme(line);
  const value = page.ledger.findSecret(secret) ?? addPassword(page, secret, name.toLowerCase());
  if (value.role === "password" && value.name === undefined && accepted.has(secret) && !givenHeaders.has(name))
    givenHeaders.set(name, value);
  return givenHeaders.get(name) === value ? undefined : [line.slice(0, -secret.length), value];
}

function headerOf(page: Page, name: string, line: string): string | undefined {
  if (line === "") return undefined;
  if (isCredentialHeader(name)) {
    const pieces = credential(page, name, line);
    return pieces && spellSent(page, pieces);
  }
  // A conditional read is recorded without its condition, because 304 responses are not recorded.
  if (/^if-(none-match|unmodified-since)$/i.test(name) && !isRead(page.exchange)) return sentText(page, name, line);
  return ASKED.test(name) && !isVolatileHeader(name) ? sentText(page, name, line) : undefined;
}

/** Records only the cookies that the provider has set, because a browser sends many others. */
function cookiesOf(page: Page): Map<string, ValueDefinition> {
  const { exchange, session, ledger } = page;
  const cookies = new Map<string, ValueDefinition>(
    isRefused(exchange) ? Array.from(session.cookies, (name) => [name, ABSENT]) : [],
  );
  for (const [name, text] of exchange.request.cookies) {
    const isSecret = text !== "" && (session.cookies.has(name) || isCredential([name], text) || isRandom(text));
    const value =
      ledger.find(text, ({ role }) => role !== "id") ?? (isSecret ? addPassword(page, text, name) : undefined);
    if (session.cookies.has(name) || (isRefused(exchange) && isCredential([name], text)))
      cookies.set(name, spellSent(page, [value ?? text]));
  }
  return cookies;
}

export function sentHeaders(page: Page): { asked: RequestDefinition; offered: Record<string, string> } {
  const { request } = page.exchange;
  const headers = new Map<string, ValueDefinition>();
  const offered = new Map<string, string>();
  for (const [written, line] of request.headers.toReversed()) {
    const name = titled(written);
    const asked = headerOf(page, name, line);
    if (asked !== undefined) headers.set(name, asked);
    else if (OFFERED.test(name) && !/^\*(\/\*)?$/.test(line)) offered.set(name, line);
  }
  // A refused request must say that it lacked its credentials, or `verify -H` would add them.
  for (const name of isRefused(page.exchange) ? page.session.credentialHeaders : [])
    if (request.header(name) === undefined) headers.set(name, ABSENT);
  const cookies = cookiesOf(page);
  const asked = {
    ...(headers.size > 0 && { headers: Object.fromEntries(headers) }),
    ...(cookies.size > 0 && { cookies: Object.fromEntries(cookies) }),
  };
  return { asked, offered: Object.fromEntries(offered) };
}
