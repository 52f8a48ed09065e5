import path from "node:path";
import { printJson } from "../../../json/print.js";
import { isObject } from "../../../json/value.js";
import type { BodyDefinition, TemplateDefinition, TextDefinition } from "../../../model/definition.js";
import { ContractLoadError } from "../../../util/errors.js";
import { untrimmedText } from "../../literal.js";
import type { MappingNode } from "./mapping-node.js";

const LOOKS_LIKE_TEMPLATE =
  /\{\{[{~\s]*(?:request\.|parameters\.|#(?:each|if|assign|with|eq)\b|(?:now|jsonPath|xPath|soapXPath|random[A-Z]\w+|pickRandom)\b)/;
const ADDRESS = /\{(host|port)\}/;
const HEADER_VARIABLE = /[{<][A-Za-z][\w-]*[}>]/;

/** Whether the texts of a response or a webhook are templates, and with what parameters. */
export class ResponseTemplating {
  #hasWarned = false;

  constructor(
    readonly isOn: boolean,
    readonly parameters: MappingNode,
  ) {}

  template(source: string): TemplateDefinition {
    const { value } = this.parameters;
    return {
      // Spring Cloud Contract's stubs have one helper of their own.
      with: source.replace(/\{\{\{?\s*escapejsonbody\s*\}\}\}?/g, "{{substring (toJson request.body) 1 -1}}"),
      engine: "handlebars",
      vars: isObject(value) && Object.keys(value).length > 0 ? { parameters: printJson(value) } : undefined,
    };
  }

  /** Whether a text is rendered as a template. Warns once if it looks like one while templating is off. */
  applies(text: string, at: MappingNode): boolean {
    if (this.isOn) return text.includes("{{");
    if (this.#hasWarned || !LOOKS_LIKE_TEMPLATE.test(text)) return false;
    this.#hasWarned = true;
    at.warn(
      'This looks like a template, but it is sent as it is. Add "transformers": ["response-template"], or pass --global-response-templating.',
    );
    return false;
  }

  /** A text with `{host}` in it also becomes a template, since in a plain contract text that would be a variable. */
  needsTemplate(text: string, at: MappingNode, variable = ADDRESS): boolean {
    return this.applies(text, at) || (variable.test(text) && !text.includes("{{"));
  }

  text(text: string, at: MappingNode, variable?: RegExp): TextDefinition {
    return this.needsTemplate(text, at, variable) ? { template: this.template(text) } : untrimmedText(text);
  }

  header(text: string, at: MappingNode): TextDefinition {
    return this.text(text, at, HEADER_VARIABLE);
  }
}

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
