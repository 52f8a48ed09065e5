import { verbatim } from "../formats/literal.js";
import { IN_CODE } from "../formats/moco/reading.js";
import type { BodyInCode } from "../formats/moco/response/body.js";
import { BODY } from "../formats/moco/response/body.js";
import { mergeResponses } from "../formats/moco/response.js";
import type { BodyTransform } from "../model/contract.js";
import type { RequestDefinition, ResponseDefinition } from "../model/definition.js";
import { UsageError } from "../util/errors.js";
import { Matcher } from "./matcher.js";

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

export function bodyOf(response: BodyInCode): Body {
  const transform = (change: BodyTransform): Body => {
    const earlier = response[IN_CODE]?.transform;
    const both: BodyTransform = earlier ? async (bytes) => change(Buffer.from(await earlier(bytes))) : change;
    return bodyOf({ ...response, [IN_CODE]: { ...response[IN_CODE], transform: both } });
  };
  return { response, transform };
}

/** Builds a value that works both as a request matcher and as a response, as `text("foo")` does. */
export const eitherSide = <A extends Answer>(request: RequestDefinition, answer: A): Matcher & A =>
  Object.assign(new Matcher(request), answer);

const hasBody = (response: ResponseDefinition): boolean =>
  IN_CODE in response ||
  [...BODY.names.filter((name) => name !== "charset"), "attachment", "sse", "proxy"].some((key) => key in response);

export function responseOf(answers: readonly Answers[]): ResponseDefinition {
  const responses = answers.flat().map((answer): ResponseDefinition => {
    if (typeof answer === "string") return { text: verbatim(answer) };
    if (answer?.response === undefined)
      throw new UsageError("Expected a response, such as status(200) or json({ … }).");
    return answer.response;
  });
  if (responses.filter(hasBody).length > 1) throw new UsageError("A response can have only one body.");
  return mergeResponses(responses);
}
