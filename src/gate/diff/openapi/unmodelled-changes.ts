import { canonicalJson } from "../../../json/print.js";
import type { JsonObject } from "../../../json/value.js";
import type { Contract } from "../../../model/contract.js";
import { type Operation, routeOf } from "../../../openapi/operations.js";
import { operationOrigin } from "../../../openapi/origin.js";
import { compileShape } from "../../../shape/compile.js";
import type { Shape } from "../../../shape/shape.js";
import { includes } from "../../../solver/shape-set.js";
import { describeUndecided, type Finding, findingAt } from "../../finding.js";
import { openSchema } from "./consumer-schemas.js";
import { listElements, type OperationElement } from "./operation-elements.js";

/** The main contract of each operation that can be read, by the operation's method and path. */
function indexOperations(contracts: readonly Contract[]): Map<string, { contract: Contract; operation: Operation }> {
  const mains = contracts.flatMap((contract) => {
    const origin = operationOrigin(contract);
    const isReadable = contract.request.every(({ kind }) => kind !== "broken");
    return origin?.role === "main" && isReadable ? [{ contract, operation: origin.operation }] : [];
  });
  return new Map(mains.map((main) => [routeOf(main.operation), main]));
}

function isSafe(old: OperationElement, now: OperationElement, { at }: Contract): boolean {
  if (old.style !== undefined && now.style !== old.style) return false;
  if ((now.isModelled && now.name === old.name) || canonicalJson(old.schema) === canonicalJson(now.schema)) return true;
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

function describeUnprovedChanges(old: Operation, now: Operation, contract: Contract): string[] {
  const elements = new Map(listElements(now).map((element) => [element.name, element]));
  return listElements(old).flatMap((element) => {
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
  const reported = new Set(findings.map(({ contract }) => contract && operationOrigin(contract)?.operation));
  return [...indexOperations(old)].flatMap(([route, { contract, operation }]) => {
    const successor = reported.has(operation) ? undefined : successors.get(route);
    const changes = successor ? describeUnprovedChanges(operation, successor.operation, contract).join("; ") : "";
    if (!successor || changes === "") return [];
    const message = `${changes.charAt(0).toUpperCase()}${changes.slice(1)}. That may break a consumer, and the mock cannot show it.`;
    return [findingAt(contract, "warning", message, { position: successor.contract.at.position() })];
  });
}

/** Whether the solver gave up on the text of a parameter, which `findUnmodelledChanges` judges by its schema. */
export function isLeftToOperation({ severity, message, contract }: Finding, now: readonly Contract[]): boolean {
  const operation = contract && operationOrigin(contract)?.operation;
  const isAboutParameter = severity === "warning" && message.includes(describeUndecided("the parameter"));
  return operation !== undefined && isAboutParameter && indexOperations(now).has(routeOf(operation));
}
