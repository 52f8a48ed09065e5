import type { ContractDetail, ContractSummary, FaultName, RuleView } from "../server/admin/api-types.js";
import { api } from "./api.js";
import { counted, element, option, span, updateChildren } from "./dom.js";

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

function createTags({ due, fault, pinned, ruleCount, warnings }: ContractSummary): HTMLElement[] {
  const tags = [
    due === true && span("tag good", "due"),
    due === false && span("tag", "waiting"),
    pinned && span("tag", "pinned"),
    fault && span("tag bad", fault),
    ruleCount && span("tag", counted(ruleCount, "rule")),
    warnings && span("tag warning", counted(warnings.length, "warning")),
  ];
  return tags.filter((tag) => tag instanceof HTMLElement);
}

function describeContract({ file, line, given, after, scenario }: ContractSummary): string {
  const facts = [
    `${file}:${line}`,
    given.length > 0 && `given ${given.join(", ")}`,
    after && `after ${after.join(" or ")}`,
    scenario &&
      `scenario ${scenario.name}: ${scenario.state ?? "any state"}${scenario.next ? ` → ${scenario.next}` : ""}`,
  ];
  return facts.filter(Boolean).join(" · ");
}

const ruleRow = ({ on, path, rule }: RuleView): HTMLElement =>
  element("tr", {}, element("td", { className: "quiet" }, on), element("td", {}, path), element("td", {}, rule));

export function createRow(first: ContractSummary, changed: () => Promise<void>): ContractRow {
  const { id, description, route, responses } = first;
  const change = (body: object): Promise<void> => api(`contracts/${id}`, "PATCH", body).then(changed);
  const toggle = element("input", { type: "checkbox", role: "switch", ariaLabel: `Serve ${description}` });
  toggle.onchange = () => change({ enabled: toggle.checked });
  const answers = responses.map((status, index) => option(String(index), `${index + 1}: ${status}`));
  const pin = element("select", {}, option("", "as written"), ...answers);
  pin.onchange = () => change({ response: pin.value === "" ? null : Number(pin.value) });
  const faults = Object.entries(FAULTS).map(([name, effect]) => option(name, effect));
  const fault = element("select", {}, option("", "as written"), ...faults);
  fault.onchange = () => change({ fault: fault.value || null });

  const tags = span("tags end", "");
  const hits = span("quiet hits", "");
  const facts = element("p", { className: "quiet" });
  const warnings = element("div", { className: "warning" });
  const rules = element("table", { ariaLabel: "Rules" });
  const source = element("pre");
  const controls = element(
    "p",
    { className: "controls" },
    responses.length > 1 && element("label", {}, "Answer ", pin),
    element("label", {}, "Fault ", fault),
  );
  const title = [span("name", description), description !== route && span("route quiet", route), tags, hits];
  const details = element("details", {}, element("summary", {}, ...title), facts, warnings, controls, rules, source);
  const showDetail = async (): Promise<void> => {
    const detail = details.open ? await api<ContractDetail>(`contracts/${id}`) : undefined;
    if (!detail) return;
    updateChildren(rules, detail.rules.map(ruleRow));
    updateChildren(source, [detail.source]);
  };
  details.ontoggle = showDetail;

  const item = element("li", {}, toggle, details);
  const update = (contract: ContractSummary): void => {
    item.className = contract.enabled ? "" : "off";
    toggle.checked = contract.enabled;
    pin.value = contract.pinned && "index" in contract.pinned ? String(contract.pinned.index) : "";
    fault.value = contract.fault ?? "";
    updateChildren(tags, createTags(contract));
    updateChildren(hits, [counted(contract.hits, "hit")]);
    updateChildren(facts, [describeContract(contract)]);
    updateChildren(
      warnings,
      contract.warnings?.map(({ line, message }) => element("p", {}, `Line ${line}: ${message}`)) ?? [],
    );
    void showDetail();
  };
  return { item, update };
}
