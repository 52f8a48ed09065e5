import { sortedJson } from "../../json/print.js";
import type { JsonObject } from "../../json/value.js";
import type { Contract } from "../../model/model.js";
import type { Term, Vocabulary } from "../../model/vocabulary.js";
import { compileShape } from "../../shape/compile.js";
import type { Shape } from "../../shape/shape.js";
import { includes } from "../../solver/includes.js";
import { type Finding, findingAt } from "../finding.js";
import { asConsumersRead } from "./reading.js";

/** The main contract and the declaration of each operation, by its method and path. */
function operationsIn(contracts: readonly Contract[]): Map<string, { contract: Contract; vocabulary: Vocabulary }> {
  const mains = contracts.flatMap((contract) =>
    contract.vocabulary && !contract.unprompted ? [{ contract, vocabulary: contract.vocabulary() }] : [],
  );
  return new Map(mains.map((main) => [main.vocabulary.route, main]));
}

function isSafe(old: Term, now: Term, { at }: Contract): boolean {
  if (old.style !== undefined && now.style !== old.style) return false;
  if ((now.isSaid && now.name === old.name) || sortedJson(old.schema) === sortedJson(now.schema)) return true;
  const shapeOf = (...schemas: JsonObject[]): Shape =>
    compileShape(
      undefined,
      schemas.map((schema) => ({ path: "$", schema, at })),
      { at },
    );
  if (old.side === "request")
    return includes(shapeOf(now.schema), shapeOf(old.schema, old.keys?.() ?? {})).kind === "yes";
  return includes(shapeOf(asConsumersRead(old.schema)), shapeOf(now.schema)).kind === "yes";
}

function doubtsOf(old: Vocabulary, now: Vocabulary, contract: Contract): string[] {
  const terms = new Map(now.terms.map((term) => [term.name, term]));
  return old.terms.flatMap((term) => {
    const successor = [term.name, ...(term.instead ?? [])].map((name) => terms.get(name)).find(Boolean);
    if (!successor) return term.isNeeded ? [`${term.name} is gone`] : [];
    if (isSafe(term, successor, contract)) return [];
    return [successor.name === term.name ? `${term.name} has changed` : `${term.name} is now ${successor.name}`];
  });
}

/**
 * Contracts do not model everything in an OpenAPI operation, such as its security, so comparing them cannot reveal a
 * change to the rest. Such a change is reported as not compared unless it is proved safe. Operations that already have
 * a finding are skipped.
 */
export function unsaidChanges(
  old: readonly Contract[],
  now: readonly Contract[],
  findings: readonly Finding[],
): Finding[] {
  const successors = operationsIn(now);
  const judged = new Set(findings.map(({ contract }) => contract?.vocabulary?.().route));
  return [...operationsIn(old)].flatMap(([route, { contract, vocabulary }]) => {
    const successor = judged.has(route) ? undefined : successors.get(route);
    const doubts = successor ? doubtsOf(vocabulary, successor.vocabulary, contract).join("; ") : "";
    if (!successor || doubts === "") return [];
    const message = `${doubts.charAt(0).toUpperCase()}${doubts.slice(1)}. That may break a consumer, and the mock cannot show it.`;
    return [findingAt(contract, "warning", message, { position: successor.contract.at.position() })];
  });
}
