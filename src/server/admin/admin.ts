import fs from "node:fs";
import { isIP } from "node:net";
import { hostname } from "node:os";
import { typeOfFile } from "../../http/media-type.js";
import type { Pair } from "../../http/text.js";
import { BodyTooLargeError, type MockRequest } from "../../match/request.js";
import { ContractNotFoundError, errorMessage, MocozError } from "../../util/errors.js";
import { nodeCrypto } from "../../util/lazy.js";
import type { MockEngine } from "../engine.js";
import { ADMIN_PATH, type AdminHandler } from "../handler.js";
import { isLoopback } from "../listen.js";
import { sendPlain } from "../send.js";
import { ACTIONS, health } from "./api.js";
import { NotFoundError } from "./changes.js";

export interface AdminAccess {
  /** The address that the server is bound to. */
  host: string;
  token: string | undefined;
  hosts: readonly string[];
}

/** Rejects requests from other sites: a foreign page shows in the Origin header, and DNS rebinding in the Host. */
function findAccessError(request: MockRequest, { host: bound, hosts }: AdminAccess): string | undefined {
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

function hasToken(request: MockRequest, { token }: AdminAccess): boolean {
  if (token === undefined) return true;
  const digest = (text: string): Buffer => nodeCrypto().hash("sha256", text, "buffer");
  return nodeCrypto().timingSafeEqual(
    digest(request.header("authorization")?.replace(/^Bearer\s+/i, "") ?? ""),
    digest(token),
  );
}

const PAGE_FILES = new Map([
  ["", "index.html"],
  ["main.js", "main.js"],
  ["style.css", "style.css"],
]);
const SECURITY_HEADERS: Pair[] = [
  ["Cache-Control", "no-store"],
  ["Content-Security-Policy", "default-src 'self'; img-src data:; frame-ancestors 'none'"],
];

function errorStatus(error: unknown): number {
  if (error instanceof NotFoundError || error instanceof ContractNotFoundError) return 404;
  if (error instanceof BodyTooLargeError) return 413;
  return error instanceof MocozError ? 400 : 500;
}

/** Serves the admin API and the page under /__mocoz/. `onChange` is called when the contracts may have changed. */
export function createAdmin(engine: MockEngine, access: AdminAccess, onChange: () => void): AdminHandler {
  return async (request, response) => {
    const json = (status: number, body: object | string, more: Pair[] = []): void =>
      sendPlain(response, status, `${typeof body === "string" ? body : JSON.stringify(body)}\n`, [
        ...SECURITY_HEADERS,
        ...more,
        ["Content-Type", "application/json; charset=utf-8"],
      ]);
    const name = request.path.slice(ADMIN_PATH.length + 1);
    // A health check from another container has no token, and uses a host name that this server cannot know.
    const isOpen = name === "health" && access.token !== undefined;
    const accessError = isOpen ? undefined : findAccessError(request, access);
    const file = PAGE_FILES.get(name);
    const actions = ACTIONS.get(
      name.replace(/^contracts\/\d+$/, "contracts/ID").replace(/^messages\/.+/s, "messages/DESCRIPTION"),
    );
    const action = actions?.[request.method === "HEAD" ? "GET" : request.method];
    try {
      if (accessError) json(403, { error: accessError });
      else if (request.path === ADMIN_PATH) sendPlain(response, 308, "", [["Location", `${ADMIN_PATH}/`]]);
      // The bundle puts this module beside the page's folder.
      else if (file)
        sendPlain(response, 200, fs.readFileSync(new URL(`page/${file}`, import.meta.url)), [
          ...SECURITY_HEADERS,
          ["Content-Type", typeOfFile(file, "utf-8")],
        ]);
      else if (!isOpen && !hasToken(request, access))
        json(401, { error: "Send the admin token as: Authorization: Bearer TOKEN" }, [["WWW-Authenticate", "Bearer"]]);
      // A load error quotes the file, so a caller without the token learns only that there is one.
      else if (engine.loadError && !hasToken(request, access))
        json(200, { ...health(engine), loadError: { message: "A contract file does not load." } });
      else if (!actions)
        json(404, { error: `There is no ${request.path}. There are: ${[...ACTIONS.keys()].join(", ")}.` });
      else if (!action)
        json(405, { error: `${request.path} takes ${Object.keys(actions).join(" or ")}.` }, [
          ["Allow", Object.keys(actions).join(", ")],
        ]);
      else {
        const result = await action(engine, request, Number(name.split("/")[1]));
        if (request.method === "POST") onChange();
        json(request.method === "POST" && name === "contracts" ? 201 : 200, result);
      }
    } catch (error) {
      json(errorStatus(error), { error: errorMessage(error) });
    }
  };
}
