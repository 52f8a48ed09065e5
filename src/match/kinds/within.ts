import { readAllParts } from "../../http/multipart.js";
import { pairsToWire, percentDecode } from "../../http/text.js";
import { toText } from "../../json/print.js";
import { parseJsonPath } from "../../languages/json-path/parse.js";
import { evaluateJsonPath } from "../../languages/json-path/select.js";
import { evaluateXpath, isElement } from "../../languages/xpath.js";
import type { ConditionOf, RequestField } from "../../model/condition.js";
import type { WithinSource } from "../../model/definition.js";
import type { Mismatch } from "../../model/mismatch.js";
import type { MismatchPath } from "../../model/mismatch-path.js";
import { pluralize } from "../../util/wording.js";
import { BODY_SLOT, type ConditionKind, type RequestMatcher, type RequestSlot } from "../condition-kind.js";
import { FIELDS, inspectSelector } from "../fields.js";
import { MockRequest } from "../request.js";

/** Wraps a value, even an empty one, as the body of a request, so that body conditions can test it. */
class InnerRequest extends MockRequest {
  constructor(body: string | Buffer, rawHeaders: string[] = []) {
    super("", "", "", rawHeaders, typeof body === "string" ? Buffer.from(body) : body);
  }

  override get hasBody(): boolean {
    return true;
  }
}

interface NestedSource {
  part: RequestSlot["part"];
  /** The field that ordinary conditions use to read the same values. */
  field?: RequestField;
  read(request: MockRequest, name: string): MockRequest[];
}

const fieldSource = (field: RequestField): NestedSource => ({
  part: FIELDS[field].part,
  field,
  read: (request, name) => FIELDS[field].read(request, name).map((value) => new InnerRequest(value ?? "")),
});

function jsonValues({ json }: MockRequest, path: string): MockRequest[] {
  const found = json === undefined ? undefined : evaluateJsonPath(parseJsonPath(path), json);
  if (found === undefined || found === null) return [];
  return (Array.isArray(found) ? [...found, found] : [found]).map((value) => new InnerRequest(toText(value)));
}

const xmlValues = ({ xml }: MockRequest, path: string): MockRequest[] =>
  (xml ? evaluateXpath(path, xml) : []).map(
    (node) => new InnerRequest(typeof node === "string" || isElement(node) ? String(node) : (node.nodeValue ?? "")),
  );

const partsNamed = (request: MockRequest, name: string): MockRequest[] =>
  readAllParts(request.content, request.header("content-type") ?? "")
    .filter((part) => name === "*" || part.name === name)
    .map(({ bytes, headers }) => new InnerRequest(bytes, pairsToWire(headers)));

function segmentAt({ rawPath }: MockRequest, position: string): MockRequest[] {
  const segment = rawPath.split("/")[Number(position) + 1];
  return segment === undefined ? [] : [new InnerRequest(percentDecode(segment))];
}

export const SOURCES: Record<WithinSource, NestedSource> = {
  segments: { part: "uri", read: segmentAt },
  queries: fieldSource("query"),
  headers: fieldSource("header"),
  cookies: fieldSource("cookie"),
  forms: fieldSource("form"),
  json_paths: { ...fieldSource("jsonPath"), read: jsonValues },
  xpaths: { ...fieldSource("xpath"), read: xmlValues },
  parts: { part: "body", read: partsNamed },
};

/** A value of the request, such as a header or a multipart part, must match nested conditions as if it were a body. */
export const within: ConditionKind<ConditionOf<"within">> = {
  compile({ source, name, wanted, isCounted, at }, variables, inner) {
    const { read, field } = SOURCES[source];
    const checks = wanted.map((conditions) => inner.compile(conditions, variables));
    const path: MismatchPath = field ? FIELDS[field].path(name) : [source === "parts" ? source : "segments", name];
    const hasWrongCount = (values: unknown[]): boolean =>
      values.length === 0 || (isCounted && values.length !== checks.length);
    const nearestMiss = (check: RequestMatcher, values: MockRequest[]): Mismatch[] =>
      values.map((value) => check.explain(value)).sort((a, b) => a.length - b.length)[0] ?? [];
    return {
      test(request, bound) {
        const values = read(request, name);
        // Only the value that matches may bind variables.
        const matchesSome = (check: RequestMatcher): boolean =>
          values.some((value) => check.test(value) && (!bound || check.test(value, bound)));
        return !hasWrongCount(values) && checks.every(matchesSome);
      },
      explain(request) {
        const values = read(request, name);
        if (hasWrongCount(values)) {
          const got = values.length > 0 ? pluralize(values.length, "value") : undefined;
          return [{ path, wanted: pluralize(checks.length, "value"), got, at }];
        }
        return checks
          .flatMap((check) => nearestMiss(check, values))
          .map((mismatch) => ({
            ...mismatch,
            path: mismatch.path[0] === "body" ? path : ["within", path, mismatch.path],
          }));
      },
    };
  },
  slot({ source, name }) {
    const { part } = SOURCES[source];
    if (part === "body" || part === "uri") return part === "body" ? BODY_SLOT : { part, name: "" };
    return { part, name: part === "header" ? name.toLowerCase() : name };
  },
  fill: (condition, filler, inner) => ({
    ...condition,
    wanted: condition.wanted.map((each) => inner.fill(each, filler)),
  }),
  defects({ source, name, at }, found) {
    const { field } = SOURCES[source];
    if (field) inspectSelector(field, name, at, found);
  },
};
