import type { RequestList, RequestView } from "../server/admin/api-types.js";
import { api } from "./api.js";
import { arrangeChildren, byId, counted, element, span, updateChildren } from "./dom.js";

const MAX_ROWS = 200;
const CLASSES: Partial<Record<RequestView["outcome"], string>> = { unmatched: "unmatched trouble", failed: "trouble" };

/** The rows by request id, oldest first. `isPending` marks one whose response was not built yet when it was fetched. */
const rows = new Map<number, { item: HTMLElement; isPending: boolean }>();
/** The journal and the filter that the rows are from. */
let shown = { generation: "", isFiltered: false };
let latestRequest = 0;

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

function describeNearMisses({ nearMisses = [] }: RequestView): HTMLElement[] {
  return nearMisses.flatMap(({ description, file, line, enabled, mismatches }) => {
    const reasons = [...(enabled ? [] : ["It was switched off."]), ...mismatches.map(({ message }) => message)];
    const heading = element("h3", {}, `Nearest: ${description} `, span("quiet", `${file}:${line}`));
    return reasons.length > 0 ? [heading, element("pre", { className: "difference" }, reasons.join("\n"))] : heading;
  });
}

function describeCut({ body, bodyCut }: RequestView): HTMLElement | undefined {
  const note = body ? `is cut after ${counted(body.length, "character")}` : "was too large to keep";
  return bodyCut && element("p", { className: "warning" }, `The body ${note}.`);
}

function createRow(request: RequestView): HTMLElement {
  const { method, url, time, headers, body, status, outcome, error, fault, contract, asContract } = request;
  const summary = element(
    "summary",
    {},
    fault ? span("status bad", fault) : span("status", status ? String(status) : "…"),
    element(
      "span",
      { className: "title" },
      span("route", `${method} ${url}`),
      span("name quiet", contract?.description ?? outcome),
    ),
    span("quiet end", new Date(time).toLocaleTimeString([], { hour12: false })),
  );
  const lines = [...headers.map(([name, value]) => `${name}: ${value}`), ...(body ? ["", body] : [])];
  const details = element(
    "details",
    {},
    summary,
    error && element("pre", { className: "difference" }, error),
    ...describeNearMisses(request),
    element("pre", { className: "source" }, lines.join("\n")),
    describeCut(request),
    asContract && copyButton(asContract),
  );
  return element("li", { className: CLASSES[outcome] ?? "" }, details);
}

/** Says why the list is empty, or that it is not complete. */
function describeRest({ total, unmatched }: RequestList): string {
  const noun = shown.isFiltered ? "unmatched request" : "request";
  const missing = (shown.isFiltered ? unmatched : total) - rows.size;
  if (missing > 0) return `Not shown: ${counted(missing, `older ${noun}`)}.`;
  if (rows.size > 0) return "";
  return shown.isFiltered ? "There is no unmatched request." : "Requests appear here as they arrive.";
}

export async function refreshRequests(): Promise<void> {
  const requestNumber = ++latestRequest;
  const isFiltered = byId<HTMLInputElement>("only-unmatched").checked;
  const firstPending = [...rows].find(([, { isPending }]) => isPending)?.[0];
  const after = firstPending === undefined ? Math.max(0, ...rows.keys()) : firstPending - 1;
  const list = await api<RequestList>(
    `requests?after=${after}&limit=${MAX_ROWS}${isFiltered ? "&outcome=unmatched" : ""}`,
  );
  if (!list || requestNumber !== latestRequest) return;
  if (list.generation !== shown.generation || isFiltered !== shown.isFiltered) {
    shown = { generation: list.generation, isFiltered };
    rows.clear();
    if (after > 0) return refreshRequests();
  }
  for (const request of list.requests) {
    const known = rows.get(request.id);
    if (!known || (known.isPending && request.status !== 0))
      rows.set(request.id, { item: createRow(request), isPending: request.status === 0 });
  }
  for (const id of [...rows.keys()].slice(0, -MAX_ROWS)) rows.delete(id);
  arrangeChildren(byId("requests"), Array.from(rows.values(), ({ item }) => item).reverse());
  updateChildren(byId("no-requests"), [describeRest(list)]);
  byId("request-count").textContent = `${counted(list.total, "request")}, ${list.unmatched} unmatched`;
}
