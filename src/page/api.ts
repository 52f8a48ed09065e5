import { byId, updateChildren } from "./dom.js";

const TOKEN_KEY = "mocoz-token";

export function useToken(token: string): void {
  sessionStorage.setItem(TOKEN_KEY, token.trim());
}

/** A header can hold only bytes, so the token is sent as UTF-8, which is how the mock reads it. */
const authorization = (token: string): string =>
  `Bearer ${String.fromCharCode(...new TextEncoder().encode(token.replace(/\p{Cc}/gu, " ")))}`;

const show = (id: "notice" | "refusal", message: string): void => updateChildren(byId(id), [message]);

/** Calls the admin API. A failure is shown in the header, and gives undefined. */
export async function api<T>(path: string, method = "GET", body?: object): Promise<T | undefined> {
  const token = sessionStorage.getItem(TOKEN_KEY);
  try {
    const response = await fetch(path, {
      method,
      body: JSON.stringify(body),
      headers: token ? { Authorization: authorization(token) } : {},
    });
    const result = await response.json();
    const needsToken = response.status === 401;
    const isChange = method !== "GET";
    byId("sign-in").hidden = !needsToken;
    if (needsToken) show("notice", token ? "That admin token is wrong." : "This mock asks for its admin token.");
    else show("notice", response.ok || isChange ? "" : result.error);
    // The reason why a change was refused has a place of its own, where the next poll does not clear it.
    if (isChange) show("refusal", response.ok || needsToken ? "" : result.error);
    return response.ok ? result : undefined;
  } catch {
    show("notice", "The mock is not answering. This page shows what it last said.");
    return undefined;
  }
}
