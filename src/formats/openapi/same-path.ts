import type { RequestDefinition } from "../../model/definition.js";
import { STATE_HEADER } from "../../model/state-header.js";
import type { Operation } from "../../openapi/operations.js";
import { PATH_PARAMETER } from "../../openapi/path-template.js";
import { groupBy } from "../../util/collections.js";
import { literalPattern } from "../literal.js";

/**
 * Conditions that tell an operation from others with the same method and path, such as `/items#files` and
 * `/items#folders`. A request selects one by naming it in the state header.
 */
export interface SamePathConditions {
  /** Excludes the requests that name a later operation. */
  excludeLater: RequestDefinition;
  /** The header that a request needs to get past the earlier operations. */
  selectThis: RequestDefinition;
}

export function findSamePathOperations(operations: readonly Operation[]): Map<Operation, SamePathConditions> {
  const routeKey = ({ method, key }: Operation): string =>
    `${method} ${key.replace(/#.*/, "").replace(PATH_PARAMETER, "{}")}`;
  const found = new Map<Operation, SamePathConditions>();
  for (const group of groupBy(operations, routeKey).values()) {
    for (const [index, operation] of group.length > 1 ? group.entries() : []) {
      const later = group.slice(index + 1).map(({ title }) => literalPattern(title));
      const match = `(?:${later.join("|")})(?: .*)?`;
      found.set(operation, {
        excludeLater: later.length > 0 ? { not: { headers: { [STATE_HEADER]: { match } } } } : {},
        selectThis: index > 0 ? { headers: { [STATE_HEADER]: operation.title } } : {},
      });
    }
  }
  return found;
}
