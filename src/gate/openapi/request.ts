import { isJsonType, isXmlType } from "../../http/media-type.js";
import type { MockRequest } from "../../match/request.js";
import type { Condition } from "../../model/condition.js";
import type { Contract } from "../../model/contract.js";
import type { Mismatch } from "../../model/mismatch.js";
import type { MismatchPath } from "../../model/mismatch-path.js";
import type { ResponsePart } from "../../model/response-part.js";
import { allConditions } from "../../model/walk.js";
import { decodeScalar } from "../../openapi/decode.js";
import { isForm } from "../../openapi/media.js";
import { findMedia, specificityFor } from "../../openapi/negotiate.js";
import type { MediaContent } from "../../openapi/operation.js";
import type { Operation } from "../../openapi/operations.js";
import { formMismatches, schemaMismatches } from "../../openapi/validate.js";
import type { Reply } from "../../respond/reply.js";
import type { Simulator } from "../../simulate/simulator.js";
import type { OperationIndex } from "./operation-index.js";

export const describeMediaTypes = (content: readonly MediaContent[]): string =>
  content.map(({ type }) => type).join(" or ");

/**
 * Validates a request's body. If the contract names no Content-Type (`namesType` is false), any declared type of the
 * same kind applies: JSON, XML or form.
 */
export function bodyMismatches(operation: Operation, request: MockRequest, namesType = true): Mismatch[] {
  const { body } = operation.read();
  const values = operation.schemas.request;
  const mismatch = (path: MismatchPath, wanted: string, actual?: string): Mismatch[] => [
    { path, wanted, actual, at: (body ?? operation).at },
  ];
  if (request.body.length === 0)
    return body?.required ? mismatch(["body"], `a body in ${describeMediaTypes(body.content)}`) : [];
  if (!body) return mismatch(["body"], "nothing", request.text);
  const type = request.header("content-type") ?? "";
  const isOfItsKind = (each: MediaContent): boolean =>
    [isJsonType, isXmlType, isForm].some((is) => is(type) && is(each.type));
  const media = findMedia(body.content, type) ?? (namesType ? undefined : body.content.find(isOfItsKind));
  if (!media) return mismatch(["headers", "Content-Type"], describeMediaTypes(body.content), type);
  if (isForm(type)) return formMismatches(values, media, request);
  if (/^text\/plain/i.test(type))
    return schemaMismatches(values, media, decodeScalar(values.schemas, values.schemaOf(media), request.text), [
      "body",
    ]);
  if (!isJsonType(type)) return [];
  if (request.json === undefined) return mismatch(["body"], "JSON", request.text);
  return schemaMismatches(values, media, request.json, ["json"]);
}

/** Checks the Content-Type of each upload for which the contract names one against the form's `encoding`. */
export function uploadTypeMismatches(operation: Operation, contract: Contract, request: MockRequest): Mismatch[] {
  const media = findMedia(operation.read().body?.content ?? [], request.header("content-type") ?? "");
  const conditions = allConditions([...contract.request, ...contract.verify.request]);
  const namesType = (field: string): boolean =>
    conditions.some((each) =>
      each.kind === "upload"
        ? each.field === field && each.contentType.length > 0
        : each.kind === "within" && each.source === "parts",
    );
  return (request.parts ?? []).flatMap(({ name, contentType }): Mismatch[] => {
    const wanted = media?.encoding.get(name)?.contentType;
    if (!media || wanted === undefined || contentType === undefined || !namesType(name)) return [];
    const isAllowed = wanted.split(",").some((range) => specificityFor(range, contentType) !== undefined);
    return isAllowed ? [] : [{ path: ["files", name, "contentType"], wanted, actual: contentType, at: media.at }];
  });
}

/** Moves a mismatch from the document to the key of the contract's request that it is about. */
export function inContract(mismatch: Mismatch, { at }: Contract): Mismatch {
  const [part, ...keys] = mismatch.path;
  const where = { variable: ["uri"], body: ["text"] }[String(part)] ?? [
    part,
    ...keys.filter((key) => typeof key !== "object"),
  ];
  return { ...mismatch, at: at.below(["request", ...where]) };
}

/** Whether a contract has a condition on the request's method, or on the header with this lower-case name. */
export const hasConditionOn = ({ request, verify }: Contract, field: "method" | "header", name = ""): boolean =>
  allConditions([...request, ...verify.request]).some(
    (each) => each.kind === "value" && each.field === field && each.name.toLowerCase() === name,
  );

/**
 * A contract with no method accepts any. If the document does not declare the one that `verify` would choose, use one
 * that it does declare.
 */
function withDeclaredMethod(
  api: OperationIndex,
  simulator: Simulator,
  contract: Contract,
  request: MockRequest,
): MockRequest {
  const methods = hasConditionOn(contract, "method")
    ? []
    : api.findByPath(request).map(({ operation }) => operation.method);
  const [operand] = methods;
  if (operand === undefined || methods.includes(request.method)) return request;
  const method: Condition = { kind: "value", field: "method", name: "", operator: "eq", operand, at: contract.at };
  return simulator.requestWith(contract, [method]) ?? request;
}

/** The request that `verify` would send, and one more for each further option of an `any_of`. */
export function buildExampleRequests(api: OperationIndex, simulator: Simulator, contract: Contract): MockRequest[] {
  const others = contract.request.flatMap((condition, index) => {
    const options = condition.kind === "any" && !condition.uri ? condition.options.slice(1) : [];
    const narrowed = (option: Condition[]): Contract => ({
      ...contract,
      request: contract.request.toSpliced(index, 1, ...option),
    });
    return options.flatMap((option) => simulator.requestWith(narrowed(option), []) ?? []);
  });
  return [simulator.exampleRequest(contract), ...others].map((request) =>
    withDeclaredMethod(api, simulator, contract, request),
  );
}

/** Every response of a contract, including each item of a `one_of`. Simulated connection faults are left out. */
export function renderAllReplies(simulator: Simulator, contract: Contract, request: MockRequest): Reply[] {
  const index = contract.response.findIndex(({ kind }) => kind === "oneOf");
  const choice = contract.response[index];
  const chosen = (item: ResponsePart[]): Contract => ({
    ...contract,
    response: contract.response.toSpliced(index, 1, ...item),
  });
  if (choice?.kind === "oneOf")
    return choice.items.flatMap((item) => renderAllReplies(simulator, chosen(item), request));
  return simulator.replies([contract], request).filter(({ fault }) => !fault);
}
