import type { Place } from "../json/place.js";
import type { ResponsePart } from "../model/contract.js";
import { MocozError } from "../util/errors.js";
import { choose, firstTurn } from "./choose.js";
import type { Live, Rendering } from "./kind.js";
import { partKindOf } from "./parts.js";
import type { Uplink } from "./proxy.js";
import { Recordings } from "./recordings.js";
import type { Reply } from "./reply.js";
import { emptyReply } from "./reply.js";
import type { Scope } from "./scope.js";

function renderPart(part: ResponsePart, rendering: Rendering): void {
  const kind = partKindOf(part);
  if (!kind.render) throw new MocozError(`"${part.kind}" needs a running mock`);
  kind.render(part, rendering);
}

/** Renders a response without a running mock. `chooseParts` must have resolved any `seq` or `cycle` first. */
export function render(parts: readonly ResponsePart[], scope: Scope, at: Place): Reply {
  const reply = emptyReply(at);
  for (const part of parts) renderPart(part, { reply, scope, siblings: parts });
  return reply;
}

/** Renders responses for a running mock, and keeps their state: sequence positions, rate limits and recordings. */
export class Responder {
  readonly recordings = new Recordings();
  #turn = firstTurn();

  reset(): void {
    this.#turn = firstTurn();
    this.recordings.clear();
  }

  async apply(
    reply: Reply,
    written: readonly ResponsePart[],
    scope: Scope,
    uplink: Uplink,
    pinned?: number,
  ): Promise<void> {
    const siblings = choose(written, { ...this.#turn, request: scope.request, pinned });
    const rendering = { reply, scope, siblings };
    const live: Live = {
      uplink,
      recordings: this.recordings,
      serve: (parts, inner) => this.apply(reply, parts, inner, uplink),
    };
    for (const part of siblings) {
      const { serve } = partKindOf(part);
      if (serve) await serve(part, rendering, live);
      else renderPart(part, rendering);
    }
  }
}
