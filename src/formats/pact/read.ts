import { groupBy } from "../../contract/collections.js";
import type {
  ContractDefinition,
  RequestDefinition,
  ResponseDefinition,
  StateDefinition,
  ValueDefinition,
  VerifyDefinition,
} from "../../contract/definition.js";
import { printJson } from "../../contract/json/print.js";
import { objectFrom } from "../../contract/json/value.js";
import { isXmlType } from "../../http/media-type.js";
import { type Pair, percentDecode, TRANSPORT_HEADER, toWire } from "../../http/text.js";
import { exactly, patternFor, verbatim } from "../literal.js";
import { type Message, readMessage, type WrittenMessage } from "./message.js";
import { BodyRules, cannotHonour, kindOf, patternOf, type RuleList } from "./rules.js";

export interface Interaction {
  type?: string;
  description?: string;
  pending?: boolean;
  providerState?: string;
  provider_state?: string;
  providerStates?: string | Exclude<StateDefinition, string>[];
  request?: WrittenMessage;
  response?: WrittenMessage;
}

const TEXT_KINDS = new Map([
  ["type", "(?s).*"],
  ["notEmpty", "(?s).+"],
  ["integer", "-?\\d+"],
  ["decimal", "-?\\d+\\.\\d+"],
  ["number", "-?\\d+(\\.\\d+)?"],
  ["boolean", "true|false"],
]);

/** The rules for a path, query value, header or text, as one pattern. */
function textPattern({ matchers, combine }: RuleList, example: string, where: string): string {
  const patterns = matchers.map((matcher) => {
    const kind = kindOf(matcher);
    const pattern =
      patternOf(matcher) ?? TEXT_KINDS.get(kind) ?? (kind === "equality" ? patternFor(example) : undefined);
    if (pattern === undefined || matcher.min !== undefined || matcher.max !== undefined)
      throw cannotHonour(pattern === undefined ? kind : "min or max", where);
    return pattern;
  });
  if (patterns.length < 2) return patterns[0] ?? patternFor(example);
  return combine === "OR"
    ? patterns.map((each) => `(?:${each})`).join("|")
    : `${patterns.map((each) => `(?=(?:${each})\\z)`).join("")}(?s).*`;
}

/** How Pact compares a header where that is not plain equality: by its rule, as a media type, or as a list. */
function headerTest(
  [name, value]: Pair,
  rules: Message["rules"],
): { matches: string } | { mediaType: string } | undefined {
  const rule = rules.header[name.toLowerCase()];
  if (rule) return { matches: textPattern(rule, value, `the header ${name}`) };
  if (/^content-type$/i.test(name) || (/^accept$/i.test(name) && /^[^,]+\/[^,]+$/.test(value)))
    return { mediaType: value };
  return value.includes(",") && !/^set-cookie$/i.test(name)
    ? {
        matches: value
          .split(/\s*,\s*/)
          .map(patternFor)
          .join("\\s*,\\s*"),
      }
    : undefined;
}

const isXml = ({ headers }: Message): boolean =>
  headers.some(([name, value]) => /^content-type$/i.test(name) && isXmlType(value));

function wholeTextRule(message: Message, text: string): string | undefined {
  const [other] = Object.keys(message.rules.body).filter((path) => path !== "$");
  if (other !== undefined) throw cannotHonour("for a part of a body that is not JSON", other);
  return message.rules.body.$ && textPattern(message.rules.body.$, text, "the body");
}

function requestBody(message: Message): [matcher: RequestDefinition, example?: RequestDefinition] {
  const { body, rules } = message;
  if (!body) return [{}];
  if (body.kind === "empty")
    return [
      body.orText ? { any_of: [{ text: { exist: "false" } }, { text: body.orText }] } : { text: { exist: "false" } },
    ];
  if (body.kind === "json")
    return [
      {
        json: typeof body.value === "string" ? printJson(body.value) : body.value,
        json_match: new BodyRules(rules.body, false).for(body.value),
      },
    ];
  const match = wholeTextRule(message, body.kind === "text" ? body.text : "");
  if (body.kind === "base64") return [{ base64: body.base64 }];
  return match === undefined
    ? [{ text: isXml(message) ? { xml: body.text } : exactly(body.text) }]
    : [{ text: { match } }, { text: exactly(body.text) }];
}

function readRequest(
  written: WrittenMessage,
  isV4: boolean,
): { request: RequestDefinition; example: RequestDefinition | undefined } {
  const message = readMessage(written, isV4);
  const { queries, rules } = message;
  const path = percentDecode(toWire(written.path ?? "/"));
  const headers = message.headers
    .filter(([name]) => !TRANSPORT_HEADER.test(name))
    .map((pair) => ({ pair, test: headerTest(pair, rules) }));
  const queryLists = (valueFor: (name: string, value: string) => ValueDefinition): RequestDefinition["exact_queries"] =>
    objectFrom(
      Array.from(
        groupBy(queries, ([name]) => name),
        ([name, pairs]) => [name, pairs.map(([, value]) => valueFor(name, value))],
      ),
    );
  const [body, bodyExample] = requestBody(message);
  const request: RequestDefinition = {
    method: written.method ?? "GET",
    uri: rules.path
      ? { match: textPattern(rules.path, path, "the path") }
      : path.startsWith("/")
        ? exactly(path)
        : { match: patternFor(path) },
    exact_queries: queryLists((name, value) =>
      rules.query[name] ? { match: textPattern(rules.query[name], value, `the query ${name}`) } : exactly(value),
    ),
    headers: objectFrom(
      headers.map(({ pair: [name, value], test }) => [
        name,
        test && "matches" in test ? { match: test.matches } : (test ?? value),
      ]),
    ),
    ...body,
  };
  const patterned = headers.filter(({ test }) => test && "matches" in test).map(({ pair }) => pair);
  const example: RequestDefinition = {
    ...(rules.path && { uri: exactly(path) }),
    ...(Object.keys(rules.query).length > 0 && { exact_queries: queryLists((_, value) => exactly(value)) }),
    ...(patterned.length > 0 && { headers: objectFrom(patterned) }),
    ...bodyExample,
  };
  return { request, example: Object.keys(example).length > 0 ? example : undefined };
}

function responseBody(message: Message): [ResponseDefinition, VerifyDefinition["match"]?] {
  const { body, rules } = message;
  if (!body) return [{}];
  if (body.kind === "empty") return [{ text: "" }, body.orText ? { $: { enum: ["", body.orText] } } : undefined];
  if (body.kind === "json")
    return [
      { json: typeof body.value === "string" ? printJson(body.value) : body.value },
      new BodyRules(rules.body, true).for(body.value),
    ];
  const matches = wholeTextRule(message, body.kind === "text" ? body.text : "");
  return body.kind === "base64"
    ? [{ base64: body.base64 }]
    : [{ text: verbatim(body.text) }, matches === undefined ? undefined : { $: { matches } }];
}

/** One HTTP interaction, with Pact's semantics: a response may hold more, and a request may not. */
export function readInteraction(interaction: Interaction, isV4: boolean): ContractDefinition {
  const { description, providerState, provider_state, providerStates } = interaction;
  const { request, example } = readRequest(interaction.request ?? {}, isV4);
  const message = readMessage(interaction.response ?? {}, isV4);
  const [body, match] = responseBody(message);
  const tests = message.headers.flatMap((pair) => {
    const test =
      /^content-type$/i.test(pair[0]) && !message.rules.header["content-type"]
        ? undefined
        : headerTest(pair, message.rules);
    return test ? [[pair[0], test] as const] : [];
  });
  const headers = objectFrom(
    Array.from(
      groupBy(message.headers, ([name]) => name),
      ([name, pairs]) => [name, pairs.map(([, value]) => value)],
    ),
  );
  const given = Array.isArray(providerStates)
    ? providerStates.map(({ name, params }) => ({ name, params }))
    : (providerStates ?? providerState ?? provider_state) || undefined;
  return {
    description,
    request,
    response: { status: interaction.response?.status ?? 200, headers, ...body },
    verify: {
      necessity: true,
      given,
      request: example,
      match,
      matchHeaders: tests.length > 0 ? objectFrom(tests) : undefined,
      skip: interaction.pending ? "it is pending in its pact" : undefined,
    },
  };
}
