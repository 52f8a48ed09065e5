import type { RequestOptions } from "node:http";
import { isIPv6 } from "node:net";
import { URL, urlToHttpOptions } from "node:url";
import { UsageError } from "../../util/errors.js";

/** Validates an origin from the options, and normalises it as `URL.origin` does. */
export function readOrigin(written: unknown): string {
  const url = URL.parse(String(written));
  if (!url || !/^https?:$/.test(url.protocol))
    throw new UsageError(`"intercept" takes origins such as https://api.example.com, not "${written}".`);
  if (url.href !== `${url.origin}/`)
    throw new UsageError(`"intercept" takes a whole origin. Write ${url.origin}, and keep the path in the contracts.`);
  return url.origin;
}

type Target = string | URL;

export function originOfFetch([input]: [Target | Request]): string | undefined {
  const url = typeof input === "object" && input !== null && "url" in input ? input.url : String(input);
  // In a browser-like test environment, a relative URL is resolved against the page's location.
  const { location } = globalThis as { location?: URL };
  return URL.parse(url, location?.href)?.origin;
}

/** Tells a URL from options as Node does. Options that were made from a URL have its `href`, but also a `path`. */
const isTarget = (first: Target | RequestOptions): first is Target =>
  typeof first !== "object" || ("href" in first && !("path" in first));

function mergeRequestOptions([first, second]: [Target | RequestOptions, RequestOptions?]): RequestOptions {
  if (!isTarget(first)) return first;
  const url = URL.parse(String(first));
  return { ...(url && urlToHttpOptions(url)), ...second };
}

/** Where a call of `request` or `get` is going. Through a forward proxy, its path is a whole URL. */
export function originOfRequest(scheme: string, args: Parameters<typeof mergeRequestOptions>[0]): string | undefined {
  const { protocol, hostname, host, port, path, socketPath } = mergeRequestOptions(args);
  if (socketPath) return undefined;
  const name = hostname || host || "localhost";
  const forProxy = /^https?:/i.test(path ?? "") ? path : undefined;
  const direct = `${protocol || scheme}//${isIPv6(name) ? `[${name}]` : name}:${port || ""}`;
  return URL.parse(forProxy ?? direct)?.origin;
}
