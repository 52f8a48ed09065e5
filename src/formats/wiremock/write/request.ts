import { encodeComponent } from "../../../http/text.js";
import { entriesOf, isObject, mapValues, objectFrom } from "../../../json/value.js";
import type { RequestDefinition, ValueDefinition } from "../../../model/definition.js";
import { groupValues, toArray } from "../../../util/collections.js";
import { operatorPattern } from "../../literal.js";
import {
  bodyMatchers,
  combineMatchers,
  isOnlyAboutBody,
  type MappingWriteContext,
  type WireMockMatcher,
  writeMatcher,
} from "./body.js";

const NAMED_KEYS = ["queries", "headers", "cookies", "forms"] as const;
type NamedKey = (typeof NAMED_KEYS)[number];

const PLAIN_TEMPLATE = /^(?:[\w.~/-]|\{\w+\})+$/;

const flattenAllOf = (request: RequestDefinition): RequestDefinition[] => [
  request,
  ...(request.all_of ?? []).flatMap(flattenAllOf),
];

/** The field that a `not` negates, if it consists of a single query, header, cookie or form matcher. */
function negatedField({ not = {} }: RequestDefinition): [NamedKey, string, ValueDefinition] | undefined {
  const key = NAMED_KEYS.find((each) => not[each]);
  const [first, ...others] = entriesOf((key && not[key]) ?? {});
  return key && first && others.length === 0 && Object.keys(not).length === 1 ? [key, ...first] : undefined;
}

function fieldMatchers(
  request: RequestDefinition,
  key: NamedKey,
  context: MappingWriteContext,
): [string, WireMockMatcher][] {
  const whole = (inner: RequestDefinition): WireMockMatcher => combineMatchers("and", bodyMatchers(inner, context));
  const [negatedKey, negatedName = "", negated = ""] = negatedField(request) ?? [];
  const matchersByName: Record<string, WireMockMatcher>[] = [
    mapValues(request[key] ?? {}, writeMatcher),
    mapValues(request.within?.[key] ?? {}, (inner) =>
      Array.isArray(inner) ? { hasExactly: inner.map(whole) } : whole(inner),
    ),
    mapValues((key === "queries" && request.exact_queries) || {}, (values) =>
      values.length === 1 ? writeMatcher(values[0] ?? "") : { hasExactly: values.map(writeMatcher) },
    ),
    negatedKey === key ? { [negatedName]: { not: writeMatcher(negated) } } : {},
  ];
  return matchersByName.flatMap((each) => entriesOf(each));
}

function namedMatchers(request: RequestDefinition, key: NamedKey, context: MappingWriteContext): object | undefined {
  const all = flattenAllOf(request).flatMap((each) => fieldMatchers(each, key, context));
  const combined = groupValues(all).map(([name, matchers]): [string, WireMockMatcher] => {
    const counting = matchers.find((matcher) => matcher.hasExactly);
    if (counting && matchers.length > 1) context.lose(`several matchers for ${name} (one is kept)`);
    const isList = matchers.length > 1 && key !== "cookies";
    return [name, counting ?? (isList ? { includes: matchers } : combineMatchers("and", matchers))];
  });
  return combined.length > 0 ? objectFrom(combined) : undefined;
}

/** WireMock does not compare a part's `name`, so the name is matched in its Content-Disposition header. */
function partPattern(name: string, part: RequestDefinition, context: MappingWriteContext): object {
  const named =
    name === "*" ? [] : [{ headers: { "Content-Disposition": { match: `.*\\bname="?\\Q${name}\\E"?(;.*)?` } } }];
  const bodyPatterns = bodyMatchers(part, context);
  return {
    name: name === "*" ? undefined : name,
    matchingType: "ANY",
    headers: namedMatchers({ all_of: [...named, part] }, "headers", context),
    bodyPatterns: bodyPatterns.length > 0 ? bodyPatterns : undefined,
  };
}

function partPatterns({ files = {}, within }: RequestDefinition, context: MappingWriteContext): object[] {
  const uploads = entriesOf(files).flatMap(([name, list]) =>
    toArray(list).map(({ filename, contentType, ...body }) => {
      const pattern = filename === undefined ? ".*" : (operatorPattern(filename) ?? `\\Q${filename}\\E`);
      const type = typeof contentType === "string" ? { mediaType: contentType } : contentType;
      const headers = {
        "Content-Disposition": { match: `.*\\bfilename="(?:${pattern})".*` },
        ...(type && { "Content-Type": type }),
      };
      return partPattern(name, { ...body, headers }, context);
    }),
  );
  const parts = entriesOf(within?.parts ?? {}).flatMap(([name, inner]) =>
    [inner].flat().map((part) => partPattern(name, part, context)),
  );
  return [...uploads, ...parts];
}

const isBarePath = ({ uri, exact_queries }: RequestDefinition): boolean =>
  typeof uri === "string" && exact_queries !== undefined && Object.keys(exact_queries).length === 0;

/** Percent-encodes a uri as a client would, and leaves existing escapes alone. */
const encodeUri = (uri: string): string => uri.replace(/[^\w.~!$&'()*+,;=:@/?%-]+|%(?![\da-f]{2})/gi, encodeComponent);

function writeUrl(request: RequestDefinition): object {
  const { uri, target } = request;
  if (isBarePath(request)) return { url: encodeUri(String(uri)) };
  if (target !== undefined) return isObject(target) ? { urlPattern: operatorPattern(target) } : { url: target };
  if (typeof uri === "string") return uri.includes("?") ? { url: encodeUri(uri) } : { urlPath: encodeUri(uri) };
  const template =
    isObject(uri) && typeof uri.path === "string" && PLAIN_TEMPLATE.test(uri.path) ? uri.path : undefined;
  return template === undefined ? { urlPathPattern: operatorPattern(uri) } : { urlPathTemplate: template };
}

function reportLosses(request: RequestDefinition, { lose }: MappingWriteContext): void {
  const all = flattenAllOf(request);
  if (all.flatMap(({ uri, target }) => [uri, target]).filter((each) => each !== undefined).length > 1)
    lose("several matchers for the URL (one is kept)");
  for (const each of all) {
    if (each.version) lose("the request matcher version");
    if (each.within?.segments) lose("the request matcher within.segments");
    if (each.not && !isOnlyAboutBody(each.not) && !negatedField(each)) lose("the request matcher not");
    if (each.exact_queries && !isBarePath(each)) lose("exact_queries (other parameters are let through)");
    if (isObject(each.method) || (each !== request && each.method))
      lose("an operator on the method (any method is let through)");
  }
}

/** A request with no `any_of`, as a WireMock pattern. */
export function writeRequest(request: RequestDefinition, context: MappingWriteContext): object {
  reportLosses(request, context);
  const bodyPatterns = bodyMatchers(request, context);
  const parts = flattenAllOf(request).flatMap((each) => partPatterns(each, context));
  // In a request with files, the form fields are multipart parts too.
  const fields =
    parts.length > 0 ? entriesOf(request.forms ?? {}).map(([name, text]) => partPattern(name, { text }, context)) : [];
  return {
    method: typeof request.method === "string" ? request.method : "ANY",
    ...writeUrl(flattenAllOf(request).find((each) => (each.uri ?? each.target) !== undefined) ?? {}),
    queryParameters: namedMatchers(request, "queries", context),
    headers: namedMatchers(request, "headers", context),
    cookies: namedMatchers(request, "cookies", context),
    formParameters: parts.length > 0 ? undefined : namedMatchers(request, "forms", context),
    bodyPatterns: bodyPatterns.length > 0 ? bodyPatterns : undefined,
    multipartPatterns: parts.length > 0 ? [...parts, ...fields] : undefined,
  };
}
