import { readContract } from "../../formats/moco/read.js";
import { itemsWithPlaces } from "../../formats/moco/read-values.js";
import { parseJson } from "../../json/parse.js";
import { Place, SourceText } from "../../json/place.js";
import { isUserWritten } from "../../load/container.js";
import type { Contract } from "../../model/contract.js";
import { type ContractDefinition, FAULTS } from "../../model/definition.js";
import { contractParts, referencedFiles } from "../../model/walk.js";
import { findServingDefects } from "../../respond/inspect.js";
import { MocozError, UsageError } from "../../util/errors.js";
import { didYouMean } from "../../util/wording.js";
import type { MockEngine } from "../engine.js";
import type { MockRoute } from "../mock-route.js";
import { listScenarioViews } from "./views.js";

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

/** Reads contracts that came over the network. They may neither touch a file nor call another server. */
export function readUntrusted(text: string): Contract[] {
  const written = itemsWithPlaces(
    parseJson(text, { lenient: true }) as ContractDefinition,
    new Place(new SourceText("(added)", text)),
  );
  const contracts = written.flatMap(([definition, at]) => readContract(definition, at, { folders: { roots: [] } }));
  for (const contract of contracts) {
    const parts = contractParts(contract);
    // A named group of recordings may be stored in a tape file that another contract names.
    if (
      referencedFiles(contract).length > 0 ||
      parts.some((part) => "recording" in part && part.recording.group !== "")
    ) {
      throw new UsageError("A contract that is added through the API cannot use files, tapes or groups of recordings.");
    }
    if (contract.events.length > 0 || parts.some(({ kind }) => kind === "proxy")) {
      throw new UsageError("A contract that is added through the API cannot call other servers.");
    }
    const [defect] = findServingDefects(contract);
    if (defect) throw new UsageError(defect.message);
  }
  if (contracts.length === 0) throw new UsageError("Send a contract, or a list of them, as JSON.");
  return contracts;
}
