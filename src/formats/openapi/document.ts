import path from "node:path";
import { entriesOf, isObject, type Json, type JsonObject, objectFrom } from "../../contract/json/value.js";
import { lazy } from "../../contract/lazy.js";
import type { ContractFile } from "../converter.js";

const refParser = lazy<typeof import("@apidevtools/json-schema-ref-parser")>("@apidevtools/json-schema-ref-parser");

const INCLUDED = "x-included";
/** Schemas keep their references, since they may be recursive. Examples are data, where "$ref" is just a key. */
const LEFT_ALONE = /\/(schema|example|value)(\/|$)|^#\/(components\/schemas|x-included)(\/|$)/;

/** One document with the files that it refers to inside it. A URL is never fetched. */
function bundle(file: ContractFile): JsonObject {
  const included = new Map<string, Json>();
  const names = new Map<string, string>();
  const rewrite = (value: Json, from: ContractFile, key?: string): Json => {
    if (Array.isArray(value)) return value.map((item) => rewrite(item, from));
    if (!isObject(value) || key === "example") return value;
    const entries = entriesOf(value).map(([name, item]): [string, Json] => [
      name,
      name === "$ref" && typeof item === "string"
        ? localRef(item, from)
        : rewrite(item, from, key === "properties" ? undefined : name),
    ]);
    return objectFrom(entries);
  };
  const localRef = (ref: string, from: ContractFile): string => {
    const [location = "", pointer = ""] = ref.split("#");
    if (/^([a-z][\w+.-]+:|\/\/)/i.test(location))
      throw new Error(`the remote reference ${ref} is not fetched: save that file beside this one`);
    const target = location === "" ? from : from.sibling(decodeURIComponent(location));
    if (path.resolve(target.path) === path.resolve(file.path)) return `#${pointer}`;
    let name = names.get(target.path);
    if (name === undefined) {
      name = `file${names.size}`;
      names.set(target.path, name);
      included.set(name, rewrite((target.data ?? null) as Json, target));
    }
    return `#/${INCLUDED}/${name}${pointer}`;
  };
  const own = rewrite(file.data as Json, file) as JsonObject;
  return { ...own, [INCLUDED]: Object.fromEntries(included) };
}

/** The document with every reference outside its schemas resolved. */
export function openDocument(file: ContractFile): JsonObject {
  const { $RefParser, dereferenceInternal, getJsonSchemaRefParserDefaultOptions } = refParser();
  const [parser, options, document] = [new $RefParser(), getJsonSchemaRefParserDefaultOptions(), bundle(file)];
  // The parser's public methods are async and would fetch, so it is handed the finished document.
  parser.schema = document as object;
  parser.$refs._add("file:///openapi").value = document;
  dereferenceInternal(parser, {
    ...options,
    dereference: {
      ...options.dereference,
      excludedPathMatcher: (pointer: string) => LEFT_ALONE.test(pointer.replace(/^#\/paths\/[^/]*/, "#/paths")),
    },
  });
  return document;
}
