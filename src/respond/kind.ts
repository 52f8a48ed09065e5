import type { Pair } from "../http/text.js";
import type { MockRequest } from "../match/request.js";
import type { ProblemCollector } from "../model/problem-collector.js";
import type { ResponsePart } from "../model/response-part.js";
import type { VariableFiller } from "../model/variables.js";
import type { ProxyContext } from "./proxy.js";
import type { Recordings } from "./recordings.js";
import type { Reply } from "./reply.js";
import type { RenderScope } from "./scope.js";

/** What a running mock offers to the response parts that need it. */
export interface MockServices {
  proxyContext: ProxyContext;
  recordings: Recordings;
  /** Adds other parts to the reply. */
  serve(parts: readonly ResponsePart[], scope: RenderScope): Promise<void>;
}

/** The state from which `seq`, `cycle`, `one_of` and `limit` choose a response. */
export interface ChoiceState {
  /** How often each `seq` or `cycle` has been used, and when each rate limit last saw each request. */
  counts: WeakMap<ResponsePart, number>;
  seen: WeakMap<ResponsePart, Map<string, number>>;
  request?: MockRequest;
  /** The index of the response that is pinned on the running mock, and is always chosen. */
  pinned?: number;
}

export interface PartRenderContext {
  reply: Reply;
  scope: RenderScope;
  /** All the parts of the response. */
  siblings: readonly ResponsePart[];
}

/**
 * The behaviour of one kind of response part, such as a header or a body. The verifier compares a provider's response
 * with what `render` produces, so a part needs no comparison code of its own.
 */
export interface PartKind<P extends ResponsePart> {
  render?(part: P, rendering: PartRenderContext): void;
  /** Replaces `render` on a running mock, for a part that is asynchronous or keeps state. */
  serve?(part: P, rendering: PartRenderContext, live: MockServices): Promise<void>;
  /** For a part that contains several responses: the one to use for this request. */
  choose?(part: P, state: ChoiceState): readonly ResponsePart[];
  /** Whether it renders the same for every request, provided that it uses no variable. */
  isConstant?(part: P): boolean;
  /** The reason why a contract with this part cannot be verified. */
  unverifiable?: string;
  /** Request headers that the verifier must send to get this part from a provider, such as Origin for CORS. */
  requestHeaders?(part: P, method: string): Pair[];
  /** Whether the verifier reads its variables from the response, and needs no value for them. */
  captures?: boolean;
  fill?(part: P, filler: VariableFiller, inner: (parts: readonly ResponsePart[]) => ResponsePart[]): P;
  /** Reports errors that make the part unusable, such as a template that does not compile. */
  defects?(part: P, inspection: ProblemCollector): void;
  /** Reports what only `check` looks for: errors in the files that it uses, and likely mistakes. */
  lint?(part: P, inspection: ProblemCollector): void;
}
