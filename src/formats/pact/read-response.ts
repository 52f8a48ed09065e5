import { readMultipart } from "../../http/multipart.js";
import { decodePairs, type Pair, toWire } from "../../http/text.js";
import { printPath } from "../../json/print.js";
import { type Json, objectFrom } from "../../json/value.js";
import { javaRegex } from "../../languages/regex/regex.js";
import type { ResponseDefinition, VerifyDefinition } from "../../model/definition.js";
import type { RulesDefinition } from "../../model/rule.js";
import { groupValues } from "../../util/collections.js";
import { tryParse } from "../../util/errors.js";
import { literalPattern, toJsonKey, untrimmedText } from "../literal.js";
import type { PactBody } from "./body.js";
import { findMatcher, rulesBelow } from "./cascade.js";
import { buildSentMessage } from "./examples.js";
import type { InteractionContext } from "./interaction-context.js";
import { jsonRules } from "./json-rules.js";
import type { PactRules } from "./matchers.js";
import type { PactMessage } from "./message.js";
import { headerTest, valuesRule, wholePattern } from "./text-rules.js";
import { xmlRules } from "./xml.js";

/** The rules for a form body, in which each field is an array of strings. */
function formRules(pairs: Pair[], rules: PactRules): RulesDefinition {
  const schemas = groupValues(pairs).map(([name, values]): [string, Json] => {
    const rule = valuesRule(rulesBelow(rules, name), values);
    if (rule.kind === "fixed") {
      const prefixItems = values.map((value, index) => ({ matches: rule.patterns[index] ?? literalPattern(value) }));
      return [printPath([name]), { prefixItems, minItems: values.length, maxItems: values.length }];
    }
    const terms: Json[] = rule.some.map((matches) => ({ contains: { matches } }));
    if (rule.every !== undefined) terms.push({ items: { matches: rule.every } });
    return [
      printPath([name]),
      [...terms, { minItems: rule.min ?? 0, ...(rule.max !== undefined && { maxItems: rule.max }) }],
    ];
  });
  return objectFrom(schemas);
}

function bodyRules(body: PactBody, rules: PactRules): RulesDefinition | undefined {
  if (body.kind === "empty") return body.orText ? { $: { enum: ["", body.orText] } } : undefined;
  if (body.kind === "json") return jsonRules(body.value, rules, true);
  const matches = wholePattern(body, rules);
  if (matches !== undefined) {
    // Pact fails an empty body whatever its rule allows.
    const allowsEmpty = tryParse(() => javaRegex(matches).matches(""));
    return { $: allowsEmpty ? [{ matches }, "notEmpty"] : { matches } };
  }
  if (body.kind === "xml") return xmlRules(body.text, rules, true);
  if (body.kind === "form") return formRules(decodePairs(toWire(body.text)), rules);
  const parts = body.kind === "multipart" ? readMultipart(body.bytes, body.contentType) : [];
  const fields = parts.map(({ name, bytes }): Pair => [name, bytes.toString()]);
  return parts.length > 0 ? formRules(fields, rules) : undefined;
}

function responseBody(body: PactBody): ResponseDefinition {
  if (body.kind === "empty") return { text: "" };
  if (body.kind === "json") return { json: toJsonKey(body.value) };
  return "bytes" in body ? { base64: body.bytes.toString("base64") } : { text: untrimmedText(body.text) };
}

/** A status that the `statusCode` matcher accepts. Some Pact libraries leave the example at 0. */
function exampleStatus(status: number, statuses: readonly (string | number)[]): number {
  const isAmong = statuses.some((each) => each === status || each === `${Math.trunc(status / 100)}xx`);
  return isAmong
    ? status
    : Number(String(statuses.find((each) => each !== "1xx") ?? statuses[0] ?? status).replace("xx", "00"));
}

export function readResponse(
  example: PactMessage,
  context: InteractionContext,
): { response: ResponseDefinition; verify: VerifyDefinition } {
  const { rules } = example;
  const { status, headers, body } = buildSentMessage(example, false, context);
  const statuses = findMatcher(rulesBelow(rules, "status"), "statusCode")?.statuses;
  const tests = example.headers.flatMap((header) => {
    const test = headerTest(header, rules, true);
    // Content-Type is compared as a media type anyway.
    const isUsual = test && "mediaType" in test && /^content-type$/i.test(header[0]) && test.mediaType === header[1];
    return test && !isUsual ? [[header[0], test] as const] : [];
  });
  return {
    response: {
      status: statuses ? exampleStatus(status, statuses) : status,
      headers: objectFrom(groupValues(headers)),
      ...(body && responseBody(body)),
    },
    verify: {
      status: statuses,
      match: example.body && bodyRules(example.body, rulesBelow(rules, "body")),
      matchHeaders: tests.length > 0 ? objectFrom(tests) : undefined,
    },
  };
}
