import { decodeExactly } from "../../../http/charset.js";
import { charsetOf, isJsonType } from "../../../http/media-type.js";
import { headerValues } from "../../../http/text.js";
import { parseJson } from "../../../json/parse.js";
import { printJson } from "../../../json/print.js";
import { entriesOf, isObject, type Json, objectFrom } from "../../../json/value.js";
import type { ProxyDefinition, ResponseDefinition } from "../../../model/definition.js";
import { groupValues } from "../../../util/collections.js";
import { tryParse } from "../../../util/errors.js";
import type { ExampleMessage, ExportedContract } from "../../converter.js";
import { type ReportLoss, usesAddressVariables, usesKey } from "../../losses.js";
import { FAULTS } from "../read/response.js";

/** A Handlebars template that WireMock can run too, because its only variable is `parameters`. */
interface PortableTemplate {
  source: string;
  parameters: Json | undefined;
}

function toPortableTemplate(written: unknown): PortableTemplate | undefined {
  const template = isObject(written) ? written.template : undefined;
  if (!isObject(template) || template.engine !== "handlebars") return undefined;
  const { parameters, ...others } = isObject(template.vars) ? template.vars : {};
  const parsed = typeof parameters === "string" ? tryParse(() => parseJson(parameters)) : undefined;
  if (Object.keys(others).length > 0 || (parameters !== undefined && !isObject(parsed))) return undefined;
  return { source: String(template.with), parameters: parsed };
}

/** Turns plain text into a template that fills in `{host}` and `{port}`. Braces next to a tag are escaped. */
const asTemplate = (text: string): string =>
  text.replace(/\{(host|port)\}(\})?|\{(?=\{)/g, (_, name?: string, brace?: string) =>
    name ? `{{request.${name}}}${brace ? "{{val '}'}}" : ""}` : "{{val '{'}}",
  );

function bodyKeys(bytes: Buffer | undefined, type: string | undefined): { text?: string; keys: object } {
  const text = bytes && /^utf-?8$/i.test(charsetOf(type) ?? "utf-8") ? decodeExactly(bytes) : undefined;
  if (text === undefined) return { keys: { base64Body: bytes?.toString("base64") } };
  const json = isJsonType(type) ? tryParse(() => parseJson(text)) : undefined;
  // WireMock would reformat some numbers in a `jsonBody`, such as 1.50, so those bodies are written as text.
  const isPlainJson = isObject(json) && printJson(json) === JSON.stringify(JSON.parse(text));
  return { text, keys: isPlainJson ? { jsonBody: json } : { body: text } };
}

function writeResponse(
  answer: ExampleMessage & { status: number },
  body: PortableTemplate | undefined,
  headerTemplates: Map<string, PortableTemplate>,
): object {
  const { text, keys } = bodyKeys(
    answer.body && Buffer.from(answer.body),
    headerValues(answer.headers, "content-type")[0],
  );
  const templates = [...(body ? [body] : []), ...headerTemplates.values()];
  const isTemplate = templates.length > 0 || usesAddressVariables([answer.headers, text ?? null]);
  const literal = (value: string): string => (isTemplate ? asTemplate(value) : value);
  const headers = groupValues(answer.headers).map(([name, written]): [string, unknown] => {
    const values = written.map(literal);
    return [name, headerTemplates.get(name)?.source ?? (values.length > 1 ? values : values[0])];
  });
  const source = body?.source ?? (text !== undefined && literal(text) !== text ? literal(text) : undefined);
  return {
    status: answer.status,
    headers: objectFrom(headers),
    ...(source === undefined ? keys : { body: source }),
    transformers: isTemplate ? ["response-template"] : undefined,
    transformerParameters: templates.find(({ parameters }) => parameters)?.parameters,
  };
}

function writeProxy({ from = "", to = "", headers = {} }: ProxyDefinition, lose: ReportLoss): object {
  const added = entriesOf(headers).filter(([, value]) => value !== false && !isObject(value));
  const removed = Object.keys(headers).filter((name) => headers[name] === false);
  if (Object.values(headers).some(isObject)) lose("a template in a proxy's headers");
  return {
    proxyBaseUrl: to.replace(/\/$/, ""),
    proxyUrlPrefixToRemove: from.replace(/\/$/, ""),
    additionalProxyRequestHeaders: added.length > 0 ? objectFrom(added) : undefined,
    removeProxyRequestHeaders: removed.length > 0 ? removed : undefined,
  };
}

function delayKeys({ latency }: ResponseDefinition): object {
  const whole = (duration: unknown): number => Math.ceil(Number(duration));
  if (typeof latency !== "object" || !("max" in latency))
    return { fixedDelayMilliseconds: latency ? whole(latency) : undefined };
  return { delayDistribution: { type: "uniform", lower: whole(latency.min ?? 0), upper: whole(latency.max) } };
}

function writeExampleResponses({ filled, example, readFile }: ExportedContract, lose: ReportLoss): object[] {
  if ("unavailable" in example) {
    lose(`a contract with no fixed answer (left out): ${example.unavailable}`);
    return [];
  }
  const { text, file, headers = {}, ...rest } = filled.response ?? {};
  const inFile = toPortableTemplate(file);
  const body =
    inFile && !inFile.source.includes("{{")
      ? { ...inFile, source: Buffer.from(readFile(inFile.source)).toString() }
      : toPortableTemplate(text);
  const headerTemplates = new Map<string, PortableTemplate>();
  for (const [name, value] of entriesOf(headers)) {
    const template = toPortableTemplate(value);
    if (template) headerTemplates.set(name, template);
  }
  const unwritten = [
    rest,
    body ? [] : [text, file],
    Object.values(headers).filter((value) => !toPortableTemplate(value)),
  ];
  for (const key of ["template", "json_template", "one_of"])
    if (usesKey(unwritten, key)) lose(`${key} (one answer is kept)`);
  return example.responses.map((answer) => writeResponse(answer, body, headerTemplates));
}

/** One WireMock response for each that the contract gives in turn, or none if WireMock cannot express them. */
export function writeResponses(contract: ExportedContract, lose: ReportLoss): object[] {
  const { response = {} } = contract.filled;
  const { proxy, seq, cycle } = response;
  const fault = FAULTS.find(([, ours]) => ours === response.fault)?.[0];
  const isBatch = typeof proxy === "object" && proxy.to !== undefined;
  if (fault) return [{ fault, ...delayKeys(response) }];
  if (response.fault) {
    lose(`the fault ${response.fault} (left out)`);
    return [];
  }
  const answers = isBatch ? [writeProxy(proxy, lose)] : writeExampleResponses(contract, lose);
  if (answers.length === 0) return [];
  for (const key of ["version", "failover", "playback", "delay"]) if (usesKey(response, key)) lose(key);
  if (usesKey(response, "cors")) lose("cors (its headers are always sent)");
  if (usesKey([seq, cycle], "latency")) lose("latency inside seq or cycle");
  return answers.map((answer) => ({ ...answer, ...delayKeys(response) }));
}
