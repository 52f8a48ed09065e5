import { canonicalJson } from "../../../json/print.js";
import type { JsonObject } from "../../../json/value.js";
import type { Contract } from "../../../model/contract.js";
import type { Term, Vocabulary } from "../../../model/vocabulary.js";
import { compileShape } from "../../../shape/compile.js";
import type { Shape } from "../../../shape/shape.js";
import { includes } from "../../../solver/shape-set.js";
import { type Finding, findingAt } from "../../finding.js";
import { openSchema } from "./open-schema.js";

/** The main contract and the declaration of each operation, by its method and path. */
function indexOperations(contracts: readonly Contract[]): Map<string, { contract: Contract; vocabulary: Vocabulary }> {
  const mains = contracts.flatMap((contract) =>
    contract.vocabulary && !contract.unprompted ? [{ contract, vocabulary: contract.vocabulary() }] : [],
  );
  return new Map(mains.map((main) => [main.vocabulary.route, main]));
}

function isSafe(old: Term, now: Term, { at }: Contract): boolean {
  if (old.style !== undefined && now.style !== old.style) return false;
  if ((now.isSaid && now.name === old.name) || canonicalJson(old.schema) === canonicalJson(now.schema)) return true;
  const shapeOf = (...schemas: JsonObject[]): Shape =>
    compileShape(
      undefined,
      schemas.map((schema) => ({ path: "$", schema, at })),
      { at },
    );
  if (old.side === "request")
    return includes(shapeOf(now.schema), shapeOf(old.schema, old.keys?.() ?? {})).kind === "yes";
  return includes(shapeOf(openSchema(old.schema)), shapeOf(now.schema)).kind === "yes";
}

function describeUnprovedChanges(old: Vocabulary, now: Vocabulary, contract: Contract): string[] {
  const elements = new Map(now.terms.map((element) => [element.name, element]));
  return old.terms.flatMap((element) => {
    const successor = [element.name, ...(element.instead ?? [])].map((name) => elements.get(name)).find(Boolean);
    if (!successor) return element.isNeeded ? [`${element.name} is gone`] : [];
    if (isSafe(element, successor, contract)) return [];
    return [
      successor.name === element.name ? `${element.name} has changed` : `${element.name} is now ${successor.name}`,
    ];
  });
}

/**
 * Contracts do not model everything in an OpenAPI operation, such as its security, so comparing them cannot reveal a
 * change to the rest. Such a change is reported as not compared unless it is proved safe. Operations that already have
 * a finding are skipped.
 */
export function findUnmodelledChanges(
  old: readonly Contract[],
  now: readonly Contract[],
  findings: readonly Finding[],
): Finding[] {
  const successors = indexOperations(now);
  const reported = new Set(findings.map(({ contract }) => contract?.vocabulary?.().route));
  return [...indexOperations(old)].flatMap(([route, { contract, vocabulary }]) => {
    const successor = reported.has(route) ? undefined : successors.get(route);
    const changes = successor ? describeUnprovedChanges(vocabulary, successor.vocabulary, contract).join("; ") : "";
    if (!successor || changes === "") return [];
    const message = `${changes.charAt(0).toUpperCase()}${changes.slice(1)}. That may break a consumer, and the mock cannot show it.`;
    return [findingAt(contract, "warning", message, { position: successor.contract.at.position() })];
  });
}
