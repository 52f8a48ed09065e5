import type { Place, Position } from "../json/place.js";
import { isUserWritten } from "../load/container.js";
import { routeName } from "../model/conditions.js";
import type { Contract } from "../model/contract.js";
import { graphqlConditions, isGraphql } from "../model/walk.js";
import { changeRequest } from "../requests/request-parts.js";
import { Simulator } from "../simulate/simulator.js";
import { toArray } from "../util/collections.js";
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

const OPERATION = /^(?:([a-z]+) +)?(\/[^?]*)/i;

/** Returns a test for the contracts of an operation such as `GET /orders/{id}`. The method may be left out. */
function operationTest(operation: string): (contract: Contract, simulator: Simulator) => boolean {
  const [, method, path] = OPERATION.exec(operation.trim()) ?? [];
  if (path === undefined) return () => false;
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

/** A message is named by its description or its channel. */
const isMessageNamed = ({ message, description }: Contract, name: string): boolean =>
  message !== undefined && [description, message.channel].includes(name);

/** A GraphQL operation is named by its own name or by one of its top fields, and may have `query` or `mutation` in front. */
const isQueryNamed = (contract: Contract, operation: string): boolean =>
  graphqlConditions(contract).some(({ query: { type, name, selection } }) =>
    [...toArray(name), ...selection.fields.map((field) => field.name)].some((each) =>
      [each, `${type} ${each}`].includes(operation.trim()),
    ),
  );

/** The uses of an operation or a message, or of a field in its bodies, among the given versions. */
export function findUses(
  registry: Registry,
  versions: readonly SelectedVersion[],
  operation: string,
  field: string | undefined,
): ContractUse[] {
  const isOfOperation = operationTest(operation);
  const find = field === undefined ? ({ at }: Contract): Place => at : fieldFinder(field);
  const named = versions.flatMap((version) => {
    const { contracts } = loadStoredSet(registry, version.set, version).loaded;
    const simulator = new Simulator(contracts);
    const isNamed = (contract: Contract): boolean =>
      contract.message
        ? isMessageNamed(contract, operation)
        : isQueryNamed(contract, operation) || isOfOperation(contract, simulator);
    return contracts
      .filter((contract) => isUserWritten(contract) && isNamed(contract))
      .map((contract) => ({ version, contract }));
  });
  if (named.length === 0 && !OPERATION.test(operation.trim()))
    throw new UsageError(
      `"${operation}" is not an operation, such as "GET /orders/{id}", nor a consumer's GraphQL operation, nor the description or channel of a consumer's message.`,
    );
  if (
    /^[A-Z]\w*\./.test(field ?? "") &&
    named.some(({ contract }) => isGraphql(contract)) &&
    !named.some(({ contract }) => find(contract))
  )
    throw new UsageError(
      `Contracts do not name GraphQL types. In place of ${field}, give a path of fields, such as order.total.`,
    );
  return named.flatMap(({ version, contract }) => {
    const position = find(contract)?.position("key");
    return position ? { version, description: contract.description, position } : [];
  });
}
