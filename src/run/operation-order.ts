import { isSafeMethod } from "../http/text.js";
import { findIdLinks } from "../openapi/created-ids.js";
import { unlessUnreadable } from "../openapi/document.js";
import type { Operation } from "../openapi/operations.js";
import { operationOrigin } from "../openapi/origin.js";
import { groupBy } from "../util/collections.js";
import { sortAfterDependencies } from "./flow-order.js";
import type { PlanStep } from "./step.js";

// Orders the steps that come from an OpenAPI document, so that what an operation needs exists when it runs.

const operationOf = ({ contract }: PlanStep): Operation | undefined => operationOrigin(contract)?.operation;

/** Creation comes first and deletion last. Other changes come after the reads, because they may rename what is read. */
function rankOf(operation: Operation, creators: ReadonlySet<Operation>): number {
  const { method, path } = operation;
  const depth = path.split("{").length - 1;
  if (method === "DELETE") return 400 - depth;
  if (isSafeMethod(method)) return 100;
  const declaresCreation = unlessUnreadable(() => operation.read().responses).some(({ code }) => code === "201");
  return creators.has(operation) || declaresCreation || (method === "POST" && depth === 0) ? depth : 200;
}

function dependsOn(step: PlanStep, other: PlanStep): boolean {
  const reached = new Set([step]);
  for (const each of reached) for (const { source } of each.idSources) reached.add(source);
  return reached.has(other);
}

function orderDocument(steps: readonly PlanStep[]): PlanStep[] {
  const verified = groupBy(
    steps.filter(({ skip }) => skip === undefined),
    (step) => operationOf(step) as Operation,
  );
  const links = findIdLinks([...verified.keys()]);
  // A named example gives its own values, which are meant for data that the provider has already.
  for (const link of links)
    for (const source of verified.get(link.from) ?? [])
      for (const step of verified.get(link.to)?.filter(({ contract }) => operationOrigin(contract)?.role === "main") ??
        []) {
        if (dependsOn(source, step)) continue;
        step.idSources.push({ source, link });
        source.givesIds = true;
      }
  const creators = new Set(links.map(({ from }) => from));
  const ranks = new Map(
    Array.from(groupBy(steps, (step) => operationOf(step) as Operation).keys(), (each) => [
      each,
      rankOf(each, creators),
    ]),
  );
  const rank = (step: PlanStep): number => ranks.get(operationOf(step) as Operation) ?? 0;
  return sortAfterDependencies(
    steps.toSorted((a, b) => rank(a) - rank(b)),
    ({ idSources }) => idSources.map(({ source }) => source),
  );
}

export function orderOperations(steps: readonly PlanStep[]): readonly PlanStep[] {
  if (!steps.some(operationOf)) return steps;
  const byDocument = groupBy(steps, (step) => operationOf(step)?.document ?? step);
  return [...byDocument].flatMap(([key, own]) => (key === own[0] ? own : orderDocument(own)));
}
