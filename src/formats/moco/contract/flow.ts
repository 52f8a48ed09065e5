// Reads and writes `after` and `scenario`, which make a contract depend on those served before it.

import type { Place } from "../../../json/place.js";
import type { Contract } from "../../../model/contract.js";
import type { ExchangeDefinition } from "../../../model/definition.js";
import { EMPTY, isSet, itemsWithPlaces, refuse } from "../read-values.js";
import type { FormatSchema } from "../schema-builders.js";
import { object, string, stringOrList } from "../schema-builders.js";

export const FLOW_SCHEMAS: Record<string, FormatSchema> = {
  after: stringOrList("The contract is due once the one with this description, or any of these, has been served."),
  scenario: object(
    "A state that contracts share.",
    {
      name: string("The name of the scenario."),
      state: string('The contract matches only in this state. The first is "Started".'),
      next: string("The state that follows its answer."),
    },
    ["name"],
  ),
};

type Flow = Pick<Contract, "after" | "scenario">;

export function readFlow({ after, scenario }: ExchangeDefinition, at: Place): Flow {
  if (Array.isArray(after) && after.length === 0) refuse(at.child("after"), '"after" needs at least one description.');
  return {
    after: isSet(after)
      ? itemsWithPlaces(after, at.child("after")).map(([written, place]) => ({
          description: written.trim(),
          at: place,
        }))
      : EMPTY,
    scenario: isSet(scenario)
      ? { name: scenario.name ?? "", state: scenario.state ?? undefined, next: scenario.next ?? undefined }
      : undefined,
  };
}

export function writeFlow({ after, scenario }: Flow): ExchangeDefinition {
  const descriptions = after.map(({ description }) => description);
  return { after: descriptions.length > 1 ? descriptions : descriptions[0], scenario };
}
