import { exactMatcher, untrimmedText } from "../formats/literal.js";
import { DSL_ONLY } from "../formats/moco/read-values.js";
import { printJson } from "../json/print.js";
import { fromPlain, isObject, type Json } from "../json/value.js";
import type { GraphqlDefinition, RequestDefinition, UploadDefinition, ValueDefinition } from "../model/definition.js";
import type { ReceivedRequest } from "../model/received-request.js";
import type { RulesDefinition } from "../model/rule.js";
import type { RuleWord } from "../shape/rule-terms.js";
import { UsageError } from "../util/errors.js";
import {
  type Body,
  buildTemplate,
  createBody,
  matcherAndAnswer,
  type Template,
  type TemplateVars,
  toTextDefinition,
} from "./answer.js";
import { Field, Matcher, toJavaPattern } from "./matcher.js";

type FromRequest<T> = (request: ReceivedRequest) => T | Promise<T>;

export interface CharsetOption {
  charset?: string;
}

/** The content of a file: a matcher, a body, or the sample of `json`, `xml` or `sse`. */
export type FileBody = Matcher & Body & { readonly fileName: string };

const isFile = (value: unknown): value is FileBody => value instanceof Matcher && "fileName" in value;
const functionBody = (type: "text" | "json" | "binary", make: FromRequest<unknown>, options?: CharsetOption): Body =>
  createBody({ ...options, [DSL_ONLY]: { content: { kind: "function", type, make } } });

const textField = new Field((value) => ({ text: value }));

function textBody(value: string, options?: CharsetOption): Matcher & Body;
function textBody(value: Template | FromRequest<string>, options?: CharsetOption): Body;
function textBody(value: string | Template | FromRequest<string>, options?: CharsetOption): Body {
  if (typeof value === "function") return functionBody("text", value, options);
  if (typeof value === "object") return createBody({ text: toTextDefinition(value), ...options });
  return matcherAndAnswer(textField.eq(value).request, createBody({ text: untrimmedText(value), ...options }));
}

export const text: typeof textBody & Omit<Field, "eq"> = Object.assign(textBody, textField);

export function binary(value: Uint8Array): Matcher & Body;
export function binary(value: FromRequest<Uint8Array>): Body;
export function binary(value: Uint8Array | FromRequest<Uint8Array>): Body {
  if (typeof value === "function") return functionBody("binary", value);
  const base64 = Buffer.from(value).toString("base64");
  return matcherAndAnswer({ base64 }, createBody({ base64 }));
}

export function file(name: string, options?: CharsetOption): FileBody;
export function file(name: Template, options?: CharsetOption): Body;
export function file(name: string | Template, options?: CharsetOption): Body {
  const body = createBody({ file: { name: toTextDefinition(name), ...options } });
  return typeof name === "string" ? matcherAndAnswer({ file: name }, { ...body, fileName: name }) : body;
}

/** A body from a file whose content is a template. */
export const templateFile = (name: string, vars?: TemplateVars): Body =>
  createBody({ file: { template: buildTemplate(name, vars) } });

/** In a contract, a string under `json` is JSON text and null means no body, so null is written as "null". */
const toJsonKey = (value: unknown): Json => fromPlain(value) ?? printJson(null);

/** A JSON body, from a value, JSON text, a file or a function of the request. */
export function json(value: FromRequest<unknown>): Body;
export function json(value: object | string | number | boolean | bigint | null): Matcher & Body;
export function json(value: unknown): Body {
  if (typeof value === "function") return functionBody("json", value as FromRequest<unknown>);
  return isFile(value)
    ? matcherAndAnswer({ file: { json: value.fileName } }, createBody(value.response))
    : matcherAndAnswer({ json: toJsonKey(value) }, createBody({ json: toJsonKey(value) }));
}

/** The body is this value, but its objects may hold more keys. */
export const jsonContains = (value: object): Matcher => new Matcher({ json_contains: fromPlain(value) });

/** A JSON body whose strings are templates. */
export const jsonTemplate = (value: object | string): Body => createBody({ json_template: fromPlain(value) });

export function xml(value: string | FileBody): Matcher & Body {
  if (isFile(value)) return matcherAndAnswer({ file: { xml: value.fileName } }, createBody(value.response));
  const response = { text: value, headers: { "Content-Type": "application/xml" } };
  return matcherAndAnswer({ xml: value }, createBody(response));
}

/** The body has the shape of a `json` or `xml` sample, with any values. */
export function struct(sample: Matcher & Body): Matcher {
  const { json: value, xml: document }: RequestDefinition = sample.request;
  if (value === undefined && document === undefined) throw new UsageError("struct takes json(value) or xml(text).");
  return new Matcher({ struct: { json: value, xml: document } });
}

type RuleTerm = RuleWord | (string & {}) | object;

/** Loosens a `json`, `jsonContains` or `xml` matcher. `rules` maps each JSONPath or XPath to a rule. */
export function withRules({ request }: Matcher, rules: Record<string, RuleTerm | RuleTerm[]>): Matcher {
  const written = fromPlain(rules) as RulesDefinition;
  const file = isObject(request.file) ? request.file : {};
  if (request.xml !== undefined || "xml" in file) return new Matcher({ ...request, xml_match: written });
  if (request.json === undefined && request.json_contains === undefined && !("json" in file))
    throw new UsageError("withRules takes json(value), jsonContains(value) or xml(text).");
  return new Matcher({ ...request, json_match: written });
}

export interface GraphqlOptions {
  variables?: object;
  /** Maps each JSONPath in the variables to a rule. */
  match?: Record<string, RuleTerm | RuleTerm[]>;
  operationName?: string;
}

/** A GraphQL request whose query has the same meaning as this text or file. */
export function graphql(query: string | FileBody, options: GraphqlOptions = {}): Matcher {
  const source = isFile(query) ? { file: query.fileName } : { query };
  return new Matcher({ graphql: fromPlain({ ...source, ...options }) as GraphqlDefinition });
}

export interface UploadOptions {
  filename?: string | RegExp;
  contentType?: string | RegExp;
  /** Its text, its bytes, or `file(name)`. */
  content?: string | Uint8Array | FileBody;
}

function toValueMatcher(value: string | RegExp | undefined): ValueDefinition | undefined {
  if (value instanceof RegExp) return { match: toJavaPattern(value) };
  return value === undefined ? undefined : exactMatcher(value);
}

function toUploadContent(content: UploadOptions["content"]): UploadDefinition {
  if (content instanceof Uint8Array) return { base64: Buffer.from(content).toString("base64") };
  return typeof content === "object" ? { file: content.fileName } : { text: content };
}

/** A multipart body has a file in this field. What is left out may be anything. */
export const upload = (field: string, { filename, contentType, content }: UploadOptions = {}): Matcher =>
  new Matcher({
    files: {
      [field]: {
        filename: toValueMatcher(filename),
        contentType: toValueMatcher(contentType),
        ...toUploadContent(content),
      },
    },
  });
