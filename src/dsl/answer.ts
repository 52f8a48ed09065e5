import { untrimmedText } from "../formats/literal.js";
import { DSL_ONLY } from "../formats/moco/read-values.js";
import { BODY, type DslBodyDefinition } from "../formats/moco/response/body.js";
import { mergeResponses } from "../formats/moco/response.js";
import type { RequestDefinition, ResponseDefinition, TemplateDefinition, TextDefinition } from "../model/definition.js";
import type { BodyTransform } from "../model/response-part.js";
import { UsageError } from "../util/errors.js";
import { Field, Matcher } from "./matcher.js";

/** A part of a response. */
export interface Answer {
  /** This part as it would be written under `response` in a contract file. */
  readonly response: ResponseDefinition;
}

/** What `respond` takes: one part of a response, a string for a text body, or an array of these. */
export type Answers = Answer | string | readonly (Answer | string)[];

export interface Body extends Answer {
  /** Changes the bytes before they are sent. */
  transform(change: BodyTransform): Body;
}

export function createBody(response: DslBodyDefinition): Body {
  const transform = (change: BodyTransform): Body => {
    const earlier = response[DSL_ONLY]?.transform;
    const both: BodyTransform = earlier ? async (bytes) => change(Buffer.from(await earlier(bytes))) : change;
    return createBody({ ...response, [DSL_ONLY]: { ...response[DSL_ONLY], transform: both } });
  };
  return { response, transform };
}

/** Builds a value that works both as a request matcher and as a response, as `text("foo")` does. */
export const matcherAndAnswer = <A extends Answer>(request: RequestDefinition, answer: A): Matcher & A =>
  Object.assign(new Matcher(request), answer);

const hasBody = (response: ResponseDefinition): boolean =>
  DSL_ONLY in response ||
  [...BODY.names.filter((name) => name !== "charset"), "attachment", "sse", "proxy"].some((key) => key in response);

export function mergeAnswers(answers: readonly Answers[]): ResponseDefinition {
  const responses = answers.flat().map((answer): ResponseDefinition => {
    if (typeof answer === "string") return { text: untrimmedText(answer) };
    if (answer?.response === undefined)
      throw new UsageError("Expected a response, such as status(200) or json({ … }).");
    return answer.response;
  });
  if (responses.filter(hasBody).length > 1) throw new UsageError("A response can have only one body.");
  return mergeResponses(responses);
}

/** A FreeMarker template over the request. Use it as a text body, or wherever a response takes a string. */
export interface Template extends Body {
  readonly template: TemplateDefinition;
}

export type TemplateVars = Record<string, string | Field>;

export function buildTemplate(source: string, vars: TemplateVars | undefined): TemplateDefinition {
  const entries = Object.entries(vars ?? {}).map(([name, value]) => {
    if (value instanceof Field && !value.extractor)
      throw new UsageError(`The template's "${name}" must be a text, jsonPath, xpath, header, query, cookie or form.`);
    return [name, value instanceof Field ? value.extractor : value];
  });
  return entries.length > 0 ? { with: source, vars: Object.fromEntries(entries) } : source;
}

export function template(source: string, vars?: TemplateVars): Template {
  const written = buildTemplate(source, vars);
  return { ...createBody({ text: { template: written } }), template: written };
}

export const toTextDefinition = (value: string | Template): TextDefinition =>
  typeof value === "object" ? { template: value.template } : untrimmedText(String(value));
