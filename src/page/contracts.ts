import type { ContractDetail, ContractList, ContractSummary } from "../server/admin/api-types.js";
import { api } from "./api.js";
import { byId, counted, element, span } from "./dom.js";

/** The server searches, and only a page of rows is ever in the document, so 10,000 contracts cost no more than 100. */
const PAGE = 100;

interface Row {
  item: HTMLElement;
  update(contract: ContractSummary): void;
}

let rows = new Map<string, Row>();
let shown = PAGE;
let latest = 0;

function createRow({ id, description, route, file, line, given, responses }: ContractSummary): Row {
  const change = async (body: object): Promise<void> => {
    await api(`contracts/${id}`, "PATCH", body);
    await refreshContracts();
  };
  const toggle = element("input", { type: "checkbox", role: "switch", ariaLabel: `Serve ${description}` });
  toggle.onchange = () => change({ enabled: toggle.checked });
  const options = responses.map((status, index) =>
    element("option", { value: String(index) }, `${index + 1}: ${status}`),
  );
  const pin = element("select", {}, element("option", { value: "" }, "as written"), ...options);
  pin.onchange = () => change({ response: pin.value === "" ? null : Number(pin.value) });
  const hits = span("quiet end", "");
  const source = element("pre");
  const details = element(
    "details",
    {},
    element("summary", {}, span("name", description), description !== route && span("route quiet", route), hits),
    element("p", { className: "quiet" }, `${file}:${line}${given.length > 0 ? ` · given ${given.join(", ")}` : ""}`),
    responses.length > 1 && element("label", {}, "Answer ", pin),
    source,
  );
  const showSource = async (): Promise<void> => {
    if (details.open) source.textContent = (await api<ContractDetail>(`contracts/${id}`))?.source ?? "";
  };
  details.ontoggle = showSource;
  const item = element("li", {}, toggle, details);
  const update = (contract: ContractSummary): void => {
    toggle.checked = contract.enabled;
    pin.value = contract.pinned && "index" in contract.pinned ? String(contract.pinned.index) : "";
    hits.textContent = counted(contract.hits, "hit");
    item.className = contract.enabled ? "" : "off";
    void showSource();
  };
  return { item, update };
}

function showStates({ state, states }: ContractList): void {
  const select = byId<HTMLSelectElement>("state");
  byId("state-choice").hidden = states.length === 0;
  if (Array.from(select.options, ({ value }) => value).join() !== ["", ...states].join()) {
    select.replaceChildren(
      element("option", { value: "" }, "the first of each"),
      ...states.map((name) => element("option", { value: name }, name)),
    );
  }
  select.value = state ?? "";
}

/** Rows are updated in place, so that the focus and an open row survive. */
export async function refreshContracts(): Promise<void> {
  const turn = ++latest;
  const list = await api<ContractList>(
    `contracts?${new URLSearchParams({ q: byId<HTMLInputElement>("search").value, limit: String(shown) })}`,
  );
  if (!list || turn !== latest) return;
  const before = [...rows.keys()].join();
  rows = new Map(
    list.contracts.map((contract) => {
      const key = JSON.stringify([
        contract.id,
        contract.description,
        contract.route,
        contract.line,
        contract.responses,
        contract.given,
      ]);
      const row = rows.get(key) ?? createRow(contract);
      row.update(contract);
      return [key, row];
    }),
  );
  if ([...rows.keys()].join() !== before)
    byId("contracts").replaceChildren(...Array.from(rows.values(), ({ item }) => item));
  byId("contract-count").textContent =
    list.total > rows.size ? `${rows.size} of ${list.total.toLocaleString("en")}` : String(list.total);
  byId("more").hidden = list.total <= rows.size;
  showStates(list);
}

export function showContracts(pages: "first" | "next"): Promise<void> {
  shown = pages === "first" ? PAGE : shown + PAGE;
  return refreshContracts();
}
