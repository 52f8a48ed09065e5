import type { RequestDefinition } from "../../../model/definition.js";
import { STATE_HEADER } from "../../../model/state-header.js";
import { groupBy } from "../../../util/collections.js";
import { patternFor } from "../../literal.js";
import type { Operation } from "../document/operation.js";
import { TEMPLATE } from "./uri.js";

/** How an operation is told from others with its method and path, as in `/items#files` and `/items#folders`. */
export interface Namesakes {
  /** It lets a request pass that names a later one as its state. */
  yielding: RequestDefinition;
  /** What a request needs to get past the earlier ones. */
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
