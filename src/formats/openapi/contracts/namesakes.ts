import type { RequestDefinition } from "../../../model/definition.js";
import { STATE_HEADER } from "../../../model/state-header.js";
import { groupBy } from "../../../util/collections.js";
import { patternFor } from "../../literal.js";
import type { Operation } from "../document/operation.js";
import { TEMPLATE } from "./uri.js";

/**
 * Conditions that tell an operation from others with the same method and path, such as `/items#files` and
 * `/items#folders`. A request selects one by naming it in the state header.
 */
export interface Namesakes {
  /** Excludes the requests that name a later operation. */
  yielding: RequestDefinition;
  /** The header that a request needs to get past the earlier operations. */
  naming: RequestDefinition;
}

export function namesakesOf(operations: readonly Operation[]): Map<Operation, Namesakes> {
  const routeOf = ({ method, key }: Operation): string => `${method} ${key.replace(/#.*/, "").replace(TEMPLATE, "{}")}`;
  const found = new Map<Operation, Namesakes>();
  for (const group of groupBy(operations, routeOf).values()) {
    for (const [index, operation] of group.length > 1 ? group.entries() : []) {
      const later = group.slice(index + 1).map(({ title }) => patternFor(title));
      const match = `(?:${later.join("|")})(?: .*)?`;
      found.set(operation, {
        yielding: later.length > 0 ? { not: { headers: { [STATE_HEADER]: { match } } } } : {},
        naming: index > 0 ? { headers: { [STATE_HEADER]: operation.title } } : {},
      });
    }
  }
  return found;
}
