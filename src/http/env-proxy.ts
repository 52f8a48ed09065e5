// Reads HTTP_PROXY, HTTPS_PROXY and NO_PROXY, and connects through the proxy that they name.
import http from "node:http";
import { BlockList, isIP, type Socket } from "node:net";
import { errorCode, MocozError, UsageError } from "../util/errors.js";
import { headerValues, type Pair, percentDecode } from "./text.js";

export interface ForwardProxy {
  origin: string;
  /** Proxy-Authorization, if the proxy's URL has credentials. */
  headers: Pair[];
}

const NEVER_PROXIED = ["localhost", "127.0.0.0/8", "0.0.0.0", "::1"];

/** As in curl, the name in lower case comes first. */
const readVariable = (env: NodeJS.ProcessEnv, name: string): string => env[name.toLowerCase()] || env[name] || "";

function isInSubnet(address: string, subnet: string): boolean {
  const [start = "", bits] = subnet.split("/");
  const [family, size] = isIP(start) === 4 ? (["ipv4", 32] as const) : (["ipv6", 128] as const);
  if (isIP(start) === 0 || isIP(address) === 0 || !/^\d*$/.test(bits ?? "") || Number(bits) > size) return false;
  const list = new BlockList();
  list.addSubnet(start, Number(bits || size), family);
  return list.check(address, isIP(address) === 4 ? "ipv4" : "ipv6");
}

/** An entry of NO_PROXY is `*`, a domain with its subdomains, an address or a subnet. It may end in a port. */
function isExempt({ hostname, port, protocol }: URL, entry: string): boolean {
  const [, name = entry, wantedPort] = /^(\[.*\]|[^:]*):(\d+)$/.exec(entry) ?? [];
  if (wantedPort !== undefined && wantedPort !== (port || (protocol === "https:" ? "443" : "80"))) return false;
  const [host = "", wanted = ""] = [hostname, name].map((each) => each.replace(/^\[|\]$|\.$/g, ""));
  if (wanted === "*") return true;
  return isIP(host) > 0 ? isInSubnet(host, wanted) : `.${host}`.endsWith(`.${wanted.replace(/^\*?\./, "")}`);
}

/** The proxy that the environment names for an origin, if any. */
export function findProxy(origin: string, env: NodeJS.ProcessEnv): ForwardProxy | undefined {
  const target = new URL(origin);
  const variable = target.protocol === "https:" ? "HTTPS_PROXY" : "HTTP_PROXY";
  const written = readVariable(env, variable);
  const exemptions = [
    ...NEVER_PROXIED,
    ...readVariable(env, "NO_PROXY")
      .toLowerCase()
      .split(/[\s,]+/),
  ];
  if (written === "" || exemptions.some((entry) => entry !== "" && isExempt(target, entry))) return undefined;
  const url = URL.parse(written.includes("://") ? written : `http://${written}`);
  // The message leaves the value out, since it may contain a password.
  if (url?.protocol !== "http:") throw new UsageError(`${variable} must be a URL such as http://proxy.example:3128`);
  const credentials = Buffer.from(percentDecode(`${url.username}:${url.password}`)).toString("base64");
  return { origin: url.origin, headers: url.username === "" ? [] : [["Proxy-Authorization", `Basic ${credentials}`]] };
}

/** The address and headers with which a plain HTTP request is sent to a proxy. */
export function throughProxy(
  proxy: ForwardProxy,
  { origin, path }: { origin: string; path: string },
  headers: readonly Pair[],
): { origin: string; path: string; headers: Pair[] } {
  const host: Pair[] = headerValues(headers, "host").length > 0 ? [] : [["Host", new URL(origin).host]];
  return { origin: proxy.origin, path: origin + path, headers: [...host, ...headers, ...proxy.headers] };
}

/** Keeps a failure to connect to the proxy from being blamed on the server behind it. */
export const blameProxy = (error: Error, proxy: ForwardProxy | undefined): Error =>
  proxy && /^(ECONNREFUSED|ENOTFOUND|EAI_AGAIN|EHOSTUNREACH)$/.test(errorCode(error) ?? "")
    ? new MocozError(`the proxy ${proxy.origin} cannot be reached (${errorCode(error)})`, { cause: error })
    : error;

/** Asks a proxy for a tunnel to an https origin. The caller starts TLS on the socket. */
export function openTunnel(proxy: ForwardProxy, origin: string, signal: AbortSignal | undefined): Promise<Socket> {
  const { hostname, port } = new URL(origin);
  const path = `${hostname}:${port || 443}`;
  const headers = Object.fromEntries([["Host", path], ...proxy.headers]);
  return new Promise((resolve, reject) => {
    const request = http.request(proxy.origin, { method: "CONNECT", path, headers, signal, agent: false });
    request.on("error", reject).on("connect", ({ statusCode = 0 }, socket) => {
      if (statusCode < 300) return resolve(socket);
      socket.destroy();
      reject(new MocozError(`the proxy ${proxy.origin} refused a tunnel with the status ${statusCode}`));
    });
    request.end();
  });
}
