import { isObject } from "../../../json/value.js";
import { readDate } from "../../../languages/java-date/calendar.js";
import { parseJsonPath } from "../../../languages/json-path/parse.js";
import type { RequestDefinition } from "../../../model/definition.js";
import { tryParse } from "../../../util/errors.js";
import { didYouMean } from "../../../util/wording.js";
import { exactMatcher, literalPattern, substringMatcher } from "../../literal.js";
import { mergeRequests } from "../../moco/request.js";
import { readEqualToJson, readJsonSchema } from "./json.js";
import type { MappingNode } from "./mapping-node.js";
import { ANY_VALUE, BODY, jsonNode, type MatcherSubject } from "./subjects.js";
import { readEqualToXml, xpathSubject } from "./xml.js";

const BOUNDS = { before: "before", after: "after", equalToDateTime: "on" } as const;

function readDateMatcher(matcher: MappingNode): RequestDefinition {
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
function mergeDateRange(requests: RequestDefinition[]): RequestDefinition[] {
  const from = requests.find(({ date }) => date?.after)?.date;
  const to = requests.find(({ date }) => date?.before)?.date;
  if (!from || !to || from === to || from.format !== to.format || from.truncate !== to.truncate) return requests;
  return [{ date: { ...from, ...to } }, ...requests.filter(({ date }) => date !== from && date !== to)];
}

/** `operand` is the value of a key such as `equalTo`. `matcher` is the object around it, with the options. */
type Reader = (operand: MappingNode, subject: MatcherSubject, matcher: MappingNode) => RequestDefinition;

const operandText = (operand: MappingNode): string => operand.text() ?? "";

const equalTo: Reader = (operand, subject, matcher) =>
  subject.is(
    matcher.get("caseInsensitive").isTrue
      ? { match: `(?iu)${literalPattern(operandText(operand))}` }
      : exactMatcher(operandText(operand)),
  );
const contains: Reader = (operand, subject) => subject.is(substringMatcher("contain", operandText(operand)));
const matches: Reader = (operand, subject) => subject.is({ match: `(?s)${operandText(operand)}` });

/** Whether WireMock's matcher passes for a value that the request does not have. */
export function passesWhenAbsent(matcher: MappingNode): boolean {
  const key = matcher.firstKey(Object.keys(READERS)) ?? "";
  if (key === "not") return !passesWhenAbsent(matcher.get(key));
  if (key === "and") return matcher.get(key).items().every(passesWhenAbsent);
  if (key === "or") return matcher.get(key).items().some(passesWhenAbsent);
  return ["absent", "anything", "doesNotMatch", "doesNotContain"].includes(key);
}

/** Builds a reader for a matcher of which one value must pass. A missing value passes if it does in WireMock. */
const forSomeValue =
  (read: (operand: MappingNode, matcher: MappingNode) => RequestDefinition): Reader =>
  (operand, subject, matcher) => {
    const present = subject.matchesAsBody(read(operand, matcher));
    const mayBeAbsent = subject.isOptional && subject !== BODY && passesWhenAbsent(matcher);
    return mayBeAbsent ? { any_of: [subject.absent, present] } : present;
  };

/** Two negations cancel out, which lets the verifier build a value. */
const opposite = (request: RequestDefinition): RequestDefinition =>
  request.not && Object.keys(request).length === 1 ? request.not : { not: request };

const negated = (read: Reader): Reader => forSomeValue((operand, matcher) => opposite(read(operand, BODY, matcher)));

const readNot: Reader = (operand, subject, matcher) =>
  operand.firstKey(Object.keys(READERS)) === "absent"
    ? subject.is(ANY_VALUE)
    : negated((inner) => readMatcher(inner, BODY))(operand, subject, matcher);

const readAbsent: Reader = (operand, subject) => {
  if (!operand.isTrue)
    operand.warn('WireMock reads this as "absent": true. For a value that is present, use "matches": ".*".');
  return subject.absent;
};

/** Reads a JSONPath or XPath matcher. The path must select something, which must match the sub-matcher if any. */
function readSelector(
  operand: MappingNode,
  nodeAt: (path: string) => { node: MatcherSubject; exists: RequestDefinition },
): RequestDefinition {
  if (!isObject(operand.value)) return nodeAt(operandText(operand)).exists;
  const path = operand.get("expression").text() ?? operand.refuse('Expected an "expression".');
  if (path === undefined) return {};
  const { node, exists } = nodeAt(path);
  return operand.members().every(([key]) => /^(expression|xPathNamespaces)$/.test(key))
    ? exists
    : readMatcher(operand, node);
}

/** WireMock's test for a JSONPath without a matcher: the result may not be null, an empty array or an empty object. */
function selectsSomething(path: string): RequestDefinition {
  const parsed = tryParse(() => parseJsonPath(path));
  if (!parsed || parsed.aggregate !== undefined) return jsonNode(path).is(ANY_VALUE);
  const isEmpty = { ...jsonNode(`${path.trim()}.size()`).is("0"), not: jsonNode(path).is("") };
  return { ...jsonNode(path).is({ exist: "true" }), not: isEmpty };
}

const readEach = (operand: MappingNode, subject: MatcherSubject): RequestDefinition[] =>
  operand.items().map((item) => readMatcher(item, subject));

const comparesDate: Reader = (_, subject, matcher) => subject.matchesAsBody(readDateMatcher(matcher));

/** If a matcher has several of these keys, the first in this order counts, as in WireMock. */
const READERS: Record<string, Reader> = {
  equalTo,
  binaryEqualTo: (operand, subject) => subject.matchesAsBody({ base64: operandText(operand) }),
  equalToJson: (_, subject, matcher) => subject.matchesAsBody(readEqualToJson(matcher)),
  matchesJsonPath: (operand, subject) =>
    subject.matchesAsBody(readSelector(operand, (path) => ({ node: jsonNode(path), exists: selectsSomething(path) }))),
  matchesJsonSchema: (operand, subject) => subject.matchesAsBody(readJsonSchema(operand, subject !== BODY)),
  equalToXml: (_, subject, matcher) => subject.matchesAsBody(readEqualToXml(matcher)),
  matchesXPath: (operand, subject, matcher) =>
    subject.matchesAsBody(readSelector(operand, (path) => xpathSubject(path, matcher))),
  contains,
  not: readNot,
  doesNotContain: negated(contains),
  matches,
  doesNotMatch: negated(matches),
  before: comparesDate,
  after: comparesDate,
  equalToDateTime: comparesDate,
  anything: () => ({}),
  absent: readAbsent,
  and: forSomeValue((operand) => mergeRequests(mergeDateRange(readEach(operand, BODY)))),
  or: (operand, subject) => ({ any_of: readEach(operand, subject) }),
  matchesPathTemplate: (operand, subject) => subject.is({ path: operandText(operand) }),
  hasExactly: (operand, subject) => subject.matchesAsBody(readEach(operand, BODY)),
  includes: (operand, subject) =>
    mergeRequests(readEach(operand, subject === BODY ? BODY : { ...subject, isOptional: false })),
};

export function readMatcher(matcher: MappingNode, subject: MatcherSubject): RequestDefinition {
  if (!isObject(matcher.value)) return subject.is(exactMatcher(operandText(matcher)));
  for (const [key, read] of Object.entries(READERS))
    if (matcher.get(key).isSet) return read(matcher.get(key), subject, matcher);
  const [key = ""] = Object.keys(matcher.value).filter((name) => name !== "expression");
  return matcher.refuse(`WireMock 3 has no matcher "${key}".${didYouMean(key, Object.keys(READERS))}`) ?? {};
}
