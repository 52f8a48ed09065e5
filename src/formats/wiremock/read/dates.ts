import { readDate } from "../../../languages/calendar.js";
import type { RequestDefinition } from "../../../model/definition.js";
import type { MappingNode } from "./mapping-node.js";

const BOUNDS = { before: "before", after: "after", equalToDateTime: "on" } as const;

export function readDateMatcher(matcher: MappingNode): RequestDefinition {
  const key = matcher.firstKey(["before", "after"]) ?? "equalToDateTime";
  const written = matcher.get(key).text()?.trim() ?? "";
  const [relative, ownOffset] = /^(?:now\b ?)?([+-]?\d+ +[a-z]+)?$/i.exec(written) ?? [];
  const start = relative
    ? "now"
    : (readDate(written)?.toISOString() ?? matcher.get(key).refuse(`"${written}" is not a date.`));
  const amount = matcher.get("expectedOffset").number();
  const offset = amount === undefined ? ownOffset : `${amount} ${matcher.get("expectedOffsetUnit").text() ?? "days"}`;
  const steps = [matcher.get("truncateExpected").text(), offset];
  if (matcher.get("applyTruncationLast").isTrue) steps.reverse();
  return {
    date: {
      [BOUNDS[key]]: [start, ...steps].filter(Boolean).join(", "),
      format: matcher.get("actualFormat").text(),
      truncate: matcher.get("truncateActual").text(),
    },
  };
}

/** Merges an `after` and a `before` into one condition, so that the verifier can build a date between them. */
export function mergeDateRange(requests: RequestDefinition[]): RequestDefinition[] {
  const from = requests.find(({ date }) => date?.after)?.date;
  const to = requests.find(({ date }) => date?.before)?.date;
  if (!from || !to || from === to || from.format !== to.format || from.truncate !== to.truncate) return requests;
  return [{ date: { ...from, ...to } }, ...requests.filter(({ date }) => date !== from && date !== to)];
}
