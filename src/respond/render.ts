import type { Place } from "../json/place.js";
import type { ResponsePart } from "../model/response-part.js";
import { MocozError } from "../util/errors.js";
import type { MockServices, PartRenderContext } from "./kind.js";
import { chooseParts, newChoiceState, partKindOf } from "./parts.js";
import type { ProxyContext } from "./proxy.js";
import { Recordings } from "./recordings.js";
import { emptyReply, type Reply } from "./reply.js";
import type { RenderScope } from "./scope.js";

function renderPart(part: ResponsePart, rendering: PartRenderContext): void {
  const kind = partKindOf(part);
  if (!kind.render) throw new MocozError(`"${part.kind}" needs a running mock`);
  kind.render(part, rendering);
}

/** Renders a response without a running mock. `chooseParts` must have resolved any `seq` or `cycle` first. */
export function render(parts: readonly ResponsePart[], scope: RenderScope, at: Place): Reply {
  const reply = emptyReply(at);
  for (const part of parts) renderPart(part, { reply, scope, siblings: parts });
  return reply;
}

/** Renders responses for a running mock, and keeps their state: sequence positions, rate limits and recordings. */
export class Responder {
  readonly recordings = new Recordings();
  #choiceState = newChoiceState();

  reset(): void {
    this.#choiceState = newChoiceState();
    this.recordings.clear();
  }

  async apply(
    reply: Reply,
    written: readonly ResponsePart[],
    scope: RenderScope,
    proxyContext: ProxyContext,
    pinned?: number,
  ): Promise<void> {
    const siblings = chooseParts(written, { ...this.#choiceState, request: scope.request, pinned });
    const rendering = { reply, scope, siblings };
    const services: MockServices = {
      proxyContext,
      recordings: this.recordings,
      serve: (parts, inner) => this.apply(reply, parts, inner, proxyContext),
    };
    for (const part of siblings) {
      const { serve } = partKindOf(part);
      if (serve) await serve(part, rendering, services);
      else renderPart(part, rendering);
    }
  }
}
