import { byId } from "./dom.js";

const TOKEN_KEY = "mocoz-token";

export function useToken(token: string): void {
  sessionStorage.setItem(TOKEN_KEY, token);
}

/** Calls the admin API. A failure is shown in the header, and gives undefined. */
export async function api<T>(path: string, method = "GET", body?: object): Promise<T | undefined> {
  const token = sessionStorage.getItem(TOKEN_KEY);
  try {
    const response = await fetch(path, {
      method,
      body: JSON.stringify(body),
      headers: token ? { Authorization: `Bearer ${token}` } : {},
    });
    const result = await response.json();
    byId("sign-in").hidden = response.status !== 401;
    const errorMessage = response.status === 401 ? "This mock asks for its admin token." : result.error;
    byId("notice").textContent = response.ok ? "" : errorMessage;
    return response.ok ? result : undefined;
  } catch {
    byId("notice").textContent = "The mock is not answering.";
    return undefined;
  }
}
