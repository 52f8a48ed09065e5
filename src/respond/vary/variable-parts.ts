import { withoutBom } from "../../http/charset.js";
import { canonicalJson, toText } from "../../json/print.js";
import { isObject, type Json } from "../../json/value.js";
import { type JsonPathStep, parseJsonPath, singleKey } from "../../languages/json-path/parse.js";
import { selectSteps } from "../../languages/json-path/select.js";
import { parseXml } from "../../languages/xml.js";
import type { Contract } from "../../model/contract.js";
import type { SseEvent } from "../../model/response-part.js";
import type { Rule } from "../../model/rule.js";
import { allParts } from "../../model/walk.js";
import { enumeratedValues } from "../../schema/conjunction.js";
import { alignToExample } from "../../shape/align.js";
import { compileShape } from "../../shape/compile.js";
import { responseShape } from "../../shape/contract-shapes.js";
import { eventsToJson } from "../../shape/events.js";
import { matchesShape } from "../../shape/matcher.js";
import { allowsChange } from "../../shape/samples/allows-change.js";
import {
  describeChange,
  type JsonLocation,
  removeMember,
  replaceValue,
  type ValueChange,
} from "../../shape/samples/change.js";
import { findEdges } from "../../shape/samples/edges.js";
import { XmlShape } from "../../shape/xml/xml-shape.js";
import { tryParse } from "../../util/errors.js";
import { buildExpectedBody } from "../expected-body.js";
import { type Reply, type ReplyBody, replyHeader } from "../reply.js";

/** A part of a response that its rules allow to vary: the body, or one header. For a header, null means absent. */
export interface VariablePart {
  value: Json;
  changes: ValueChange[];
  allows(value: Json): boolean;
  /** Decides on one change to `value` without looking at all of it. It returns undefined if it cannot. */
  allowsChange?(change: ValueChange): boolean | undefined;
  describe(change: ValueChange): string;
  write(reply: Reply, value: Json): Reply;
}

/** Converts the JSON form of events back to events. Undefined if an event stream cannot carry them. */
function jsonToEvents(value: Json, delayMs: number | undefined): SseEvent[] | undefined {
  const events = (Array.isArray(value) ? value : [null]).map((item): SseEvent | undefined => {
    if (!isObject(item) || item.data === undefined || item.data === "") return undefined;
    const field = (name: string): string | undefined => (item[name] === undefined ? undefined : toText(item[name]));
    const event = { event: field("event"), id: field("id"), retry: field("retry"), data: toText(item.data), delayMs };
    const isPlain =
      /^[!-~]+$/.test(`${event.event}`) && /^[!-~]+$/.test(`${event.id}`) && /^\d*$/.test(event.retry ?? "");
    return isPlain && canonicalJson(eventsToJson([event])) === canonicalJson([item]) ? event : undefined;
  });
  return events.every((event) => event !== undefined) ? events : undefined;
}

function bodyWith(body: ReplyBody, value: Json): ReplyBody {
  const { type, charset, at } = body;
  if (body.kind !== "events") return { kind: "json", value, type, charset, at };
  return { ...body, events: jsonToEvents(value, body.events[0]?.delayMs) ?? body.events };
}

function xmlBodyPart(text: string, { type, charset, at }: ReplyBody, { verify }: Contract): VariablePart[] {
  const xml = tryParse(
    () => new XmlShape(parseXml(withoutBom(text)), verify.match, { at, extraKeys: verify.necessity }),
  );
  const example = xml?.shape.example;
  if (!xml || example === undefined || verify.capture.length > 0) return [];
  const allows = (value: Json): boolean => tryParse(() => xml.check(parseXml(xml.print(value))).length === 0) ?? false;
  // An empty array of elements is the same edge as an absent element, and XML has no null text or attribute.
  const changes = findEdges(xml.shape, example, { isText: true }).filter(
    ({ path, value }) =>
      !(Array.isArray(value) && value.length === 0) && (value !== null || typeof path.at(-1) === "number"),
  );
  return [
    {
      value: example,
      changes,
      allows,
      describe: ({ path, description }) => `${xml.toXpath(path)} ${description}`,
      write: (old, value) => ({ ...old, body: { kind: "text", text: xml.print(value), type, charset, at } }),
    },
  ];
}

/** Whether a JSONPath and a location lead to different properties of the same object. */
function isApart(steps: readonly JsonPathStep[], location: JsonLocation): boolean {
  const keys = steps.map(singleKey);
  const fork = keys.findIndex((key, index) => typeof key !== "string" || key !== location[index]);
  return typeof keys[fork] === "string" && typeof location[fork] === "string";
}

function bodyPart(reply: Reply, contract: Contract): VariablePart[] {
  const { match, capture, necessity } = contract.verify;
  const { body } = reply;
  if (!body || body.kind === "stream" || (match.length === 0 && !necessity)) return [];
  const expectation = buildExpectedBody(reply, match);
  if (expectation?.kind === "xml") return xmlBodyPart(expectation.text ?? "", body, contract);
  const example = expectation?.kind === "json" || expectation?.kind === "events" ? expectation.example : undefined;
  if (example === undefined) return [];
  const shape = responseShape(contract, example, { at: body.at });
  // Later requests use the captured values, so those must not change.
  const capturedIn = (value: Json): string =>
    capture
      .map(({ path }) =>
        canonicalJson(selectSteps(parseJsonPath(path).steps, alignToExample(shape, value))[0]?.value ?? null),
      )
      .join();
  const captured = capturedIn(example);
  const mayChangeCapture = ({ path }: ValueChange): boolean =>
    capture.some((each) => !isApart(parseJsonPath(each.path).steps, path));
  const hasFilter = [...match, ...capture].some(({ path }) =>
    parseJsonPath(path).steps.some(({ kind }) => kind === "filter"),
  );
  const isLocal = body.kind !== "events" && !hasFilter && matchesShape(shape, example);
  const canBeSent = (value: Json): boolean => body.kind !== "events" || jsonToEvents(value, 0) !== undefined;
  return [
    {
      value: example,
      changes: findEdges(shape, example),
      allows: (value) => matchesShape(shape, value) && canBeSent(value) && capturedIn(value) === captured,
      allowsChange: (change) =>
        isLocal && !mayChangeCapture(change) ? allowsChange(shape, example, change) : undefined,
      describe: describeChange,
      write: (old, value) => ({ ...old, body: bodyWith(body, value) }),
    },
  ];
}

/** A header varies only by being absent, or by having another value of its enum. */
function headerPart(reply: Reply, contract: Contract, rule: Rule): VariablePart[] {
  const name = rule.path.toLowerCase();
  const value = replyHeader(reply, name);
  const isOwn = (header: { name: string }): boolean => header.name.toLowerCase() === name;
  const mayCapture = allParts(contract.response).some(
    (part) => part.kind === "header" && isOwn(part) && (part.value.kind !== "literal" || /[{<]/.test(part.value.text)),
  );
  if (value === undefined || mayCapture || /^content-(type|encoding)$/.test(name)) return [];
  const shape = compileShape(value, [{ ...rule, path: "$" }], { at: rule.at });
  const others = shape.schemas
    .flatMap(({ schema }) => enumeratedValues([schema]) ?? [])
    .map(toText)
    .filter((other) => other !== value);
  return [
    {
      value,
      changes: [
        ...(shape.optional ? [removeMember([])] : []),
        ...others.map((other) => replaceValue([], other, "structure")),
      ],
      allows: (other) => other === null || matchesShape(shape, other, { isText: true }),
      describe: ({ description }) => `header ${rule.path} ${description}`,
      write: (old, other) => ({
        ...old,
        headers: [
          ...old.headers.filter((header) => !isOwn(header)),
          ...(other === null ? [] : [{ name: rule.path, value: toText(other), at: rule.at }]),
        ],
      }),
    },
  ];
}

export const variableParts = (reply: Reply, contract: Contract): VariablePart[] => [
  ...bodyPart(reply, contract),
  ...contract.verify.matchHeaders.flatMap((rule) => headerPart(reply, contract, rule)),
];
