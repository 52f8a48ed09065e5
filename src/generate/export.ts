import path from "node:path";
import { MocozError } from "../contract/errors.js";
import type { Json } from "../contract/json/value.js";
import type { Condition, Contract, Part, Text, ValueTest } from "../contract/model.js";
import { asTypeOf, type Escape, isAddress, isLocation, type Lookup } from "../contract/variables.js";
import { allParts } from "../contract/walk.js";
import type { ExportedContract } from "../formats/converter.js";
import { writeContract } from "../formats/moco/write.js";
import type { NameFile } from "../formats/moco/write-request.js";
import { locateFile, readLocated, withSlashes } from "../load/files.js";
import { TAKES_VARIABLES } from "../match/operators.js";
import { STATE_HEADER } from "../match/states.js";
import { isSeveral } from "../respond/choose.js";
import { jsonOfBody } from "../respond/json-file.js";
import { Examples } from "../respond/scope.js";
import { escapeForBody, escapeInUrl } from "../respond/text.js";
import { bytesOf, headersOf } from "../respond/wire.js";
import { escapeXml } from "../syntax/xml.js";
import { Rehearsal } from "../verify/rehearsal.js";
import { namesInBody, usageOf } from "../verify/usage.js";

/** Each format has its own way to name the server's address, so these two stay as they are. */
const ADDRESS = new Map<string, Json>([
  ["host", "{host}"],
  ["port", "{port}"],
]);

/** The contract with each variable replaced by its example. */
function filled(contract: Contract, examples: Examples): Contract {
  const { variables } = examples;
  const lookup: Lookup = (name) => examples.value(name, contract);
  const json = (value: Json): Json =>
    variables.fillJson(
      value,
      lookup,
      (name) => asTypeOf(examples.written(name, contract), lookup(name)) ?? lookup(name),
    );
  const text = (written: Text, place?: "body", escapeValue?: Escape): Text =>
    written.kind === "template"
      ? written
      : {
          ...written,
          text: variables.fill(written.text, lookup, place, escapeValue),
          written: variables.fill(written.written, lookup, place, escapeValue),
        };
  const test = <T extends ValueTest>(each: T, place?: "body"): T =>
    typeof each.operand === "string" && TAKES_VARIABLES.includes(each.operator)
      ? { ...each, operand: variables.fill(each.operand, lookup, place) }
      : each;
  const condition = (each: Condition): Condition => {
    if (each.kind === "value") return test(each, each.field === "text" ? "body" : undefined);
    if (each.kind === "json")
      return "value" in each.sample ? { ...each, sample: { ...each.sample, value: json(each.sample.value) } } : each;
    if (each.kind === "xml")
      return typeof each.sample === "string"
        ? { ...each, sample: variables.fill(each.sample, lookup, "body", escapeXml) }
        : each;
    if (each.kind === "exactQueries")
      return {
        ...each,
        queries: new Map(Array.from(each.queries, ([name, tests]) => [name, tests.map((one) => test(one))])),
      };
    if (each.kind === "any") return { ...each, options: each.options.map((option) => option.map(condition)) };
    return each.kind === "not" ? { ...each, conditions: each.conditions.map(condition) } : each;
  };
  const part = (each: Part): Part => {
    if (each.kind === "header" || each.kind === "cookie")
      return { ...each, value: text(each.value, undefined, isLocation(each.name) ? escapeInUrl : undefined) };
    if (isSeveral(each)) return { ...each, items: each.items.map((item) => item.map(part)) };
    if (each.kind === "limit") return { ...each, allowed: each.allowed.map(part), limited: each.limited?.map(part) };
    if (each.kind !== "body" || namesInBody(each, variables).length === 0) return each;
    if (each.content.kind !== "text")
      return {
        ...each,
        content: { kind: "json", value: json(jsonOfBody(each) ?? (each.content as { value: Json }).value) },
      };
    const { text: written } = each.content;
    return {
      ...each,
      content: {
        kind: "text",
        text: text(written, "body", escapeForBody(undefined, written.kind === "literal" ? written.text : "")),
      },
    };
  };
  return {
    ...contract,
    vars: undefined,
    request: contract.request.map(condition),
    response: contract.response.map(part),
    verify: { ...contract.verify, request: contract.verify.request.map(condition) },
  };
}

function exampleOf(contract: Contract, rehearsal: Rehearsal, examples: Examples): ExportedContract["example"] {
  const live = allParts(contract.response).find(({ kind }) =>
    ["proxy", "record", "replay", "limit"].includes(kind),
  )?.kind;
  const kind =
    live ?? (contract.websocket ? "websocket" : contract.request.find((each) => each.kind === "mount")?.kind);
  if (kind !== undefined || contract.role === "blank")
    return { unavailable: kind ? `"${kind}" needs a running mock` : "it has no request and no response" };
  try {
    const request = rehearsal.exampleRequest(contract);
    const headers = request.headers.filter(
      ([name, value]) => !/^content-length$/i.test(name) && name !== STATE_HEADER && value !== "localhost:12306",
    );
    return {
      request: {
        method: request.method,
        path: request.path,
        queries: request.queries.map(([n, v]) => [n, v]),
        headers: headers.map(([n, v]) => [n, v]),
        body: request.body.length > 0 ? request.body : undefined,
      },
      responses: rehearsal.replies([contract], request, examples).map((reply) => ({
        status: contract.role === "guard" && !contract.hasResponse ? 400 : reply.status,
        headers: headersOf(reply).map(([name, value]) => [name, value]),
        body: reply.body && bytesOf(reply),
      })),
    };
  } catch (error) {
    if (error instanceof MocozError) return { unavailable: error.message };
    throw error;
  }
}

/** The contracts as converters and stub generators get them. File names start at the working folder, as in Moco. */
export function exportContracts(contracts: readonly Contract[], cwd: string): ExportedContract[] {
  const rehearsal = new Rehearsal(contracts);
  const examples = new Examples(contracts, rehearsal.variables, ADDRESS);
  const nameFile: NameFile = (file) => withSlashes(path.relative(cwd, locateFile(file))) || ".";
  return contracts.map((contract) => {
    const { needs, likes, captures } = usageOf(contract, rehearsal.variables, () => false);
    const names = [...needs, ...likes, ...captures].filter((name) => !isAddress(name));
    let example: ExportedContract["example"] | undefined;
    return {
      description: contract.description,
      enabled: contract.enabled,
      definition: writeContract(contract, nameFile),
      filled: writeContract(filled(contract, examples), nameFile),
      variables: [...new Set(names)],
      captures,
      get example() {
        example ??= exampleOf(contract, rehearsal, examples);
        return example;
      },
      readFile: (name) => readLocated(path.resolve(cwd, name), name),
    };
  });
}
