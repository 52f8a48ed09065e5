import type { Place } from "../../../json/place.js";
import { asJson } from "../../../json/value.js";
import { quoteRegex } from "../../../languages/regex/quote.js";
import type { Condition } from "../../../model/condition.js";
import type { Contract } from "../../../model/contract.js";
import type { ResourceDefinition, ResourceMethod, ScalarDefinition } from "../../../model/definition.js";
import type { ResponsePart } from "../../../model/response-part.js";
import { isSet, itemsWithPlaces, membersWithPlaces, type ReadSettings, refuse, trim } from "../read-values.js";
import { readRequest } from "../request.js";
import { readResponse } from "../response.js";
import { type FormatSchema, forEachName, list, object, ref, scalar, string } from "../schema-builders.js";
import { subtreeCondition, underContext, uriCondition } from "../uri.js";
import { buildContract, EXCHANGE_SCHEMAS } from "./exchange.js";

export const RESOURCE_DEFS: Record<string, FormatSchema> = {
  resource: object(
    "A REST resource, which owns /NAME and everything below it.",
    {
      name: string("Its path segment."),
      id: scalar("In a sub-resource: the id of the parent."),
      ...forEachName("get head post put patch delete", (method) => list(ref("resourceEntry"), `Answers to ${method}.`)),
      resource: list(ref("resource"), "Sub-resources."),
    },
    ["name"],
  ),
  resourceEntry: object("One answer of a resource.", {
    id: scalar("* or a regular expression. Without it, the collection."),
    ...EXCHANGE_SCHEMAS,
  }),
};

const METHODS: ResourceMethod[] = ["get", "head", "post", "put", "patch", "delete"];

/** A path as a regular expression, and also as plain text if none of its ids is a pattern. */
interface ResourcePath {
  pattern: string;
  plain?: string;
}

function appendSegment({ pattern, plain }: ResourcePath, segment: ScalarDefinition, isId: boolean): ResourcePath {
  const text = trim(String(segment));
  if (isId && !/^(?:[\p{L}\d_-]+|\{[A-Za-z][\w-]*\})$/u.test(text))
    return { pattern: `${pattern}/${text === "*" ? "[^/]*" : `(?:${text})`}` };
  return { pattern: `${pattern}/${quoteRegex(text)}`, plain: plain === undefined ? undefined : `${plain}/${text}` };
}

function routeConditions(methods: string, { pattern, plain }: ResourcePath, at: Place): Condition[] {
  const operator = methods.includes("|") ? "match" : "eq";
  const uri = plain === undefined ? uriCondition("match", pattern, at) : uriCondition("eq", plain, at);
  return [{ kind: "value", field: "method", name: "", operator, operand: methods.toUpperCase(), at }, uri];
}

function readEntries(resource: ResourceDefinition, path: ResourcePath, at: Place, settings: ReadSettings): Contract[] {
  const own = METHODS.flatMap((method) =>
    itemsWithPlaces(resource[method], at.child(method)).map(([entry, place]) => {
      const request = [
        ...routeConditions(method, isSet(entry.id) ? appendSegment(path, entry.id, true) : path, place.child("id")),
        ...readRequest(entry.request ?? {}, place.child("request"), settings),
      ];
      const response = isSet(entry.response)
        ? readResponse(entry.response, place.child("response"), settings)
        : undefined;
      return buildContract(entry, { request, response }, place, settings);
    }),
  );
  const nested = itemsWithPlaces(resource.resource, at.child("resource")).flatMap(([inner, place]) => {
    if (!isSet(inner.id)) refuse(place, 'A sub-resource needs "id", the id of its parent.');
    return readEntries(inner, appendSegment(appendSegment(path, inner.id, true), inner.name, false), place, settings);
  });
  return [...own, ...nested];
}

/** Moco's default for GET on the collection: an array of the `get` bodies, if each response is only `json`. */
function impliedList({ get }: ResourceDefinition, at: Place): ResponsePart[] | undefined {
  const entries = itemsWithPlaces(get, at).map(([entry]) => entry);
  const members = entries.filter(({ id }) => isSet(id)).map(({ response }) => membersWithPlaces({ ...response }, at));
  if (members.length === 0 || entries.some(({ id, request }) => !isSet(id) && !isSet(request))) return undefined;
  if (!members.every((keys) => keys.length === 1 && keys[0]?.[0] === "json")) return undefined;
  const value = members.map((keys) => asJson(keys[0]?.[1]));
  return [{ kind: "body", content: { kind: "json", value }, at: at.child("name") }];
}

/** Reads a resource's entries, then adds "guard" contracts that catch every other path under its name. */
export function readResource(resource: ResourceDefinition, at: Place, settings: ReadSettings): Contract[] {
  const plain = underContext(trim(resource.name ?? ""), settings);
  const path = { pattern: quoteRegex(plain), plain };
  const list = impliedList(resource, at);
  const notFound: ResponsePart[] = [{ kind: "status", status: 404, at }];
  const guard = (request: Condition[], response?: ResponsePart[]): Contract =>
    buildContract({}, { request, response, role: "guard" }, at, settings);
  return [
    ...readEntries(resource, path, at, settings),
    ...(list ? [buildContract({}, { request: routeConditions("get", path, at), response: list }, at, settings)] : []),
    guard(routeConditions("get|head|put|patch|delete", path, at), notFound),
    guard(routeConditions(METHODS.join("|"), appendSegment(path, "*", true), at), notFound),
    guard([subtreeCondition(plain, at)]),
  ];
}
