import type { Place, Position } from "../json/place.js";
import { isUserWritten } from "../load/container.js";
import { routeName } from "../model/conditions.js";
import type { Contract } from "../model/contract.js";
import { changeRequest } from "../requests/request-parts.js";
import { Simulator } from "../simulate/simulator.js";
import { UsageError } from "../util/errors.js";
import { unlessUndecided } from "./coverage/participant.js";
import { fieldFinder } from "./named-fields.js";
import type { Registry } from "./registry.js";
import type { SelectedVersion } from "./selection.js";
import { loadStoredSet } from "./unpack.js";

/** A contract of a consumer's version that names an operation or a field. */
export interface ContractUse {
  version: SelectedVersion;
  description: string;
  position: Position;
}

/** Returns a test for the contracts of an operation such as `GET /orders/{id}`. The method may be left out. */
function operationTest(operation: string): (contract: Contract, simulator: Simulator) => boolean {
  const [, method, path] = /^(?:([a-z]+) +)?(\/[^?]*)/i.exec(operation.trim()) ?? [];
  if (path === undefined) throw new UsageError(`"${operation}" is not an operation, such as "GET /orders/{id}".`);
  const literals = path.split(/\{[^}]*\}|(?<=\/):\w+/);
  const template = new RegExp(`^${literals.map((text) => text.replace(/[^\w/]/g, "\\$&")).join("[^/]+")}/?$`);
  return (contract, simulator) => {
    const example = unlessUndecided(() => simulator.exampleRequest(contract));
    const [ownMethod = "", ownPath = ""] = routeName(contract.request).split(" ");
    const asked = method?.toUpperCase() ?? example?.method ?? ownMethod;
    if (!example) return asked === ownMethod.toUpperCase() && template.test(ownPath);
    // A contract's pattern may allow the path or the method, though its example has another.
    const target = template.test(example.path)
      ? example.target
      : `${encodeURI(literals.join("1"))}?${example.rawQuery}`;
    const mismatches = simulator.routeOf(contract).matcher.explain(changeRequest(example, { method: asked, target }));
    return (
      contract.role === "exchange" && mismatches.every(({ path: [part] }) => !/^(method|uri|target|any_of)$/.test(part))
    );
  };
}

/** The uses of an operation, or of a field in its bodies, among the given versions. */
export function findUses(
  registry: Registry,
  versions: readonly SelectedVersion[],
  operation: string,
  field: string | undefined,
): ContractUse[] {
  const isOfOperation = operationTest(operation);
  const find = field === undefined ? ({ at }: Contract): Place => at : fieldFinder(field);
  return versions.flatMap((version) => {
    const { contracts } = loadStoredSet(registry, version.set, version).loaded;
    const simulator = new Simulator(contracts);
    return contracts
      .filter((contract) => isUserWritten(contract) && isOfOperation(contract, simulator))
      .flatMap((contract) => {
        const position = find(contract)?.position("key");
        return position ? { version, description: contract.description, position } : [];
      });
  });
}
