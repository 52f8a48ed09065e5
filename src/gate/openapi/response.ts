import { decode, withoutBom } from "../../http/charset.js";
import { decompress } from "../../http/content-coding.js";
import { charsetOf, isJsonType } from "../../http/media-type.js";
import { hasNoBody, type Pair, TRANSPORT_HEADER } from "../../http/text.js";
import { parseJson } from "../../json/parse.js";
import type { Json } from "../../json/value.js";
import type { Contract } from "../../model/contract.js";
import type { Mismatch } from "../../model/mismatch.js";
import { printMismatchPath } from "../../model/mismatch-path.js";
import { allowsStatus } from "../../model/rule.js";
import { decodeScalar } from "../../openapi/decode.js";
import type { MessageSchemas } from "../../openapi/message-schemas.js";
import { findMedia } from "../../openapi/negotiate.js";
import type { MediaContent, OperationResponse } from "../../openapi/operation.js";
import type { Operation } from "../../openapi/operations.js";
import { findResponse } from "../../openapi/statuses.js";
import { fieldMismatches, schemaMismatches } from "../../openapi/validate.js";
import { type Reply, type ReplyBody, replyBytes, replyContentType, replyHeader } from "../../respond/reply.js";
import { responseShape } from "../../shape/contract-shapes.js";
import { parseRuleTerms } from "../../shape/rule-terms.js";
import { groupBy } from "../../util/collections.js";
import { tryParse } from "../../util/errors.js";
import { describeMediaTypes } from "./request.js";
import { ResponseSchemaCheck, type SchemaIssue } from "./response-schema-check.js";

/** `unchecked` is the media type of a body that could not be validated, because it is neither JSON nor plain text. */
export interface ResponseCheckResult {
  issues: SchemaIssue[];
  unchecked?: string;
}

const error = (mismatch: Omit<Mismatch, "expected">): SchemaIssue => ({
  ...mismatch,
  severity: "error",
});

/** Documents do not declare these: HTTP itself gives them, or a gateway in front of the provider. */
const NEVER_DECLARED = /^(?:content-(?:type|encoding)|date|access-control-.*)$/i;

/** Like a field, a header that the contract relies on must be declared and required. */
function checkHeaders(
  values: MessageSchemas,
  { headers }: OperationResponse,
  contract: Contract,
  reply: Reply,
): SchemaIssue[] {
  const written = reply.headers.filter(({ implied }) => !implied);
  const rules = contract.verify.matchHeaders.map(({ path: name, schema, at }) => ({
    name,
    at,
    ...parseRuleTerms(schema),
  }));
  const named = [...written, ...rules].filter(({ name }) => !NEVER_DECLARED.test(name) && !TRANSPORT_HEADER.test(name));
  return [...groupBy(named, ({ name }) => name.toLowerCase())].flatMap(([key, [first]]): SchemaIssue[] => {
    const hasKey = ({ name }: { name: string }): boolean => name.toLowerCase() === key;
    const words = rules.filter(hasKey).flatMap((rule) => rule.words);
    if (!first || words.includes("absent")) return [];
    const { name, at } = first;
    const lines = written.filter(hasKey).map(({ value }): Pair => [name, value]);
    const issue = { path: ["headers", name] as const, actual: lines[0]?.[1], at };
    const header = headers.find(hasKey);
    if (!header) return [{ ...error({ ...issue, wanted: "no such header" }), undeclaredPath: [] }];
    const invalid = fieldMismatches(values, { ...header, name, required: false }, lines);
    if (invalid.length > 0 || header.required || words.includes("optional"))
      return invalid.map((each) => error({ ...each, at }));
    return [{ ...issue, severity: "warning", wanted: 'the rule "optional", as it may be absent' }];
  });
}

/**
 * The declared media type that applies to a reply. A contract with no Content-Type header may use any that suits its
 * body.
 */
function chooseMedia(
  content: readonly MediaContent[],
  reply: Reply,
  body: ReplyBody,
  json: Json | undefined,
): MediaContent | undefined {
  const named = findMedia(content, replyContentType(reply) ?? "");
  if (replyHeader(reply, "content-type") !== undefined || body.kind === "events") return named;
  const asJson = json === undefined ? undefined : content.find(({ type }) => isJsonType(type));
  if (body.kind === "json") return named ?? asJson;
  return (
    (json instanceof Object ? asJson : undefined) ?? named ?? content.find(({ type }) => !isJsonType(type)) ?? asJson
  );
}

function checkBody(
  values: MessageSchemas,
  { content }: OperationResponse,
  contract: Contract,
  reply: Reply,
  body: ReplyBody,
): ResponseCheckResult {
  const { at } = body;
  const bytes = decompress(replyBytes(reply), replyHeader(reply, "content-encoding"));
  const type = replyContentType(reply);
  const text = withoutBom(decode(bytes, charsetOf(type)));
  if (text === "") return { issues: [] };
  if (content.length === 0) return { issues: [error({ path: ["body"], wanted: "nothing", actual: text, at })] };
  const json = tryParse(() => parseJson(text));
  const media = chooseMedia(content, reply, body, json);
  if (!media) {
    const place = reply.headers.findLast(({ name }) => /^content-type$/i.test(name))?.at ?? at;
    return {
      issues: [
        error({ path: ["headers", "Content-Type"], wanted: describeMediaTypes(content), actual: type, at: place }),
      ],
    };
  }
  const { schemas } = values;
  const schema = values.schemaOf(media);
  if (isJsonType(media.type) || isJsonType(type) || (media.type.includes("*") && json instanceof Object)) {
    if (json === undefined) return { issues: [error({ path: ["body"], wanted: "JSON", actual: text, at })] };
    const shape = responseShape(contract, json, { at });
    return { issues: new ResponseSchemaCheck(schemas, at).check({ value: json, shape, path: [] }, [schema]) };
  }
  if (schemas.typesOf(schema).some((each) => each === "object" || each === "array"))
    return { issues: [], unchecked: media.type };
  return {
    issues: schemaMismatches(values, media, decodeScalar(schemas, schema, text), ["body"]).map((each) =>
      error({ ...each, at }),
    ),
  };
}

/** Validates one response of a contract against the responses that its operation declares. */
export function checkResponse(operation: Operation, contract: Contract, reply: Reply): ResponseCheckResult {
  const values = operation.schemas.response;
  const { responses } = operation.read();
  const { status, statusAt, body } = reply;
  if (responses.length === 0) return { issues: [], unchecked: "any" };
  const isAllowed = ({ code }: OperationResponse): boolean =>
    allowsStatus(contract.verify.status ?? [], Number(code.replaceAll("X", "0")));
  const response = findResponse(responses, status) ?? responses.find(isAllowed);
  if (!response) {
    const wanted = responses
      .map(({ code }) => code)
      .sort()
      .join(" or ");
    return { issues: [error({ path: ["status"], wanted, actual: status, at: statusAt })] };
  }
  const { issues, unchecked } =
    body && !hasNoBody("", status) ? checkBody(values, response, contract, reply, body) : { issues: [] };
  // Report a fault once, even if every item of an array has it.
  const distinct = groupBy(
    issues,
    ({ path, wanted }) => `${printMismatchPath(path).replace(/\[\d+\]/g, "[*]")} ${wanted}`,
  );
  const firsts = [...distinct.values()].flatMap((same) => same.slice(0, 1));
  return { issues: [...checkHeaders(values, response, contract, reply), ...firsts], unchecked };
}
