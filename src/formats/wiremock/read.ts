import path from "node:path";
import type { ContractDefinition, ResponseDefinition } from "../../contract/definition.js";
import { type Json, type JsonObject, mapLeaves, stringsIn } from "../../contract/json/value.js";
import { verbatim } from "../literal.js";
import { readWireMockRequest, unsupported } from "./read-request.js";

export const RESPONSE_KEYS =
  "status statusMessage headers body jsonBody base64Body bodyFileName fixedDelayMilliseconds proxyBaseUrl proxyUrlPrefixToRemove transformers".split(
    " ",
  );
const IGNORED =
  "id uuid name priority persistent metadata insertionIndex request response scenarioName requiredScenarioState newScenarioState".split(
    " ",
  );

/** Of WireMock's templates, only those for the server's own address have a counterpart. */
function withoutTemplates(response: JsonObject): JsonObject {
  const transformers = (response.transformers ?? []) as string[];
  const other = transformers.find((name) => name !== "response-template");
  if (other !== undefined) throw unsupported(`transformer ${other}`);
  if (transformers.length === 0) return response;
  const plain = mapLeaves(response, (leaf) =>
    typeof leaf === "string" ? leaf.replace(/\{\{request\.(host|port)\}\}/g, "{$1}") : leaf,
  );
  if (stringsIn(plain).some((text) => /\{\{\s*[\w#{]/.test(text)) || response.bodyFileName)
    throw unsupported("response-template");
  return plain as JsonObject;
}

function readResponse(written: JsonObject, file: string): ResponseDefinition {
  const unknown = Object.keys(written).find((key) => !RESPONSE_KEYS.includes(key) && written[key] !== null);
  if (unknown !== undefined) throw unsupported(unknown);
  const {
    status,
    headers,
    body,
    jsonBody,
    base64Body,
    bodyFileName,
    fixedDelayMilliseconds,
    proxyBaseUrl,
    proxyUrlPrefixToRemove,
  } = withoutTemplates(written);
  // Body files are in __files, beside the folder "mappings".
  const root = /^(.*)[/\\]mappings[/\\]/.exec(file)?.[1] ?? path.dirname(file);
  const isJsonText = typeof body === "string" && /json/i.test(JSON.stringify(headers ?? {})) && /^\s*[[{]/.test(body);
  return {
    status: proxyBaseUrl ? undefined : (status as number),
    headers: headers as ResponseDefinition["headers"],
    text: typeof body === "string" && !isJsonText ? verbatim(body) : undefined,
    json: isJsonText ? body : typeof jsonBody === "string" ? JSON.stringify(jsonBody) : (jsonBody as Json),
    base64: base64Body as string,
    file: bodyFileName ? path.join(root, "__files", String(bodyFileName)) : undefined,
    latency: fixedDelayMilliseconds as number,
    proxy: proxyBaseUrl ? { from: String(proxyUrlPrefixToRemove ?? "/"), to: String(proxyBaseUrl) } : undefined,
  };
}

/** One mapping, or the mappings of a scenario that steps through its answers to one request. */
export function readMappings([first, ...later]: JsonObject[], isLoop: boolean, file: string): ContractDefinition {
  const mapping = first as JsonObject;
  const unknown = [mapping, ...later].flatMap((each) =>
    Object.keys(each).filter((key) => !IGNORED.includes(key) && each[key] !== null),
  )[0];
  if (unknown !== undefined) throw unsupported(unknown);
  const responses = [mapping, ...later].map((each) => readResponse((each.response ?? {}) as JsonObject, file));
  return {
    description: mapping.name,
    request: readWireMockRequest((mapping.request ?? {}) as JsonObject),
    response: later.length > 0 ? { [isLoop ? "cycle" : "seq"]: responses } : responses[0],
  };
}
