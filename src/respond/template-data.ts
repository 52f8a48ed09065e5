import type { Pair } from "../http/text.js";
import { parseJsonPath } from "../languages/json-path/parse.js";
import { evaluateJsonPath } from "../languages/json-path/select.js";
import type { TemplateContext } from "../languages/template/template-run.js";
import {
  decimal,
  fromJson,
  TemplateError,
  TemplateHash,
  type TemplateValue,
  UnpredictableValue,
} from "../languages/template/values.js";
import { localName, type XmlElement } from "../languages/xml.js";
import { FIELDS } from "../match/fields.js";
import type { MockRequest } from "../match/request.js";
import { printMismatchPath } from "../model/mismatch-path.js";
import type { TemplateVar } from "../model/response-part.js";
import { getOrCreate, groupValues } from "../util/collections.js";
import type { RenderScope } from "./scope.js";

const firstValues = (pairs: readonly Pair[]): TemplateHash => TemplateHash.of([...pairs, ...pairs.toReversed()]);

/** Converts XML for templates: attributes and children become keys, repeated ones lists, and mixed text the key "". */
function xmlValue({ attributes, children }: XmlElement): TemplateValue {
  const members: [string, TemplateValue][] = [];
  for (const [name, value] of attributes) if (!/^xmlns(:|$)/.test(name)) members.push([localName(name), value]);
  for (const child of children) if (typeof child !== "string") members.push([localName(child.name), xmlValue(child)]);
  const text = children.filter((child) => typeof child === "string").join("");
  if (members.length === 0) return text;
  if (text !== "") members.push(["", text]);
  return TemplateHash.of(groupValues(members).map(([key, values]) => [key, values.length > 1 ? values : values[0]]));
}

export const clientAddress = ({ request, placeholders }: RenderScope): string | undefined =>
  placeholders?.mark({ pattern: "[\\da-fA-F.:]+", label: "<address>" }) ??
  request.client?.address?.replace(/^::ffff:/, "");

function clientOf(scope: RenderScope): TemplateHash {
  const { request, placeholders } = scope;
  return TemplateHash.of([
    ["address", clientAddress(scope) ?? "127.0.0.1"],
    ["port", placeholders ? new UnpredictableValue("integer") : decimal(request.client?.port ?? 0)],
  ]);
}

const REQUEST_MEMBERS = new Map<string, (request: MockRequest, scope: RenderScope) => TemplateValue>([
  ["method", (request) => request.method],
  ["uri", (request) => request.path],
  ["version", (request) => request.version],
  ["content", (request) => request.text],
  ["headers", (request) => new TemplateHash(firstValues(request.headers).keys, (name) => request.header(name))],
  ["queries", (request) => firstValues(request.queries)],
  ["forms", (request) => firstValues(request.forms)],
  ["cookies", (request) => firstValues(request.cookies)],
  ["path", (_, scope) => TemplateHash.of(scope.pathValues)],
  ["json", (request) => fromJson(request.json)],
  ["xml", (request) => request.xml && xmlValue(request.xml.root)],
  ["client", (_, scope) => clientOf(scope)],
]);

function extract(variable: TemplateVar, request: MockRequest): TemplateValue {
  if ("constant" in variable) return variable.constant;
  const { name, field, selector } = variable;
  const values = FIELDS[field].read(request, selector);
  if (values.length === 0)
    throw new TemplateError(
      `the request has no ${printMismatchPath(FIELDS[field].path(selector))} for the template's "${name}"`,
    );
  const isList =
    field === "jsonPath"
      ? Array.isArray(evaluateJsonPath(parseJsonPath(selector), request.json ?? null))
      : field !== "cookie" && field !== "form";
  return isList ? values.filter((value) => value !== null) : values[0];
}

/** What a template can see: `req`, and its own vars. */
export function templateContext(scope: RenderScope, vars: readonly TemplateVar[] = []): TemplateContext {
  const { request, limits, placeholders } = scope;
  const known = new Map<string, TemplateValue>();
  const req = new TemplateHash(
    () => [...REQUEST_MEMBERS.keys()],
    (key) => getOrCreate(known, key, () => REQUEST_MEMBERS.get(key)?.(request, scope)),
  );
  return {
    variables: new Map([
      ["req", req],
      ...vars.map((each): [string, TemplateValue] => [each.name, extract(each, request)]),
    ]),
    limits,
    placeholders,
  };
}
