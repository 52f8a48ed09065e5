import type { ContractDefinition, ResponseDefinition } from "../contract/definition.js";
import { unlessMalformed } from "../contract/errors.js";
import { parseJson } from "../contract/json/parse.js";
import { printPath } from "../contract/json/print.js";
import { type Json, mapLeaves, objectFrom } from "../contract/json/value.js";
import { verbatim } from "../formats/literal.js";
import { decodeExactly } from "../http/charset.js";
import { parseSse } from "../http/event-stream.js";
import { charsetOf, isJsonType, parseMediaType } from "../http/media-type.js";
import { headerValues, type Pair, TRANSPORT_HEADER } from "../http/text.js";
import type { MockRequest } from "../match/request.js";
import { draftRequest } from "../server/draft.js";
import { headerRecord } from "../verify/transport.js";

export interface Recorded {
  request: MockRequest;
  status: number;
  headers: Pair[];
  body: Buffer;
}

const CREDENTIAL =
  /pass(word|wd)|secret|(?<!page_?|next_?)token$|api[-_]?key|authorization|session[-_]?id|credential|signature/i;
const VOLATILE_HEADER =
  /^(date|server|etag|last-modified|expires|age|vary|via|pragma|cache-control|set-cookie|content-encoding|accept-ranges|alt-svc|nel|report-to|retry-after|server-timing|strict-transport-security|referrer-policy|access-control-.*|cross-origin-.*|cf-.*|x-(powered-by|runtime|cache.*|served-by|timer|content-type-options|frame-options|xss-protection|forwarded-.*|real-ip|requested-with|amzn?-.*|b3-.*|envoy-.*))$|policy|request-?id|trace|correlation|rate-?limit|time|nonce|csrf|xsrf|session|auth(?!enticate)|-key$/i;
const VOLATILE_VALUE = /^(\d{4}-\d\d-\d\dT\d\d:\d\d[\d:.]*(Z|[+-][\d:]+)?|[\da-f]{8}(-[\da-f]{4}){3}-[\da-f]{12})$/i;
const REDACTED = "redacted";

const isLasting = ([name]: Pair): boolean =>
  !TRANSPORT_HEADER.test(name) && !VOLATILE_HEADER.test(name) && !CREDENTIAL.test(name);
const titled = (name: string): string => name.toLowerCase().replace(/\b[a-z]/g, (letter) => letter.toUpperCase());

function responseBody(body: Buffer, type: string | undefined): ResponseDefinition {
  const text = decodeExactly(body, charsetOf(type));
  if (body.length === 0) return {};
  if (text === undefined || text.includes("\0")) return { base64: body.toString("base64") };
  if (type?.startsWith("text/event-stream")) return { sse: parseSse(text, "stream") };
  const json = isJsonType(type) ? unlessMalformed(() => parseJson(text)) : undefined;
  return typeof json === "object" && json !== null ? { json } : { text: verbatim(text) };
}

/** One exchange as a contract, with no credentials and nothing that differs from call to call. */
export function tidyContract({ request: sent, status, headers, body }: Recorded): ContractDefinition {
  const vars = new Map<string, Json>();
  // A credential in the request becomes a variable, so that `--var` can give the real one.
  const request = mapLeaves(draftRequest(sent) as Json, (leaf, [, ...path]) => {
    const key = path.findLast((each) => typeof each === "string" && each !== "match");
    if (typeof key !== "string" || !CREDENTIAL.test(key) || typeof leaf === "boolean" || leaf === null) return leaf;
    const name = key.replace(/[^\w-]/g, "-").replace(/^[^A-Za-z]+/, "");
    vars.set(name, REDACTED);
    return `{${name}}`;
  }) as NonNullable<ContractDefinition["request"]>;
  const asked: Record<string, unknown> = {
    ...request.headers,
    ...headerRecord(
      sent.headers.filter((pair) => /^x-/i.test(pair[0]) && isLasting(pair)).map(([name, value]) => [name, value]),
      titled,
    ),
  };
  for (const [name, value] of Object.entries(asked)) if (Array.isArray(value)) asked[name] = value[0];
  if ((status === 401 || status === 403) && sent.header("authorization") === undefined)
    asked.Authorization = { exist: "false" };
  if (Object.keys(asked).length > 0) request.headers = asked as Record<string, string>;

  const type = headerValues(headers, "content-type")[0];
  const content = responseBody(body, type);
  const match: [string, string][] = [];
  if (content.json !== undefined) {
    content.json = mapLeaves(content.json as Json, (leaf, path) => {
      const isSecret = typeof leaf === "string" && CREDENTIAL.test(String(path.at(-1)));
      if (isSecret || (typeof leaf === "string" && VOLATILE_VALUE.test(leaf))) match.push([printPath(path), "like"]);
      return isSecret ? REDACTED : leaf;
    });
  }
  const isImplied = content.json !== undefined && parseMediaType(type ?? "").type === "application/json";
  const kept = headers.filter((pair) => isLasting(pair) && !(isImplied && /^content-type$/i.test(pair[0])));
  return {
    vars: vars.size > 0 ? objectFrom([...vars]) : undefined,
    request,
    response: { status, headers: kept.length > 0 ? headerRecord(kept, titled) : undefined, ...content },
    verify: match.length > 0 ? { match: objectFrom(match) } : undefined,
  };
}
