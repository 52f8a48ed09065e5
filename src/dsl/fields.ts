import { DSL_ONLY } from "../formats/moco/read-values.js";
import type { CookieDefinition, RequestDefinition } from "../model/definition.js";
import type { ReceivedRequest } from "../model/received-request.js";
import { type Answer, matcherAndAnswer, type Template, toTextDefinition } from "./answer.js";
import { Field, Matcher } from "./matcher.js";

type Value = string | number | boolean;

interface NamedField {
  (name: string): Field;
  (name: string, value: Value): Matcher;
}

const createField = (key: keyof RequestDefinition, extractor: string, name: string): Field =>
  new Field((value) => ({ [key]: { [name]: value } }), { [extractor]: name });

const namedField = (key: keyof RequestDefinition, extractor: string): NamedField =>
  ((name: string, value?: Value) =>
    value === undefined
      ? createField(key, extractor, name)
      : createField(key, extractor, name).eq(value)) as NamedField;

export const query: NamedField = namedField("queries", "queries");
export const form: NamedField = namedField("forms", "form");
export const jsonPath: NamedField = namedField("json_paths", "json_path");
export const xpath: NamedField = namedField("xpaths", "xpath");

const uriField = new Field((value) => ({ uri: value }));
const methodField = new Field((value) => ({ method: value }));

export const uri: ((path: string) => Matcher) &
  Pick<Field, "matches" | "startsWith" | "endsWith" | "contains"> & { path(pattern: string): Matcher } = Object.assign(
  (path: string) => uriField.eq(path),
  uriField,
  { path: (pattern: string) => new Matcher({ uri: { path: pattern } }) },
);

const targetField = new Field((value) => ({ target: value }));

/** The path and query, as they were sent. */
export const target: ((value: string) => Matcher) & Pick<Field, "matches" | "startsWith" | "endsWith" | "contains"> =
  Object.assign((value: string) => targetField.eq(value), targetField);

export const method: ((name: string) => Matcher) & Pick<Field, "matches"> = Object.assign(
  (name: string) => methodField.eq(name),
  methodField,
);

export function version(value: "HTTP/1.0" | "HTTP/1.1"): Matcher & Answer;
export function version(value: Template): Answer;
export function version(value: string | Template): Answer {
  const answer = { response: { version: toTextDefinition(value) } };
  return typeof value === "string" ? matcherAndAnswer({ version: value }, answer) : answer;
}

/** With a value, it works both as a request matcher and as a response header. */
export function header(name: string): Field;
export function header(name: string, value: Value): Matcher & Answer;
export function header(name: string, value: Template | readonly string[]): Answer;
export function header(name: string, value?: Value | Template | readonly string[]): Field | Answer {
  const field = createField("headers", "header", name);
  if (value === undefined) return field;
  if (typeof value === "object")
    return { response: { headers: { [name]: "template" in value ? toTextDefinition(value) : [...value] } } };
  return matcherAndAnswer(field.eq(value).request, { response: { headers: { [name]: String(value) } } });
}

export const headers = (values: Record<string, string | Template>): Answer => ({
  response: {
    headers: Object.fromEntries(Object.entries(values).map(([name, value]) => [name, toTextDefinition(value)])),
  },
});

export interface CookieOptions {
  path?: string;
  domain?: string;
  /** In milliseconds. */
  maxAge?: number;
  secure?: boolean;
  httpOnly?: boolean;
  sameSite?: "Strict" | "Lax" | "None";
}

export function cookie(name: string): Field;
export function cookie(name: string, value: Value): Matcher & Answer;
export function cookie(name: string, value: string | Template, options?: CookieOptions): Answer;
export function cookie(name: string, value?: Value | Template, options?: CookieOptions): Field | Answer {
  const field = createField("cookies", "cookie", name);
  if (value === undefined) return field;
  const written: CookieDefinition = {
    value: typeof value === "object" ? toTextDefinition(value) : String(value),
    ...options,
  };
  const answer = { response: { cookies: { [name]: written } } };
  return typeof value === "object" || options ? answer : matcherAndAnswer(field.eq(value).request, answer);
}

/** A matcher of your own. It must decide at once: it cannot be async. */
export const conditional = (test: (request: ReceivedRequest) => boolean): Matcher =>
  new Matcher({ [DSL_ONLY]: test } as RequestDefinition);
