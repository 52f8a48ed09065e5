import type { Pair } from "../http/text.js";
import type { MockRequest } from "../match/request.js";
import type { ResponsePart } from "../model/contract.js";
import type { ProblemCollector } from "../model/problem-collector.js";
import type { VariableFiller } from "../model/variables.js";
import type { Uplink } from "./proxy.js";
import type { Recordings } from "./recordings.js";
import type { Reply } from "./reply.js";
import type { Scope } from "./scope.js";

/** What a part may use of a running mock. */
export interface Live {
  uplink: Uplink;
  recordings: Recordings;
  /** Adds other parts to the reply. */
  serve(parts: readonly ResponsePart[], scope: Scope): Promise<void>;
}

/** What decides among several responses. */
export interface Turn {
  /** How far each list has come, and when each rate limit last saw a request. */
  counts: WeakMap<ResponsePart, number>;
  seen: WeakMap<ResponsePart, Map<string, number>>;
  request?: MockRequest;
  /** The index of an item that answers in place of the next. */
  pinned?: number;
}

export interface Rendering {
  reply: Reply;
  scope: Scope;
  /** All the parts of the response. */
  siblings: readonly ResponsePart[];
}

/**
 * All that is known of one kind of response part. The verifier holds a provider to the reply that `render` makes, so a
 * part is judged by what it renders.
 */
export interface PartKind<P extends ResponsePart> {
  render?(part: P, rendering: Rendering): void;
  /** In place of `render`, on a running mock, for a part that waits or remembers. */
  serve?(part: P, rendering: Rendering, live: Live): Promise<void>;
  /** The parts inside it that answer this time. */
  choose?(part: P, turn: Turn): readonly ResponsePart[];
  /** Whether it renders the same for every request, once it has no variable. */
  isConstant?(part: P): boolean;
  /** Why no provider can be held to it. */
  unverifiable?: string;
  /** Request headers without which a provider would not give this answer. */
  asks?(part: P, method: string): Pair[];
  /** Whether the verifier reads its variables from the response, and needs no value for them. */
  captures?: boolean;
  fill?(part: P, filler: VariableFiller, inner: (parts: readonly ResponsePart[]) => ResponsePart[]): P;
  /** What makes it unusable. */
  defects?(part: P, found: ProblemCollector): void;
  /** What only `check` looks for: faults in its files, and likely slips. */
  lint?(part: P, found: ProblemCollector): void;
}
