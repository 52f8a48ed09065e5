import { parseMediaType } from "../http/media-type.js";
import { type FormPart, writeMultipart } from "../http/multipart.js";
import { parseJson } from "../json/parse.js";
import type { Place } from "../json/place.js";
import { parseJsonPath } from "../languages/json-path/parse.js";
import { SOURCES } from "../match/kinds/within.js";
import type { MockRequest } from "../match/request.js";
import type { Condition, ConditionOf, RequestField } from "../model/condition.js";
import { tryParse } from "../util/errors.js";
import { BOUNDARY } from "./body.js";
import { JsonBuilder } from "./json-builder.js";

type Within = ConditionOf<"within">;

const equals = (field: RequestField, name: string, operand: string, at: Place): Condition => ({
  kind: "value",
  field,
  name,
  operator: "eq",
  operand,
  at,
});

function toFormPart(name: string, inner: MockRequest | undefined): FormPart {
  const { parameters } = parseMediaType(`;${inner?.header("content-disposition") ?? ""}`);
  return {
    name: name === "*" ? (parameters.get("name") ?? "part") : name,
    filename: parameters.get("filename"),
    contentType: inner?.header("content-type"),
    bytes: inner?.body ?? Buffer.alloc(0),
  };
}

function conditionsForValue({ source, name, at }: Within, text: string, seed: number): Condition[] {
  const { field } = SOURCES[source];
  const json = field === "jsonPath" && /^[[{]/.test(text) ? tryParse(() => parseJson(text)) : undefined;
  if (json === undefined) return field ? [equals(field, name, text, at)] : [];
  const document = new JsonBuilder(undefined, seed);
  document.put(parseJsonPath(name), () => json);
  return [{ kind: "json", mode: "contains", sample: { value: document.root ?? {} }, rules: [], at }];
}

function withSegments(condition: Condition, segments: ReadonlyMap<number, string>): Condition {
  if (condition.kind !== "value" || condition.operator !== "path" || typeof condition.operand !== "string")
    return condition;
  const filled = condition.operand.split("/").map((segment, index) => segments.get(index - 1) ?? segment);
  return condition.field === "uri" ? { ...condition, operand: filled.join("/") } : condition;
}

/** Builds a value for each `within` condition, and replaces it with plain conditions that demand that value. */
export function expandWithin(
  conditions: readonly Condition[],
  seed: number,
  build: (conditions: readonly Condition[]) => MockRequest | undefined,
): readonly Condition[] {
  const nested = conditions.filter((condition) => condition.kind === "within");
  if (nested.length === 0) return conditions;
  const plain = conditions.filter((condition) => condition.kind !== "within");
  const added: Condition[] = [];
  const parts: FormPart[] = [];
  const segments = new Map<number, string>();
  for (const condition of nested) {
    for (const inner of condition.wanted.map(build)) {
      const text = inner?.text || (seed % 2 === 0 ? "example" : String(seed));
      if (condition.source === "parts") parts.push(toFormPart(condition.name, inner));
      if (condition.source === "segments") segments.set(Number(condition.name), text);
      added.push(...conditionsForValue(condition, text, seed));
    }
  }
  const at = nested.find(({ source }) => source === "parts")?.at;
  if (at) {
    added.push({ kind: "bytes", bytes: writeMultipart(parts, BOUNDARY), at });
    added.push(equals("header", "Content-Type", `multipart/form-data; boundary=${BOUNDARY}`, at));
  }
  return [...plain.map((condition) => withSegments(condition, segments)), ...added];
}
