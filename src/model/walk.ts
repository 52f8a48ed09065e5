import type { Condition, GraphqlCondition, JsonCondition, UploadCondition, ValueCondition } from "./condition.js";
import type { Contract } from "./contract.js";
import type { FileRef } from "./file-ref.js";
import type { GraphqlQuery } from "./graphql.js";
import type { ResponsePart } from "./response-part.js";

/** Returns the conditions together with those that are nested in `any_of`, `not` and `within`. */
export function allConditions(conditions: readonly Condition[]): readonly Condition[] {
  if (!conditions.some(({ kind }) => kind === "any" || kind === "not" || kind === "within")) return conditions;
  return conditions.flatMap((condition) => {
    if (condition.kind === "any") return [condition, ...allConditions(condition.options.flat())];
    if (condition.kind === "within") return [condition, ...allConditions(condition.wanted.flat())];
    return condition.kind === "not" ? [condition, ...allConditions(condition.conditions)] : [condition];
  });
}

/** Returns the condition on the `uri` as the contract writes it, if this is that condition. */
export function uriCondition(condition: Condition): ValueCondition | undefined {
  if (condition.kind === "any") return condition.uri;
  return condition.kind === "value" && condition.field === "uri" ? condition : undefined;
}

function partsInside(part: ResponsePart): ResponsePart[] | undefined {
  if (part.kind === "limit") return [...part.allowed, ...(part.limited ?? [])];
  if (part.kind === "replay") return part.modifier;
  return "items" in part ? part.items.flat() : undefined;
}

/** Returns the parts together with those that are nested in `seq`, `cycle`, `one_of`, `limit` and `replay`. */
export function allParts(parts: readonly ResponsePart[]): readonly ResponsePart[] {
  if (!parts.some(partsInside)) return parts;
  return parts.flatMap((part) => [part, ...allParts(partsInside(part) ?? [])]);
}

export function contractConditions({ request, verify, websocket }: Contract): readonly Condition[] {
  if (!websocket && verify.request.length === 0) return allConditions(request);
  const messages = [...(websocket?.pings ?? []), ...(websocket?.sessions ?? [])].flatMap((session) => session.request);
  return allConditions([...request, ...verify.request, ...messages]);
}

/** The parts of a contract's response, of its event calls and of its WebSocket messages. */
export function contractParts({ response, events, websocket }: Contract): readonly ResponsePart[] {
  if (!websocket && events.length === 0) return allParts(response);
  const calls = events.flatMap((event) => event.calls).flatMap((call) => call.parts);
  const sessions = [...(websocket?.pings ?? []), ...(websocket?.sessions ?? [])];
  const messages = [websocket?.connected, ...sessions.flatMap(({ reply, broadcast }) => [reply, broadcast?.body])];
  return allParts([...response, ...calls, ...messages.filter((body) => body !== undefined)]);
}

export interface FileUse {
  /** `prefix` is the fixed start of a templated file name. The mock itself writes a `saved` file, such as a tape. */
  use: "body" | "folder" | "prefix" | "saved";
  file: FileRef;
}

function sourceOf(condition: Condition): JsonCondition["sample"] | UploadCondition["content"] {
  if (condition.kind === "value") return condition.operand;
  if (condition.kind === "upload") return condition.content;
  if (condition.kind === "graphql") return condition.file;
  return "sample" in condition ? condition.sample : undefined;
}

function fileInCondition(condition: Condition): FileUse | undefined {
  if (condition.kind === "mount") return { use: "folder", file: condition.mount.dir };
  const source = sourceOf(condition);
  return typeof source === "object" && "folders" in source ? { use: "body", file: source } : undefined;
}

/** Returns the literal text before the first expression of a FreeMarker or Handlebars template. */
export const templatePrefix = (template: string): string => template.split(/\$\{|<[#@]|\{\{/)[0] ?? "";

function fileInPart(part: ResponsePart): FileUse | undefined {
  if (part.kind === "sse") return "folders" in part.events ? { use: "body", file: part.events } : undefined;
  if (part.kind === "proxy") return part.forward.saved && { use: "saved", file: part.forward.saved.file };
  if ("recording" in part) return part.recording.tape && { use: "saved", file: part.recording.tape };
  if (part.kind !== "body" || part.content.kind !== "file") return undefined;
  const { name, folders } = part.content;
  if (name.kind === "literal") return { use: "body", file: { name: name.text, folders, at: name.at } };
  return { use: "prefix", file: { name: templatePrefix(name.source), folders, at: name.at } };
}

export const referencedFiles = (contract: Contract): FileUse[] =>
  [...contractConditions(contract).map(fileInCondition), ...contractParts(contract).map(fileInPart)].filter(
    (use) => use !== undefined,
  );

export function containsFunction(contract: Contract): boolean {
  const isComputed = (part: ResponsePart): boolean =>
    part.kind === "body" && (part.content.kind === "function" || part.transform !== undefined);
  return (
    contractConditions(contract).some(({ kind }) => kind === "function") || contractParts(contract).some(isComputed)
  );
}

/** Returns the conditions with every option of `any_of` included. Conditions under `not` are not included. */
export const positiveConditions = (conditions: readonly Condition[]): Condition[] =>
  conditions.flatMap((condition) =>
    condition.kind === "any" ? positiveConditions(condition.options.flat()) : [condition],
  );

export const graphqlConditions = ({ request }: Contract): GraphqlCondition[] =>
  positiveConditions(request).filter((condition) => condition.kind === "graphql");

export const isGraphql = (contract: Contract): boolean => graphqlConditions(contract).length > 0;

/** The condition on JSON that a condition is or has: that on a body, or that on the variables of a GraphQL request. */
export function jsonConditionIn(condition: Condition): JsonCondition | undefined {
  if (condition.kind === "graphql") return condition.variables;
  return condition.kind === "json" ? condition : undefined;
}

/** Returns a contract whose GraphQL queries are written in it, with the text that `print` gives, and not in files. */
export function withInlineQueries(contract: Contract, print: (query: GraphqlQuery) => string): Contract {
  const inline = (condition: Condition): Condition => {
    if (condition.kind === "any") return { ...condition, options: condition.options.map((each) => each.map(inline)) };
    if (condition.kind === "not") return { ...condition, conditions: condition.conditions.map(inline) };
    if (condition.kind !== "graphql") return condition;
    return { ...condition, file: undefined, query: { ...condition.query, text: print(condition.query) } };
  };
  return { ...contract, request: contract.request.map(inline) };
}
