import path from "node:path";
import { printJson } from "../../../json/print.js";
import { isObject } from "../../../json/value.js";
import type { BodyDefinition } from "../../../model/definition.js";
import { ContractLoadError } from "../../../util/errors.js";
import type { MappingNode } from "./mapping-node.js";
import type { ResponseTemplating } from "./templating.js";

const BINARY_FILE = /\.(png|jpe?g|gif|webp|ico|pdf|zip|gz|jar|bin|mp[34]|woff2?|xlsx?|docx?)$/i;

/** Reads a body file to look for a template in it. A missing file is reported later, by `check` and by the mock. */
function readFileText(file: string, at: MappingNode): string {
  if (BINARY_FILE.test(file)) return "";
  try {
    return at.file.sibling(path.relative(path.dirname(at.file.path), file)).text;
  } catch (error) {
    if (error instanceof ContractLoadError) return "";
    throw error;
  }
}

function readBodyFile(at: MappingNode, templating: ResponseTemplating): BodyDefinition {
  const name = at.text() ?? "";
  // Body files are in __files, beside the folder "mappings".
  const root = /^(.*)[/\\]mappings[/\\]/.exec(at.file.path)?.[1] ?? path.dirname(at.file.path);
  const folder = path.join(root, "__files", path.sep);
  const isRendered = !templating.parameters.get("disableBodyFileTemplating").isTrue;
  if (templating.applies(name, at)) {
    const template = templating.template(folder.replaceAll(path.sep, "/") + name.replace(/^\//, ""));
    return { file: isRendered ? { template } : { name: { template } } };
  }
  const file = path.join(folder, name);
  if (!file.startsWith(folder)) return at.refuse("A body file must be inside the folder __files.") ?? {};
  const isTemplate = isRendered && templating.needsTemplate(readFileText(file, at), at);
  return { file: isTemplate ? { template: templating.template(file) } : file };
}

/** If a response has several body keys, the first counts, as in WireMock. */
export function readBody(response: MappingNode, templating: ResponseTemplating, isJson: boolean): BodyDefinition {
  const key = response.firstKey(["body", "jsonBody", "base64Body", "bodyFileName"]);
  if (key === undefined) return {};
  const at = response.get(key);
  if (key === "bodyFileName") return readBodyFile(at, templating);
  if (key === "base64Body") return { base64: at.text() };
  const isValue = key === "jsonBody" || isObject(at.value) || Array.isArray(at.value);
  if (isValue && key === "body") at.warn('WireMock takes only a text here. It is read as "jsonBody".');
  const text = isValue ? printJson(at.value ?? null) : (at.text() ?? "");
  const written = templating.text(text, at);
  if (typeof written === "object" && written.template) return { text: written };
  // A string under `json` is JSON text, and is sent as it is.
  if (isValue) return { json: typeof at.value === "string" ? text : at.value };
  return isJson && /^\s*[[{]/.test(text) ? { json: text } : { text: written };
}
