import { isIP } from "node:net";
import { hostname } from "node:os";
import type { MockRequest } from "../../match/request.js";
import { nodeCrypto } from "../../util/lazy.js";
import { isLoopback } from "../listen.js";

export interface AdminAccess {
  /** The address that the server is bound to. */
  host: string;
  token: string | undefined;
  hosts: readonly string[];
}

/** Rejects requests from other sites: a foreign page shows in the Origin header, and DNS rebinding in the Host. */
export function findAccessError(request: MockRequest, { host: bound, hosts }: AdminAccess): string | undefined {
  const host = request.header("host") ?? "";
  const origin = request.header("origin");
  const name = host.toLowerCase().replace(/:\d+$/, "");
  const isOwn =
    isLoopback(name) ||
    (!isLoopback(bound) &&
      (isIP(name.replace(/^\[|\]$/g, "")) > 0 || [bound, hostname()].some((own) => own.toLowerCase() === name)));
  if (!isOwn && !hosts.some((each) => each.toLowerCase() === name))
    return `The Host "${name}" is not this server's. Allow it with --admin-host.`;
  return origin === undefined || origin.replace(/^https?:\/\//, "") === host
    ? undefined
    : "The admin API takes no requests from other origins.";
}

export function hasToken(request: MockRequest, { token }: AdminAccess): boolean {
  if (token === undefined) return true;
  const digest = (text: string): Buffer => nodeCrypto().hash("sha256", text, "buffer");
  return nodeCrypto().timingSafeEqual(
    digest(request.header("authorization")?.replace(/^Bearer\s+/i, "") ?? ""),
    digest(token),
  );
}
