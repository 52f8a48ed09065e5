import { finished } from "node:stream/promises";
import { describeCallError } from "../http/client.js";
import { pause } from "../http/pause.js";
import type { ContractEvent, EventCall } from "../model/contract.js";
import { errorMessage, MocozError } from "../util/errors.js";
import type { ProxyContext } from "./proxy.js";
import { render } from "./render.js";
import { replyBytes, replyHeaders } from "./reply.js";
import type { RenderScope } from "./scope.js";
import { escapeInUrl, renderText } from "./text.js";

async function makeCall(
  { method, url: written, parts }: EventCall,
  scope: RenderScope,
  { client, limits }: ProxyContext,
): Promise<void> {
  const url = renderText(written, scope, "field", escapeInUrl);
  const message = render(parts, scope, written.at);
  // Moco adds a UTF-8 charset to the Content-Type of a text file that it sends in a call.
  if (message.body && /^text\/[^;]*$|json$/.test(message.body.type ?? "")) message.body.type += "; charset=utf-8";
  try {
    const signal = AbortSignal.timeout(limits.upstreamTimeout);
    const body = message.body && replyBytes(message);
    const response = await client.send({ method, url, headers: replyHeaders(message), body, signal });
    await finished(response.body.resume());
  } catch (error) {
    throw new MocozError(`the event's call ${method} ${url} failed: ${describeCallError(error)}`);
  }
}

/** Makes the calls of `on.complete`. A failed call fails the request, unless it is async: then it is only reported. */
export async function fireEvents(
  events: readonly ContractEvent[],
  scope: RenderScope,
  proxyContext: ProxyContext,
  mock: { closing: AbortSignal; report(message: string): void },
): Promise<void> {
  for (const { async, latencyMs, calls } of events) {
    const fire = async (): Promise<void> => {
      if (!(await pause(latencyMs, mock.closing))) return;
      const failures: unknown[] = [];
      for (const call of calls) await makeCall(call, scope, proxyContext).catch((error) => failures.push(error));
      if (failures.length > 0 && !mock.closing.aborted) throw new MocozError(failures.map(errorMessage).join("; "));
    };
    if (async) setImmediate(() => fire().catch((error) => mock.report(errorMessage(error))));
    else await fire();
  }
}
