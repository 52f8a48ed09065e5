import type { ContractDetail, ContractSummary, FaultName, RuleView } from "../server/admin/api-types.js";
import { api } from "./api.js";
import { counted, element, span, updateChildren, updateSelect } from "./dom.js";

const FAULTS: Record<FaultName, string> = {
  reset: "reset the connection",
  empty: "close with no answer",
  cut: "cut the answer short",
  garbage: "send garbage",
  hang: "never answer",
};

export interface ContractRow {
  item: HTMLElement;
  update(contract: ContractSummary): void;
}

function createTags({
  due,
  answers,
  fault,
  pinned,
  ruleCount,
  warnings = [],
  findings = [],
}: ContractSummary): HTMLElement[] {
  const errors = findings.filter(({ severity }) => severity === "error").length;
  const others = warnings.length + findings.length - errors;
  const tags = [
    due === true && span("tag good", "due"),
    due === false && span("tag", "waiting"),
    answers === true && span("tag good", "answers"),
    answers === false && span("tag", "other state"),
    pinned && span("tag", "pinned"),
    fault && span("tag bad", fault),
    ruleCount && span("tag", counted(ruleCount, "rule")),
    errors && span("tag bad", counted(errors, "error")),
    others && span("tag warning", counted(others, "warning")),
  ];
  return tags.filter((tag) => tag instanceof HTMLElement);
}

function createTitle({ description, route, query, operation, given }: ContractSummary): HTMLElement[] {
  const address = query === undefined ? route : `${route}?${query}`;
  const url = operation === undefined ? address : `${address} ${operation}`;
  const parts = description === route ? [span("name", url)] : [span("name", description), span("route quiet", url)];
  return given.length > 0 ? [...parts, span("given quiet", `given ${given.join(", ")}`)] : parts;
}

function describeContract({ file, line, after, scenario }: ContractSummary): string {
  const facts = [
    `${file}:${line}`,
    after && `after ${after.join(" or ")}`,
    scenario &&
      `scenario ${scenario.name}: ${scenario.state ?? "any state"}${scenario.next ? ` → ${scenario.next}` : ""}`,
  ];
  return facts.filter(Boolean).join(" · ");
}

const listProblems = ({ warnings = [], findings = [] }: ContractSummary): HTMLElement[] =>
  [...findings, ...warnings].map((problem) => {
    const className = "severity" in problem && problem.severity === "error" ? "problem bad" : "problem warning";
    return element("p", { className }, `Line ${problem.line}: ${problem.message}`);
  });

const ruleRow = ({ on, path, rule }: RuleView): HTMLElement =>
  element("tr", {}, element("td", { className: "quiet" }, on), element("td", {}, path), element("td", {}, rule));

/** The admin API can also pin a status that none of the contract's responses has. */
function updatePin(select: HTMLSelectElement, { responses, pinned }: ContractSummary): void {
  const options = responses.map((status, index): [string, string] => [String(index), `${index + 1}: ${status}`]);
  const value = pinned && ("index" in pinned ? String(pinned.index) : `status ${pinned.status}`);
  updateSelect(select, [["", "as written"], ...options], value ?? "", ", with no body");
}

/** A row belongs to one contract's id. Everything else in it is updated in place, so that it stays open and focused. */
export function createRow(id: number, changed: () => Promise<void>): ContractRow {
  const change = (body: object): Promise<void> => api(`contracts/${id}`, "PATCH", body).then(changed);
  const toggle = element("input", { type: "checkbox", role: "switch" });
  toggle.onchange = () => change({ enabled: toggle.checked });
  const pin = element("select");
  pin.onchange = () => {
    const [, status] = pin.value.split(" ");
    void change(status ? { status: Number(status) } : { response: pin.value === "" ? null : Number(pin.value) });
  };
  const fault = element("select");
  fault.onchange = () => change({ fault: fault.value || null });

  const title = span("title", "");
  const tags = span("tags", "");
  const hits = span("quiet hits", "");
  const facts = element("p", { className: "quiet" });
  const problems = element("div");
  const rules = element("table", { ariaLabel: "Rules" });
  const source = element("pre", { className: "source" });
  const pinLabel = element("label", {}, "Answer ", pin);
  const controls = element("p", { className: "controls" }, pinLabel, element("label", {}, "Fault ", fault));
  const summary = element("summary", {}, title, element("span", { className: "end" }, tags, hits));
  const details = element("details", {}, summary, facts, problems, controls, rules, source);
  const showDetail = async (): Promise<void> => {
    const detail = details.open ? await api<ContractDetail>(`contracts/${id}`) : undefined;
    if (!detail) return;
    updateChildren(rules, detail.rules.map(ruleRow));
    updateChildren(source, [detail.text ?? detail.source]);
  };
  details.ontoggle = showDetail;

  const item = element("li", {}, toggle, details);
  const update = (contract: ContractSummary): void => {
    item.className = contract.enabled ? "" : "off";
    toggle.checked = contract.enabled;
    // A message is not served over HTTP, so it cannot be switched off, pinned or given a fault.
    toggle.style.visibility = contract.isMessage ? "hidden" : "";
    controls.hidden = contract.isMessage === true;
    toggle.ariaLabel = `Serve ${contract.description}`;
    pinLabel.hidden = contract.responses.length < 2 && !contract.pinned;
    updatePin(pin, contract);
    updateSelect(fault, [["", "as written"], ...Object.entries(FAULTS)], contract.fault ?? "");
    updateChildren(title, createTitle(contract));
    updateChildren(tags, createTags(contract));
    updateChildren(hits, [counted(contract.hits, "hit")]);
    updateChildren(facts, [describeContract(contract)]);
    updateChildren(problems, listProblems(contract));
    void showDetail();
  };
  return { item, update };
}
