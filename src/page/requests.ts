import type { RequestList, RequestView } from "../server/admin/api-types.js";
import { api } from "./api.js";
import { byId, counted, element, span } from "./dom.js";

const MAX_ROWS = 200;
const CLASSES: Partial<Record<RequestView["outcome"], string>> = { unmatched: "unmatched trouble", failed: "trouble" };

let lastId = 0;
let lastTotal = 0;
/** Rows whose answer was not built yet when they were fetched. */
const pending = new Map<number, HTMLElement>();

function copyButton(contract: string): HTMLElement {
  const text = element("pre", { hidden: true }, contract);
  const button = element("button", { type: "button" }, "Copy as contract");
  button.onclick = async () => {
    text.hidden = false;
    try {
      await navigator.clipboard.writeText(contract);
      button.textContent = "Copied";
    } catch {
      // Browsers offer the clipboard only on localhost or over HTTPS.
      getSelection()?.selectAllChildren(text);
      button.textContent = "Selected: press Ctrl-C";
    }
  };
  return element("div", {}, button, text);
}

function createRow({
  method,
  url,
  time,
  headers,
  body,
  status,
  outcome,
  error,
  fault,
  contract,
  nearMisses = [],
  asContract,
}: RequestView): HTMLElement {
  const nearest = nearMisses.flatMap(({ description, file, line, enabled, mismatches }) => [
    element("h3", {}, `Nearest: ${description} `, span("quiet", `${file}:${line}`)),
    element(
      "pre",
      { className: "difference" },
      [...(enabled ? [] : ["It is switched off."]), ...mismatches.map(({ message }) => message)].join("\n") ||
        "It matches now.",
    ),
  ]);
  const details = element(
    "details",
    {},
    element(
      "summary",
      {},
      fault ? span("status bad", fault) : span("status", status ? String(status) : "…"),
      span("route", `${method} ${url}`),
      span("name quiet", contract?.description ?? outcome),
      span("quiet end", new Date(time).toLocaleTimeString([], { hour12: false })),
    ),
    error && element("pre", { className: "difference" }, error),
    ...nearest,
    element(
      "pre",
      {},
      [...headers.map(([name, value]) => `${name}: ${value}`), ...(body ? ["", body] : [])].join("\n"),
    ),
    asContract && copyButton(asContract),
  );
  return element("li", { className: CLASSES[outcome] ?? "" }, details);
}

export function clearRequests(): void {
  byId("requests").replaceChildren();
  pending.clear();
  lastId = 0;
}

export async function refreshRequests(): Promise<void> {
  const list = await api<RequestList>(
    `requests?after=${Math.min(lastId, ...Array.from(pending.keys(), (id) => id - 1))}&limit=${MAX_ROWS}`,
  );
  if (!list) return;
  const rows = byId("requests");
  if (list.total < lastTotal) clearRequests();
  lastTotal = list.total;
  const waiting = new Map(pending);
  pending.clear();
  for (const request of list.requests.filter(({ id }) => id > lastId || waiting.has(id))) {
    const row = createRow(request);
    if (waiting.has(request.id)) waiting.get(request.id)?.replaceWith(row);
    else rows.prepend(row);
    if (request.status === 0) pending.set(request.id, row);
    lastId = Math.max(lastId, request.id);
  }
  while (rows.children.length > MAX_ROWS) rows.lastElementChild?.remove();
  byId("no-requests").hidden = rows.children.length > 0;
  byId("request-count").textContent = `${counted(list.total, "request")}, ${list.unmatched} unmatched`;
}
