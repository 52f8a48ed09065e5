import type { Place } from "../../json/place.js";
import type { DurationDefinition } from "../../model/definition.js";
import { didYouMean } from "../../util/wording.js";
import { isLongForm, isSet, refuse } from "./read-values.js";
import type { FormatSchema } from "./schema-builders.js";
import { fields, ofTypes, string } from "./schema-builders.js";

export const DURATION_FIELDS: Record<string, FormatSchema> = {
  duration: ofTypes("number string", "How many."),
  unit: string("From nanosecond to day. The default is millisecond."),
};

export const DURATION_DEFS: Record<string, FormatSchema> = {
  duration: ofTypes(
    "number string object",
    "Milliseconds, or a duration with a unit.",
    fields(DURATION_FIELDS, ["duration"]),
  ),
};

const UNITS = new Map(
  Object.entries({
    nanosecond: 1e-6,
    microsecond: 1e-3,
    millisecond: 1,
    second: 1e3,
    minute: 6e4,
    hour: 36e5,
    day: 864e5,
  }),
);

export function readDuration(value: DurationDefinition | null | undefined, at: Place): number | undefined {
  if (!isSet(value)) return undefined;
  const { duration, unit } = isLongForm(value) ? value : { duration: value, unit: undefined };
  const name = unit?.trim().toLowerCase().replace(/s$/, "") ?? "millisecond";
  const scale =
    UNITS.get(name) ?? refuse(at.child("unit"), `Unknown unit "${unit}".${didYouMean(name, UNITS.keys(), 20)}`);
  const count = String(duration).trim() === "" ? Number.NaN : Number(String(duration));
  return count >= 0 && Number.isFinite(count)
    ? count * scale
    : refuse(at, `A duration is a number of 0 or more, not "${duration}".`);
}
