import type { CallDefinition, CallMethod, EventDefinition } from "../model/definition.js";
import { type Answers, mergeAnswers } from "./answer.js";
import { type Template, toTextDefinition } from "./template.js";

/** A call that the mock makes to another server. */
export interface EventCall {
  readonly call: EventDefinition;
}

export interface Completion {
  readonly complete: EventDefinition[];
}

type Caller = (url: string | Template, ...parts: Answers[]) => EventCall;

const createCaller =
  (method: CallMethod): Caller =>
  (url, ...parts) => {
    const { headers, ...content } = mergeAnswers(parts);
    const hasContent = Reflect.ownKeys(content).length > 0;
    return {
      call: {
        [method]: { url: toTextDefinition(url), headers, content: hasContent ? content : undefined } as CallDefinition,
      },
    };
  };

/** A GET call. The arguments after the URL are its headers and body. */
export const get: Caller = createCaller("get");
export const post: Caller = createCaller("post");

/** The call is made after the answer is sent, and after `latency` milliseconds. */
export const async = ({ call }: EventCall, latency?: number): EventCall => ({
  call: { ...call, async: true, latency },
});

/** Calls to make once the answer is built. */
export const complete = (first: EventCall, ...rest: EventCall[]): Completion => ({
  complete: [first, ...rest].map(({ call }) => call),
});
