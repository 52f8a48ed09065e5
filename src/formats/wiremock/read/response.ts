import { isJsonType } from "../../../http/media-type.js";
import { objectFrom } from "../../../json/value.js";
import type { ProxyDefinition, ResponseDefinition, TextDefinition } from "../../../model/definition.js";
import { ResponseTemplating, readBody } from "./body.js";
import type { MappingNode } from "./mapping-node.js";

/** WireMock's name for each fault, and ours. */
export const FAULTS = [
  ["CONNECTION_RESET_BY_PEER", "reset"],
  ["EMPTY_RESPONSE", "empty"],
  ["MALFORMED_RESPONSE_CHUNK", "cut"],
  ["RANDOM_DATA_THEN_CLOSE", "garbage"],
] as const;

// Four in five values of a normal distribution lie within this many standard deviations.
const SPREAD = 1.28;

/** The shortest and longest delay of a distribution, in milliseconds. */
export function delayRange(distribution: MappingNode): [number, number] {
  const number = (key: string): number => distribution.get(key).number() ?? 0;
  const type = distribution.get("type").text();
  if (type === "uniform") return [number("lower"), number("upper")];
  if (type === "fixed") return [number("milliseconds"), number("milliseconds")];
  if (type === "lognormal") {
    const at = (deviations: number): number =>
      Math.min(number("maxValue") || Infinity, Math.round(number("median") * Math.exp(deviations * number("sigma"))));
    distribution.warn(
      `A log-normal delay is served evenly from ${at(-SPREAD)} to ${at(SPREAD)} ms, without its long tail.`,
    );
    return [at(-SPREAD), at(SPREAD)];
  }
  if (distribution.isSet) distribution.refuse('Expected the "type" uniform, lognormal or fixed.');
  return [0, 0];
}

/** WireMock's delays add up. */
function readLatency(response: MappingNode): ResponseDefinition["latency"] {
  const dribble = response.get("chunkedDribbleDelay");
  if (dribble.isSet) dribble.warn("The body is sent in one piece, after the whole duration.");
  const fixed = (response.get("fixedDelayMilliseconds").number() ?? 0) + (dribble.get("totalDuration").number() ?? 0);
  const [least, most] = delayRange(response.get("delayDistribution"));
  return least < most ? { min: fixed + least, max: fixed + most } : fixed + least || undefined;
}

/** The keys that only WireMock has, by which a mapping is recognised. */
export const OWN_RESPONSE_KEYS = [
  ...["statusMessage", "body", "jsonBody", "base64Body", "bodyFileName", "transformers", "transformerParameters"],
  ...["fixedDelayMilliseconds", "delayDistribution", "chunkedDribbleDelay", "fromConfiguredStub"],
  ...["proxyBaseUrl", "proxyUrlPrefixToRemove", "additionalProxyRequestHeaders", "removeProxyRequestHeaders"],
];

/** The transformers that only render templates. Stubs that Spring Cloud Contract generates name the second. */
const TEMPLATING = ["response-template", "spring-cloud-contract"];

/** The values of a header, which has one or a list. */
export function headerTexts(header: MappingNode, templating: ResponseTemplating): TextDefinition[] {
  const values = Array.isArray(header.value) ? header.items() : [header];
  return values.filter((each) => each.isSet).map((each) => templating.header(each.text() ?? "", each));
}

function readTemplating(response: MappingNode): ResponseTemplating {
  let isOn = response.file.options.globalResponseTemplating ?? false;
  for (const transformer of response.get("transformers").items()) {
    if (TEMPLATING.includes(transformer.text() ?? "")) isOn = true;
    else transformer.refuseExtension("transformer", transformer.text());
  }
  return new ResponseTemplating(isOn, response.get("transformerParameters"));
}

function readProxy(response: MappingNode, templating: ResponseTemplating): ProxyDefinition {
  const base = response.get("proxyBaseUrl");
  const to = base.text() ?? "";
  const from = response.get("proxyUrlPrefixToRemove").text();
  const removed = response.get("removeProxyRequestHeaders").items();
  const added = response.get("additionalProxyRequestHeaders").members();
  const changes = [
    ...removed.map((name) => [name.text() ?? "", false] as const),
    ...added.map(([name, header]) => [name, headerTexts(header, templating)[0] ?? ""] as const),
  ];
  const headers = changes.length > 0 ? objectFrom<TextDefinition>(changes) : undefined;
  if (!templating.applies(to, base)) return { from: from ?? "/", to, headers };
  return { url: { template: templating.template(`${to}{{substring request.path ${from?.length ?? 0}}}`) }, headers };
}

function readFault(entry: MappingNode): ResponseDefinition["fault"] {
  const fault = FAULTS.find(([name]) => name === entry.value)?.[1];
  return fault ?? entry.refuse(`Expected one of ${FAULTS.map(([name]) => name).join(", ")}.`);
}

export function readResponse(response: MappingNode): ResponseDefinition {
  response.allowOnly(["status", "headers", "fault", ...OWN_RESPONSE_KEYS]);
  const templating = readTemplating(response);
  const latency = readLatency(response);
  if (response.get("fault").isSet) return { fault: readFault(response.get("fault")), latency };
  const written = response.get("headers").members();
  const headers = written.flatMap(([name, header]): [string, TextDefinition | TextDefinition[]][] => {
    const [first, ...more] = headerTexts(header, templating);
    return first === undefined ? [] : [[name, more.length > 0 ? [first, ...more] : first]];
  });
  const sent = (): ResponseDefinition["headers"] => (headers.length > 0 ? objectFrom(headers) : undefined);
  if (response.get("proxyBaseUrl").isSet) return { proxy: readProxy(response, templating), headers: sent(), latency };
  const type = written.find(([name]) => /^content-type$/i.test(name))?.[1];
  const body = readBody(response, templating, isJsonType(String(type?.value)));
  if (!type && body.text && !response.get("body").isSet) headers.push(["Content-Type", "application/json"]);
  return { status: response.get("status").number() || 200, headers: sent(), ...body, latency };
}
