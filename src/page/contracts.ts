import type { ContractList } from "../server/admin/api-types.js";
import { api } from "./api.js";
import { type ContractRow, createRow } from "./contract-row.js";
import { arrangeChildren, byId, counted, element, updateChildren, updateSelect } from "./dom.js";

/** The server searches, and only a page of rows is ever in the document, so 10,000 contracts cost no more than 100. */
const PAGE_SIZE = 100;

let rows = new Map<number, ContractRow>();
let scenarioChoices = new Map<string, { label: HTMLElement; select: HTMLSelectElement }>();
let shown = PAGE_SIZE;
let latestRequest = 0;

const asOptions = (names: string[]): [string, string][] => names.map((name) => [name, name]);

function showStates({ state, states }: ContractList): void {
  byId("state-choice").hidden = states.length === 0;
  updateSelect(byId("state"), [["", "the first of each"], ["-", "no state"], ...asOptions(states)], state ?? "");
}

function createScenarioChoice(name: string): { label: HTMLElement; select: HTMLSelectElement } {
  const select = element("select", { ariaLabel: `Scenario ${name}` });
  select.onchange = () => api("scenarios", "PUT", { name, state: select.value }).then(() => refreshContracts());
  return { label: element("label", {}, `${name} `, select), select };
}

function showScenarios({ scenarios = [] }: ContractList): void {
  const before = scenarioChoices;
  scenarioChoices = new Map();
  for (const { name, state, states } of scenarios) {
    const choice = before.get(name) ?? createScenarioChoice(name);
    updateSelect(choice.select, asOptions(states), state, " (no longer in the files)");
    scenarioChoices.set(name, choice);
  }
  byId("scenario-box").hidden = scenarios.length === 0;
  updateChildren(byId("scenario-count"), [counted(scenarios.length, "scenario")]);
  arrangeChildren(
    byId("scenarios"),
    Array.from(scenarioChoices.values(), ({ label }) => label),
  );
}

function showProblems({ warnings = [], loadError, unchecked }: ContractList): void {
  byId("load-error").hidden = !loadError;
  updateChildren(byId("load-error-text"), [loadError?.message ?? ""]);
  byId("check").hidden = !unchecked;
  byId("warnings").hidden = warnings.length === 0;
  updateChildren(byId("warning-count"), [`${counted(warnings.length, "warning")} from loading the files`]);
  const lines = warnings.map(({ file, line, message }) => element("p", {}, `${file}:${line}: ${message}`));
  updateChildren(byId("warning-list"), lines);
}

function showRows({ contracts, total }: ContractList, search: string): void {
  const before = rows;
  rows = new Map();
  for (const contract of contracts) {
    const row = before.get(contract.id) ?? createRow(contract.id, () => refreshContracts());
    row.update(contract);
    rows.set(contract.id, row);
  }
  arrangeChildren(
    byId("contracts"),
    Array.from(rows.values(), ({ item }) => item),
  );
  const isPart = total > rows.size;
  byId("contract-count").textContent = isPart ? `${rows.size} of ${total.toLocaleString("en")}` : String(total);
  byId("more").hidden = !isPart;
  const nothing = search === "" ? "The mock has no contracts." : `No contract matches “${search}”.`;
  updateChildren(byId("no-contracts"), [total === 0 ? nothing : ""]);
}

export async function refreshContracts(runsCheck = false): Promise<void> {
  const requestNumber = ++latestRequest;
  const search = byId<HTMLInputElement>("search").value.trim();
  const query = new URLSearchParams({ q: search, limit: String(shown), check: String(runsCheck) });
  const list = await api<ContractList>(`contracts?${query}`);
  if (!list || requestNumber !== latestRequest) return;
  for (const draw of [showRows, showStates, showScenarios, showProblems]) draw(list, search);
}

export function showContracts(pages: "first" | "next"): Promise<void> {
  shown = pages === "first" ? PAGE_SIZE : shown + PAGE_SIZE;
  return refreshContracts();
}
