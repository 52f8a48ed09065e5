import type { Values } from "../../formats/openapi/contracts/values.js";
import type { Media, Response } from "../../formats/openapi/document/operation.js";
import { decode, withoutBom } from "../../http/charset.js";
import { decompress } from "../../http/content-coding.js";
import { charsetOf, isJsonType } from "../../http/media-type.js";
import { hasNoBody } from "../../http/text.js";
import { parseJson } from "../../json/parse.js";
import type { Json } from "../../json/value.js";
import type { Mismatch } from "../../model/mismatch.js";
import type { Contract } from "../../model/model.js";
import { allowsStatus } from "../../model/rule.js";
import { headerOf, type Reply, type ReplyBody } from "../../respond/reply.js";
import { bytesOf, contentTypeOf } from "../../respond/wire.js";
import { responseShape } from "../../shape/of-contract.js";
import { groupBy } from "../../util/collections.js";
import { unlessMalformed } from "../../util/errors.js";
import { faultsOf, readField, scalarOf } from "./fields.js";
import { Holding, type Remark } from "./holding.js";
import { mediaFor, typesIn } from "./request.js";

/** `unchecked` is the media type of a body that could not be validated, because it is neither JSON nor plain text. */
export interface Verdict {
  remarks: Remark[];
  unchecked?: string;
}

const error = (mismatch: Omit<Mismatch, "expected">): Remark => ({
  expected: undefined,
  ...mismatch,
  severity: "error",
});

function responseFor(responses: readonly Response[], status: number): Response | undefined {
  const codes = [String(status), `${String(status)[0]}XX`, "default"];
  return codes.map((code) => responses.find((response) => response.code === code)).find(Boolean);
}

function headerFaults(values: Values, { headers }: Response, reply: Reply): Mismatch[] {
  return reply.headers.flatMap(({ name, value, at }) => {
    const header = headers.find((each) => each.name.toLowerCase() === name.toLowerCase());
    if (!header) return [];
    const schema = values.schemaOf(header);
    const [read = value] = readField(values.schemas, { ...header, name, schema }, [[name, value]]);
    return faultsOf(values.schemas, schema, read, `headers.${name}`, () => at);
  });
}

/**
 * The declared media type that applies to a reply. A contract with no Content-Type header may use any that suits its
 * body.
 */
function suitableMedia(
  content: readonly Media[],
  reply: Reply,
  body: ReplyBody,
  json: Json | undefined,
): Media | undefined {
  const named = mediaFor(content, contentTypeOf(reply) ?? "");
  if (headerOf(reply, "content-type") !== undefined || body.kind === "events") return named;
  const asJson = json === undefined ? undefined : content.find(({ type }) => isJsonType(type));
  if (body.kind === "json") return named ?? asJson;
  return (
    (json instanceof Object ? asJson : undefined) ?? named ?? content.find(({ type }) => !isJsonType(type)) ?? asJson
  );
}

function holdBody(values: Values, { content }: Response, contract: Contract, reply: Reply, body: ReplyBody): Verdict {
  const { at } = body;
  const bytes = decompress(bytesOf(reply), headerOf(reply, "content-encoding"));
  const type = contentTypeOf(reply);
  const text = withoutBom(decode(bytes, charsetOf(type)));
  if (text === "") return { remarks: [] };
  if (content.length === 0) return { remarks: [error({ path: "body", wanted: "nothing", actual: text, at })] };
  const json = unlessMalformed(() => parseJson(text));
  const media = suitableMedia(content, reply, body, json);
  if (!media) {
    const place = reply.headers.findLast(({ name }) => /^content-type$/i.test(name))?.at ?? at;
    return { remarks: [error({ path: "headers.Content-Type", wanted: typesIn(content), actual: type, at: place })] };
  }
  const { schemas } = values;
  const schema = values.schemaOf(media);
  if (isJsonType(media.type) || isJsonType(type) || (media.type.includes("*") && json instanceof Object)) {
    if (json === undefined) return { remarks: [error({ path: "body", wanted: "JSON", actual: text, at })] };
    const shape = responseShape(contract, json, { at });
    return { remarks: new Holding(schemas, at).hold({ value: json, shape, path: [] }, [schema]) };
  }
  if (schemas.typesOf(schema).some((each) => each === "object" || each === "array"))
    return { remarks: [], unchecked: media.type };
  return { remarks: faultsOf(schemas, schema, scalarOf(schemas, schema, text), "body", () => at).map(error) };
}

/** Validates one response of a contract against the responses that its operation declares. */
export function holdAnswer(values: Values, responses: readonly Response[], contract: Contract, reply: Reply): Verdict {
  const { status, statusAt, body } = reply;
  if (responses.length === 0) return { remarks: [], unchecked: "any" };
  const isAllowed = ({ code }: Response): boolean =>
    allowsStatus(contract.verify.status ?? [], Number(code.replaceAll("X", "0")));
  const response = responseFor(responses, status) ?? responses.find(isAllowed);
  if (!response) {
    const wanted = responses
      .map(({ code }) => code)
      .sort()
      .join(" or ");
    return { remarks: [error({ path: "status", wanted, actual: status, at: statusAt })] };
  }
  const { remarks, unchecked } =
    body && !hasNoBody("", status) ? holdBody(values, response, contract, reply, body) : { remarks: [] };
  // Report a fault once, even if every item of an array has it.
  const distinct = groupBy(remarks, ({ path, wanted }) => `${path.replace(/\[\d+\]/g, "[*]")} ${wanted}`);
  const firsts = [...distinct.values()].flatMap((same) => same.slice(0, 1));
  return { remarks: [...headerFaults(values, response, reply).map(error), ...firsts], unchecked };
}
