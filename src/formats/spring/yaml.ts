import { isObject, type Json, parseNumber } from "../../json/value.js";
import { toArray } from "../../util/collections.js";
import type { ContractFile } from "../converter.js";
import { parseYaml } from "../yaml/parse.js";

// Spring's YAML has `request` and `response`, like ours and WireMock's, so it is recognised by the keys inside them.

const SPRING_KEYS = {
  request: ["url", "urlPath", "matchers", "bodyFromFile", "bodyFromFileAsBytes", "multipart"],
  response: ["matchers", "bodyFromFile", "bodyFromFileAsBytes"],
  input: ["triggeredBy", "messageFrom", "messageBody", "assertThat"],
  outputMessage: ["sentTo", "body", "bodyFromFile", "headers"],
};

const OTHER_FORMAT_KEYS = {
  request: ["uri", "queries", "json", "text", "forms", "urlPattern", "urlPathPattern", "bodyPatterns"],
  response: ["text", "json", "file", "path_resource", "latency", "proxy", "jsonBody", "bodyFileName", "base64Body"],
};

function hasAny(item: unknown, keys: Record<string, string[]>): boolean {
  return Object.entries(keys).some(([name, inside]) => {
    const part = isObject(item) ? item[name] : undefined;
    return isObject(part) && inside.some((key) => key in part);
  });
}

/** A file with any of our own keys is not Spring's, so that `url` in place of `uri` is reported as a typo. */
export function isSpringYaml(file: ContractFile): boolean {
  if (!/\.ya?ml$/i.test(file.path)) return false;
  const items = toArray(file.data);
  return items.some((item) => hasAny(item, SPRING_KEYS)) && !items.some((item) => hasAny(item, OTHER_FORMAT_KEYS));
}

/** A contract in Groovy, Kotlin or Java. */
export const isSpringCode = (file: ContractFile): boolean =>
  /\.(groovy|kts|java)$/i.test(file.path) && /\bContract\s*\.\s*make\b|cloud\.contract\.spec\./.test(file.text);

// Spring reads YAML 1.1, where unquoted values such as `yes` and `010` are booleans and numbers.

const BOOLEAN = /^(?:(yes|Yes|YES|on|On|ON)|no|No|NO|off|Off|OFF)$/;
const INTEGER = /^([+-]?)(?:0([0-7_]+)|(0x[\da-fA-F_]+|0b[01_]+|0|[1-9][\d_]*))$/;

function readUnquoted(source: string): Json | undefined {
  const boolean = BOOLEAN.exec(source);
  if (boolean) return boolean[1] !== undefined;
  const [, sign, octal, digits] = INTEGER.exec(source) ?? [];
  if (sign === undefined) return undefined;
  const size = BigInt((digits ?? `0o0${octal}`).replace(/^0[xb]/, "$&0").replaceAll("_", ""));
  return parseNumber(String(sign === "-" ? -size : size));
}

export const parseSpringYaml = (file: ContractFile): Json => parseYaml(file.text, readUnquoted).data;
