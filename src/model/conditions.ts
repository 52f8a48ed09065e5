import { Place } from "../json/place.js";
import { canonicalJson } from "../json/print.js";
import { fromPlain, isObject } from "../json/value.js";
import type { Condition, ValueCondition } from "./condition.js";
import type { Contract } from "./contract.js";
import { queryKey } from "./graphql.js";
import { messageName } from "./message.js";
import { allConditions, uriCondition } from "./walk.js";

export const isBodyCondition = (condition: Condition): boolean =>
  condition.kind === "value"
    ? ["text", "form", "jsonPath", "xpath"].includes(condition.field) && condition.operand !== "false"
    : ["json", "graphql", "xml", "bytes", "upload"].includes(condition.kind);

/** `METHOD /uri`, the name of a contract without a description. */
export function routeName(conditions: readonly Condition[]): string {
  const written = (field: string): string | undefined => {
    const found = conditions
      .map((each) => uriCondition(each) ?? each)
      .find((each): each is ValueCondition => each.kind === "value" && each.field === field);
    return typeof found?.operand === "string" ? found.operand : undefined;
  };
  const mounted = conditions.find((condition) => condition.kind === "mount")?.mount.prefix;
  return `${written("method") ?? (conditions.some(isBodyCondition) ? "POST" : "GET")} ${written("uri") ?? written("target") ?? mounted ?? "/"}`;
}

function literalConditions(condition: Condition): readonly Condition[] {
  if (condition.kind !== "any") return [condition];
  if (!condition.uri) return [{ ...condition, options: condition.options.map(withLiteralUris) }];
  return condition.options.at(-1) ?? [];
}

/** Keeps only the literal meaning of each uri. A uri that follows a link has one meaning, which stays. */
export const withLiteralUris = (conditions: readonly Condition[]): Condition[] => conditions.flatMap(literalConditions);

/** Whether a uri has a `?` or a percent escape, and so has both its usual meaning and Moco's literal one. */
export const hasUrlMeaning = (conditions: readonly Condition[]): boolean =>
  allConditions(conditions).some((each) => each.kind === "any" && each.uri !== undefined && each.options.length > 1);

/** A condition's data without its source positions. */
function withoutPlaces(value: unknown): unknown {
  if (Buffer.isBuffer(value)) return value.toString("base64");
  if (value instanceof Map) return withoutPlaces(Object.fromEntries(value));
  if (Array.isArray(value)) return value.map(withoutPlaces);
  if (!isObject(value)) return value;
  const members = Object.entries(value).filter(([, member]) => !((member as unknown) instanceof Place));
  return Object.fromEntries(members.map(([key, member]) => [key, withoutPlaces(member)]));
}

const dataKey = (data: unknown): string => canonicalJson(fromPlain(withoutPlaces(data)));

function conditionKey(condition: Condition): string {
  switch (condition.kind) {
    case "function":
    case "mount":
    case "broken":
      return `${condition.kind} ${condition.at}`;
    case "decoded":
      return dataKey({ decoded: condition.decoded.key(), first: requestKey(condition.first) });
    case "any":
      return dataKey({ any: condition.options.map(requestKey) });
    case "not":
      return dataKey({ not: requestKey(condition.conditions) });
    case "within":
      return dataKey({ ...condition, wanted: condition.wanted.map(requestKey) });
    case "json":
    case "xml":
      return dataKey({ ...condition, rules: (condition.rules ?? []).map(dataKey).sort() });
    case "graphql":
      return dataKey({ graphql: queryKey(condition.query), variables: conditionKey(condition.variables) });
    case "value":
      return dataKey(condition.field === "header" ? { ...condition, name: condition.name.toLowerCase() } : condition);
    default:
      return dataKey(condition);
  }
}

/** A string that is equal for requests with the same conditions, ignoring their order and the case of header names. */
const requestKey = (conditions: readonly Condition[]): string =>
  [...new Set(conditions.map(conditionKey))].sort().join("\n");

/** A string that is equal for contracts that match the same requests at the same point of a flow. */
export function matchKey({ request, after, scenario }: Contract): string {
  const flowPosition = [
    after.map(({ description }) => description).sort(),
    scenario?.state && [scenario.name, scenario.state],
  ];
  return `${requestKey(request)}\n${JSON.stringify(flowPosition)}`;
}

/** `METHOD /uri`, or the channel of a message. */
export const contractRoute = ({ message, request }: Contract): string =>
  message ? messageName(message) : routeName(request);
