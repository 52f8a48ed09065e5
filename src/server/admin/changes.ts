import { isUserWritten } from "../../load/container.js";
import { FAULTS } from "../../model/definition.js";
import { MocozError, UsageError } from "../../util/errors.js";
import { didYouMean } from "../../util/wording.js";
import type { MockEngine } from "../engine.js";
import type { MockRoute } from "../mock-route.js";
import { listScenarioViews } from "./insight.js";

// Changes to a running mock that both the admin API and the terminal console make.

export class NotFoundError extends MocozError {
  override name = "NotFoundError";
}

export function routeById(engine: MockEngine, id: number): MockRoute {
  const route = engine.router.routes.find((each) => each.id === id && isUserWritten(each.contract));
  if (!route) throw new NotFoundError(`There is no contract ${id}.`);
  return route;
}

function oneOf<T extends string>(kind: string, written: unknown, known: readonly T[]): T {
  const found = known.find((each) => each === written);
  if (found !== undefined) return found;
  const choice = known.length > 0 ? ` There are: ${known.join(", ")}.` : "";
  throw new UsageError(`There is no ${kind} ${JSON.stringify(written)}.${didYouMean(String(written), known)}${choice}`);
}

export const parseFault = (written: unknown): MockRoute["fault"] =>
  written === null || written === undefined ? undefined : oneOf("fault", written, FAULTS);

export function setScenarioState(engine: MockEngine, name: unknown, state: unknown): void {
  const scenarios = new Map(listScenarioViews(engine).map((each) => [each.name, each.states]));
  const known = oneOf("scenario", name, [...scenarios.keys()]);
  engine.progress.states.set(known, oneOf("state", state, scenarios.get(known) ?? []));
}
