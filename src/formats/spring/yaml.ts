import { type Json, parseNumber } from "../../json/value.js";
import type { ContractFile } from "../converter.js";
import { parseYaml } from "../yaml/parse.js";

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
