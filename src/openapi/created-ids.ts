import { headerValues, percentDecode, valuesNamed } from "../http/text.js";
import { toText } from "../json/print.js";
import { entriesOf, isNumber, type Json, objectAt, textAt, valueAt } from "../json/value.js";
import type { RequestTexts } from "../model/decoded-field.js";
import { isIdKey, wordsOf } from "../model/value-heuristics.js";
import { pointerToPath } from "../schema/resolver.js";
import { unlessUnreadable } from "./document.js";
import type { Parameter } from "./operation.js";
import type { Operation } from "./operations.js";
import { PATH_PARAMETER } from "./path-template.js";
import { pathValuesOf } from "./validate.js";

// Finds the operations whose responses give the ids that other operations need.

/** What an id can be read from. */
export interface CreatingExchange {
  request: RequestTexts & { json: Json | undefined };
  responseHeader(name: string): string | undefined;
  responseJson: Json | undefined;
}

/** The response of `from` may give a value for a parameter of `to`. */
export interface IdLink {
  from: Operation;
  to: Operation;
  parameter: Parameter;
  read(exchange: CreatingExchange): Json | undefined;
}

/** Evaluates a runtime expression of a link, such as `$response.body#/id`. Any other value is a constant. */
function evaluate(expression: Json, from: Operation, exchange: CreatingExchange): Json | undefined {
  if (typeof expression !== "string") return expression;
  if (!expression.startsWith("$"))
    return expression.replace(/\{(\$[^}]*)\}/g, (_, inner) => toText(evaluate(inner, from, exchange) ?? ""));
  const { request, responseJson } = exchange;
  const [, side, part, name = "", pointer = ""] =
    /^\$(request|response)\.(\w+)(?:\.(.*)|#(.*))?$/.exec(expression) ?? [];
  const body = side === "request" ? request.json : responseJson;
  if (part === "body") return body === undefined ? undefined : valueAt(body, pointerToPath(pointer, body));
  if (part === "header")
    return side === "request" ? headerValues(request.headers, name)[0] : exchange.responseHeader(name);
  return valuesNamed(part === "path" ? pathValuesOf(from, request.segmentedPath) : request.standardQueries, name)[0];
}

function declaredLinks(from: Operation, operations: readonly Operation[]): IdLink[] {
  const successes = from.read().responses.filter(({ code }) => code.startsWith("2"));
  const links = successes.flatMap(({ written }) => Object.values(objectAt(written.links ?? written["x-links"])));
  return links.flatMap((each) => {
    const { operationId, operationRef, parameters } = from.document.follow(each);
    const [, key, method] = pointerToPath(percentDecode(textAt(operationRef) ?? ""), {});
    const to = operations.find(
      (other) => other.title === operationId || (other.key === key && other.method.toLowerCase() === method),
    );
    return entriesOf(objectAt(parameters)).flatMap(([name, expression]): IdLink[] => {
      const parameter = to?.read().parameters.find((one) => one.name === name || `${one.in}.${one.name}` === name);
      return to && parameter ? [{ from, to, parameter, read: (exchange) => evaluate(expression, from, exchange) }] : [];
    });
  });
}

/** For `petId`, this reads `petId`, `pet_id` or `id` from the body or its `data`, or else the end of the Location. */
function readByName(
  name: string,
  collection: string,
  { responseJson, responseHeader }: CreatingExchange,
): Json | undefined {
  const words = wordsOf(name);
  const isResource = wordsOf(collection).join("").startsWith(words.join("").slice(0, -1));
  const keys = [words.join(), words.at(-1), ...(isIdKey(name) || isResource ? ["id"] : [])];
  const body = objectAt(responseJson);
  const wrapped = Object.keys(body).length === 1 ? Object.values(body) : [body.data];
  const members = [body, ...wrapped].flatMap((each) => entriesOf(objectAt(each)));
  const ids = members.filter(([, value]) => isNumber(value) || (typeof value === "string" && value !== ""));
  const found = keys.map((key) => ids.find(([own]) => wordsOf(own).join() === key)).find(Boolean);
  const location = responseHeader("location")
    ?.replace(/\/?([?#].*)?$/, "")
    .split("/")
    .at(-1);
  return found?.[1] ?? (location ? percentDecode(location) : undefined);
}

const collectionKey = (path: string): string => path.replace(PATH_PARAMETER, "{}").replace(/\/$/, "");

/** `POST /pets` gives the value for `{petId}` in `/pets/{petId}`, and in every path below that. */
function linksByName(to: Operation, creators: ReadonlyMap<string, Operation>): IdLink[] {
  return to.read().parameters.flatMap((parameter): IdLink[] => {
    const start = parameter.in === "path" ? to.path.indexOf(`/{${parameter.name}}`) : -1;
    const collection = to.path.slice(0, start);
    const from = start < 0 ? undefined : creators.get(collectionKey(collection));
    const read: IdLink["read"] = (exchange) => readByName(parameter.name, collection.split("/").at(-1) ?? "", exchange);
    return from ? [{ from, to, parameter, read }] : [];
  });
}

/** Lists the links among the operations of one document. Those that it declares come first. */
export function findIdLinks(operations: readonly Operation[]): IdLink[] {
  const creators = new Map(
    operations.filter(({ method }) => method === "POST").map((each) => [collectionKey(each.path), each]),
  );
  return [
    ...operations.flatMap((from) =>
      unlessUnreadable(() => (from.method === "DELETE" ? [] : declaredLinks(from, operations))),
    ),
    ...operations.flatMap((to) => unlessUnreadable(() => linksByName(to, creators))),
  ];
}
