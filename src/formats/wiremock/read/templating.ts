import { printJson } from "../../../json/print.js";
import { isObject } from "../../../json/value.js";
import type { TemplateDefinition, TextDefinition } from "../../../model/definition.js";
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
