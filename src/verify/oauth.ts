import type { RestResponse } from "../compare/response.js";
import { encodeComponent, encodePairs, type Pair } from "../http/text.js";
import { parseJson } from "../json/parse.js";
import { printable } from "../json/snippet.js";
import { objectAt } from "../json/value.js";
import { toArray } from "../util/collections.js";
import { tryParse } from "../util/errors.js";
import type { OAuthClient } from "./options.js";
import type { SideCall } from "./send.js";

interface Token {
  value: string;
  /** The time, by `performance.now()`, from which a new token is fetched. */
  renewAt: number;
}

/** A token is renewed this long before it expires, or after nine tenths of its life if that is later. */
const RENEWAL_MARGIN_MS = 30_000;

/** Tokens are kept by their client's settings, so that all the tests of a process share one. */
const tokens = new Map<string, Promise<Token>>();

async function requestToken(
  { tokenUrl, clientId, clientSecret = "", scope }: OAuthClient,
  call: SideCall,
): Promise<Token> {
  const started = performance.now();
  const post = (fields: Pair[], headers: Record<string, string>): Promise<RestResponse> =>
    call({
      method: "POST",
      url: tokenUrl,
      headers: { "Content-Type": "application/x-www-form-urlencoded", Accept: "application/json", ...headers },
      body: encodePairs([
        ["grant_type", "client_credentials"],
        ...(scope ? [["scope", toArray(scope).join(" ")] as Pair] : []),
        ...fields,
      ]),
    });
  // OAuth requires every server to accept the client in a Basic header, but some accept it only in the body.
  let response = await post([], {
    Authorization: `Basic ${btoa(`${encodeComponent(clientId)}:${encodeComponent(clientSecret)}`)}`,
  });
  if (response.status === 400 || response.status === 401)
    response = await post(
      [
        ["client_id", clientId],
        ["client_secret", clientSecret],
      ],
      {},
    );
  const { access_token: value, expires_in: seconds, error } = objectAt(tryParse(() => parseJson(response.body)));
  if (response.status >= 300)
    throw new Error(
      `it answered ${response.status}${typeof error === "string" ? ` (${printable(error.slice(0, 100))})` : ""}`,
    );
  if (typeof value !== "string") throw new Error('its response has no "access_token"');
  const lifeMs = Number(seconds) * 1000;
  return { value, renewAt: lifeMs >= 0 ? started + lifeMs - Math.min(lifeMs / 10, RENEWAL_MARGIN_MS) : Infinity };
}

/** Returns a token from OAuth's client credentials flow. It fetches one only if there is none, or if that one expires. */
export async function accessToken(client: OAuthClient, call: SideCall): Promise<string> {
  const key = JSON.stringify([client.tokenUrl, client.clientId, client.clientSecret, client.scope]);
  const known = tokens.get(key);
  const token = await known?.catch(() => undefined);
  if (token && performance.now() < token.renewAt) return token.value;
  // Another request may have started to renew it in the meantime.
  if (tokens.get(key) === known) tokens.set(key, requestToken(client, call));
  return (await (tokens.get(key) as Promise<Token>)).value;
}
