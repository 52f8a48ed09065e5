import type { Place } from "../../../json/place.js";
import { RespeltNumber } from "../../../json/value.js";
import type { RequestField, ValueCondition, ValueTest } from "../../../model/condition.js";
import type { OperatorName, ValueDefinition } from "../../../model/definition.js";
import type { ReportLoss } from "../../losses.js";
import type { FileNamer } from "../key-table.js";
import { isLongForm, membersWithPlaces, readFlag, refuse, trim } from "../read-values.js";
import { type FormatSchema, fields, flag, ofTypes, SCALAR, scalar, string } from "../schema-builders.js";

export const OPERATOR_SCHEMAS: Record<OperatorName, FormatSchema> = {
  eq: scalar("The value is this text."),
  match: scalar("The whole value matches this Java regular expression."),
  startsWith: scalar("The value starts with this text."),
  endsWith: scalar("The value ends with this text."),
  contain: scalar("The value contains this text."),
  exist: flag("Whether there is a value at all."),
  path: string("An Ant pattern, such as /orders/{id} or /assets/**."),
  mediaType: string("The value is this media type, with at least these parameters."),
};

export const VALUE_DEFS = { value: ofTypes(`${SCALAR} object`, "A text, or an operator.", fields(OPERATOR_SCHEMAS)) };

/** A test whose operand is written in the contract, not in a file. */
export type InlineTest = ValueTest & { operand: string };

export function readTests(value: ValueDefinition, at: Place): [InlineTest, ...InlineTest[]] {
  if (!isLongForm(value)) return [{ operator: "eq", operand: trim(RespeltNumber.textOf(value)), at }];
  const [first, ...rest] = membersWithPlaces(value, at).map(([operator, operand, place]) => ({
    operator: operator as OperatorName,
    operand: operator === "exist" ? String(readFlag(String(operand), place)) : trim(RespeltNumber.textOf(operand)),
    at: place,
  }));
  return first ? [first, ...rest] : refuse(at, 'Expected a text, or an operator such as { "match": "…" }.');
}

export const readValues = (
  field: RequestField,
  name: string,
  value: ValueDefinition,
  at: Place,
): (ValueCondition & InlineTest)[] => readTests(value, at).map((test) => ({ kind: "value", field, name, ...test }));

export function writeTest({ operator, operand }: ValueTest, nameFile: FileNamer): ValueDefinition {
  const text = typeof operand === "string" ? operand : nameFile(operand);
  return operator === "eq" ? text : { [operator]: text };
}

export function downgradeValue(written: ValueDefinition, lose: ReportLoss): ValueDefinition {
  if (!isLongForm(written) || written.mediaType === undefined) return written;
  lose("mediaType (it became startsWith)");
  return { startsWith: String(written.mediaType).split(";")[0] ?? "" };
}
