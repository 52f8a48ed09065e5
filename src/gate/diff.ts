import type { Contract } from "../contract/model.js";
import { isWritten } from "../load/container.js";
import type { Route } from "../match/route.js";
import { Comparison } from "./diff/comparison.js";
import { Side } from "./diff/side.js";
import { type Finding, findingAt } from "./finding.js";

/** Holds each old contract against the new ones. An error is a breaking change, and a warning one that was not compared. */
export function diffContracts(oldContracts: readonly Contract[], newContracts: readonly Contract[]): Finding[] {
  const old = new Side(oldContracts);
  const now = new Side(newContracts);
  const comparison = new Comparison(old, now);
  const changes = comparison.run();
  const known = new Set(old.router.routes.map((route) => old.printOf(route).request));
  const isNew = (route: Route): boolean =>
    isWritten(route.contract) && !comparison.successors.has(route) && !known.has(now.printOf(route).request);
  const added = now.router.routes.filter(isNew);
  const message = oldContracts.length > 0 ? "This contract is new." : "This contract is new, in a first release.";
  return [...changes, ...added.map(({ contract }) => findingAt(contract, "note", message))];
}
