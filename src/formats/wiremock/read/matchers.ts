import { isObject } from "../../../json/value.js";
import type { RequestDefinition } from "../../../model/definition.js";
import { didYouMean } from "../../../util/wording.js";
import { exactly, partly, patternFor } from "../../literal.js";
import { mergeRequests } from "../../moco/request.js";
import { asOneRange, readDateMatcher } from "./dates.js";
import type { Entry } from "./entry.js";
import { readEqualToJson } from "./json.js";
import { readJsonSchema } from "./schema.js";
import { BODY, jsonNode, SOMETHING, type Subject } from "./subjects.js";
import { readEqualToXml } from "./xml.js";
import { xpathSubject } from "./xpath.js";

/** `operand` is the value of a key such as `equalTo`. `matcher` is the object around it, with the options. */
type Reader = (operand: Entry, subject: Subject, matcher: Entry) => RequestDefinition;

const textIn = (operand: Entry): string => operand.text() ?? "";

const equalTo: Reader = (operand, subject, matcher) =>
  subject.is(
    matcher.get("caseInsensitive").isTrue ? { match: `(?iu)${patternFor(textIn(operand))}` } : exactly(textIn(operand)),
  );
const contains: Reader = (operand, subject) => subject.is(partly("contain", textIn(operand)));
const matches: Reader = (operand, subject) => subject.is({ match: `(?s)${textIn(operand)}` });

/** Negates a matcher. For a field with several values, it is enough that one value does not match. */
const negated =
  (read: Reader): Reader =>
  (operand, subject, matcher) => {
    const fails = subject.holds({ not: read(operand, BODY, matcher) });
    return subject.isOptional && subject !== BODY ? { any_of: [subject.absent, fails] } : fails;
  };

/**
 * Reads a JSONPath or XPath matcher. A bare path must select something. With a sub-matcher, the result must match it.
 */
function selecting(
  operand: Entry,
  nodeAt: (path: string) => { node: Subject; exists: RequestDefinition },
): RequestDefinition {
  if (!isObject(operand.value)) return nodeAt(textIn(operand)).exists;
  const path = operand.get("expression").text() ?? operand.refuse('Expected an "expression".');
  if (path === undefined) return {};
  const { node, exists } = nodeAt(path);
  return operand.members().every(([key]) => /^(expression|xPathNamespaces)$/.test(key))
    ? exists
    : readMatcher(operand, node);
}

const each = (operand: Entry, subject: Subject): RequestDefinition[] =>
  operand.items().map((item) => readMatcher(item, subject));

const dated: Reader = (_, subject, matcher) => subject.holds(readDateMatcher(matcher));

/** If a matcher has several of these keys, the first in this order counts, as in WireMock. */
const READERS: Record<string, Reader> = {
  equalTo,
  binaryEqualTo: (operand, subject) => subject.holds({ base64: textIn(operand) }),
  equalToJson: (_, subject, matcher) => subject.holds(readEqualToJson(matcher)),
  matchesJsonPath: (operand, subject) =>
    subject.holds(selecting(operand, (path) => ({ node: jsonNode(path), exists: jsonNode(path).is(SOMETHING) }))),
  matchesJsonSchema: (operand, subject) => subject.holds(readJsonSchema(operand, subject !== BODY)),
  equalToXml: (_, subject, matcher) => subject.holds(readEqualToXml(matcher)),
  matchesXPath: (operand, subject, matcher) => subject.holds(selecting(operand, (path) => xpathSubject(path, matcher))),
  contains,
  not: negated((operand, subject) => readMatcher(operand, subject)),
  doesNotContain: negated(contains),
  matches,
  doesNotMatch: negated(matches),
  before: dated,
  after: dated,
  equalToDateTime: dated,
  anything: () => ({}),
  absent: (operand, subject) => (operand.value === false ? { not: subject.absent } : subject.absent),
  and: (operand, subject) => subject.holds(mergeRequests(asOneRange(each(operand, BODY)))),
  or: (operand, subject) => ({ any_of: each(operand, subject) }),
  matchesPathTemplate: (operand, subject) => subject.is({ path: textIn(operand) }),
  hasExactly: (operand, subject) => subject.holds(each(operand, BODY)),
  includes: (operand, subject) => mergeRequests(each(operand, subject)),
};

export function readMatcher(matcher: Entry, subject: Subject): RequestDefinition {
  if (!isObject(matcher.value)) return subject.is(exactly(textIn(matcher)));
  for (const [key, read] of Object.entries(READERS))
    if (matcher.get(key).isSet) return read(matcher.get(key), subject, matcher);
  const [key = ""] = Object.keys(matcher.value).filter((name) => name !== "expression");
  return matcher.refuse(`WireMock 3 has no matcher "${key}".${didYouMean(key, Object.keys(READERS))}`) ?? {};
}
