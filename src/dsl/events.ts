import type { CallDefinition, CallMethod, EventDefinition } from "../model/definition.js";
import { type Answers, responseOf } from "./answer.js";
import { type Template, textOf } from "./template.js";

/** A call that the mock makes to another server. */
export interface Call {
  readonly call: EventDefinition;
}

export interface Completion {
  readonly complete: EventDefinition[];
}

type Caller = (url: string | Template, ...parts: Answers[]) => Call;

const caller =
  (method: CallMethod): Caller =>
  (url, ...parts) => {
    const { headers, ...content } = responseOf(parts);
    const hasContent = Reflect.ownKeys(content).length > 0;
    return {
      call: { [method]: { url: textOf(url), headers, content: hasContent ? content : undefined } as CallDefinition },
    };
  };

/** A GET call. The arguments after the URL are its headers and body. */
export const get: Caller = caller("get");
export const post: Caller = caller("post");

/** The call is made after the answer is sent, and after `latency` milliseconds. */
export const async = ({ call }: Call, latency?: number): Call => ({ call: { ...call, async: true, latency } });

/** Calls to make once the answer is built. */
export const complete = (first: Call, ...rest: Call[]): Completion => ({
  complete: [first, ...rest].map(({ call }) => call),
});
