import type { Pair } from "../http/text.js";
import { printJson, toText } from "../json/print.js";
import { entriesOf, isObject, type Json } from "../json/value.js";
import type { ParameterStyle } from "./operation.js";

const DELIMITERS: Record<string, string> = { spaceDelimited: " ", pipeDelimited: "|", tabDelimited: "\t" };

const scalarText = (value: Json): string => (value === null ? "" : toText(value));

/** The prefix of a value in a path or header, and the separator between the items of an array. */
export function styleDelimiters(name: string, { style, explode }: ParameterStyle): { before: string; between: string } {
  if (style === "label") return { before: ".", between: explode ? "." : "," };
  if (style === "matrix") return { before: `;${name}=`, between: explode ? `;${name}=` : "," };
  return { before: "", between: DELIMITERS[style] ?? "," };
}

/** Serialises a value as one string, for a path or a header. */
export function encodeText(name: string, value: Json, style: ParameterStyle): string {
  if (style.style === "json") return printJson(value);
  const { before, between } = styleDelimiters(name, style);
  if (!isObject(value)) return before + [value].flat().map(scalarText).join(between);
  const members = entriesOf(value).map(([key, item]) => key + (style.explode ? "=" : between) + scalarText(item));
  return style.explode && style.style === "matrix" ? `;${members.join(";")}` : before + members.join(between);
}

function encodeDeepObject(name: string, value: Json): Pair[] {
  if (Array.isArray(value)) return value.flatMap((item) => encodeDeepObject(`${name}[]`, item));
  return isObject(value)
    ? entriesOf(value).flatMap(([key, item]) => encodeDeepObject(`${name}[${key}]`, item))
    : [[name, scalarText(value)]];
}

/** Serialises a value as name-value pairs, for a query, a form or a Cookie header. */
export function encodeField(name: string, value: Json, style: ParameterStyle): Pair[] {
  if (style.style === "deepObject") return encodeDeepObject(name, value);
  if (!style.explode) return [[name, encodeText(name, value, style)]];
  const members: [string, Json][] = isObject(value) ? entriesOf(value) : [[name, value]];
  return members.flatMap(([key, member]) => [member].flat().map((item): Pair => [key, scalarText(item)]));
}
