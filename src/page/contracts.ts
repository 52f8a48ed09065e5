import type { ContractList, ContractSummary, ScenarioView } from "../server/admin/api-types.js";
import { api } from "./api.js";
import { type ContractRow, createRow } from "./contract-row.js";
import { byId, counted, element, option, updateChildren } from "./dom.js";

/** The server searches, and only a page of rows is ever in the document, so 10,000 contracts cost no more than 100. */
const PAGE_SIZE = 100;

let rows = new Map<string, ContractRow>();
let shown = PAGE_SIZE;
let latestRequest = 0;

function showStates({ state, states }: ContractList): void {
  const select = byId<HTMLSelectElement>("state");
  byId("state-choice").hidden = states.length === 0;
  updateChildren(select, [option("", "the first of each"), ...states.map((name) => option(name))]);
  select.value = state ?? "";
}

function scenarioChoice({ name, states }: ScenarioView): HTMLElement {
  const select = element("select", {}, ...states.map((state) => option(state)));
  select.onchange = () => api("scenarios", "PUT", { name, state: select.value }).then(refreshContracts);
  return element("label", {}, `Scenario ${name} `, select);
}

function showScenarios({ scenarios = [] }: ContractList): void {
  updateChildren(byId("scenarios"), scenarios.map(scenarioChoice));
  for (const [index, select] of byId("scenarios").querySelectorAll("select").entries())
    select.value = scenarios[index]?.state ?? "";
}

function showWarnings({ warnings = [] }: ContractList): void {
  byId("warnings").hidden = warnings.length === 0;
  updateChildren(byId("warning-count"), [`${counted(warnings.length, "warning")} from loading the files`]);
  const lines = warnings.map(({ file, line, message }) => element("p", {}, `${file}:${line}: ${message}`));
  updateChildren(byId("warning-list"), lines);
}

/** The fields that a row cannot update. If one of them changes, the row is built again. */
const rowKey = ({ id, description, route, responses }: ContractSummary): string =>
  JSON.stringify([id, description, route, responses]);

/** Rows are updated in place, so that the focus and an open row survive. */
function showRows({ contracts, total }: ContractList): void {
  const before = rows;
  rows = new Map();
  for (const contract of contracts) {
    const row = before.get(rowKey(contract)) ?? createRow(contract, refreshContracts);
    row.update(contract);
    rows.set(rowKey(contract), row);
  }
  if ([...rows.keys()].join() !== [...before.keys()].join())
    byId("contracts").replaceChildren(...Array.from(rows.values(), ({ item }) => item));
  const isPart = total > rows.size;
  byId("contract-count").textContent = isPart ? `${rows.size} of ${total.toLocaleString("en")}` : String(total);
  byId("more").hidden = !isPart;
}

export async function refreshContracts(): Promise<void> {
  const requestNumber = ++latestRequest;
  const query = new URLSearchParams({ q: byId<HTMLInputElement>("search").value, limit: String(shown) });
  const list = await api<ContractList>(`contracts?${query}`);
  if (!list || requestNumber !== latestRequest) return;
  for (const draw of [showRows, showStates, showScenarios, showWarnings]) draw(list);
}

export function showContracts(pages: "first" | "next"): Promise<void> {
  shown = pages === "first" ? PAGE_SIZE : shown + PAGE_SIZE;
  return refreshContracts();
}
