import { isUtf8 } from "node:buffer";
import { decompress } from "../http/content-coding.js";
import { parseJson } from "../json/parse.js";
import { toText } from "../json/print.js";
import { fromPlain, type Json, type JsonObject, mapValues, objectFrom, toPlain } from "../json/value.js";
import { stateKey } from "../match/state-variants.js";
import type { Contract } from "../model/contract.js";
import { fillChannel } from "../model/message.js";
import { messageOrigin } from "../openapi/declared-message.js";
import { render } from "../respond/render.js";
import { replyBytes, replyHeader } from "../respond/reply.js";
import { createMockScope } from "../respond/scope.js";
import { EdgeRunner } from "../respond/vary/each-edge.js";
import type { ResponseVarier } from "../respond/vary/variation.js";
import { ContractNotFoundError, tryParse } from "../util/errors.js";
import { didYouMean } from "../util/wording.js";
import type { MockEngine } from "./engine.js";
import { ANY_REQUEST, type MockRoute } from "./mock-route.js";

/** A message as a consumer's handler gets it. */
export interface MockMessage {
  channel: string | undefined;
  headers: Record<string, unknown>;
  /** The parsed body, if it is JSON. */
  json: unknown;
  text: string;
  /** The body as it is sent, if that is not UTF-8 text. */
  bytes?: Uint8Array;
}

/** A message whose numbers still have all their digits. */
interface ExactMessage extends MockMessage {
  headers: JsonObject;
  json: Json | undefined;
  bytes?: Buffer;
}

function whyNoMessage(description: string, { router: { routes } }: MockEngine): ContractNotFoundError {
  const other = routes.find(({ contract }) => contract.description === description)?.contract;
  if (other) {
    const reason = other.response.length === 0 ? other.verify.skip : undefined;
    return new ContractNotFoundError(`"${description}" has no message to give: ${reason ?? "it is an HTTP contract"}.`);
  }
  const known = routes.flatMap(({ contract }) => (contract.message ? contract.description : []));
  const hint = didYouMean(description, known, Number.MAX_SAFE_INTEGER - 1) || " No messages are loaded.";
  return new ContractNotFoundError(`No message has the description "${description}".${hint}`);
}

/** The messages with a description. If some of them are for the chosen provider state, only those count. */
function findMessages(engine: MockEngine, description: string, state = engine.state): [MockRoute, ...MockRoute[]] {
  const isReadable = ({ response, verify }: Contract): boolean => response.length > 0 || verify.skip === undefined;
  const named = engine.router.routes.filter(
    ({ contract }) => contract.message && contract.description === description && isReadable(contract),
  );
  const isInState = ({ contract: { verify } }: MockRoute): boolean =>
    stateKey(verify.given) === state || verify.given.some(({ name }) => name === state);
  const [first, ...others] = named.some(isInState) ? named.filter(isInState) : named;
  if (!first) throw whyNoMessage(description, engine);
  return [first, ...others];
}

/** Renders a message, and counts it as served, so that the contracts that come `after` it are due. */
function serveMessage(engine: MockEngine, route: MockRoute, varier?: ResponseVarier): ExactMessage {
  const { contract, examples } = route;
  const scope = createMockScope(route, ANY_REQUEST, examples, engine.limits, engine.address);
  const example = render(contract.response, scope, contract.at);
  const reply = varier?.vary(example, contract) ?? example;
  engine.recordHit(route, ANY_REQUEST);
  const headers = contract.response.flatMap((part): [string, Json][] => {
    const value = part.kind === "header" ? replyHeader(reply, part.name.toLowerCase()) : undefined;
    if (part.kind !== "header" || value === undefined) return [];
    return [
      [
        part.name,
        part.inMessage === "json" ? (tryParse(() => ({ value: parseJson(value) })) ?? { value }).value : value,
      ],
    ];
  });
  const bytes = replyBytes(reply);
  const text = decompress(bytes, replyHeader(reply, "content-encoding")).toString();
  const channel = contract.message?.channel;
  const textOf = (name: string): string =>
    messageOrigin(contract)?.declared.channelValues?.(name)?.[0] ?? toText(examples.value(name, contract));
  return {
    channel: channel && fillChannel(channel, textOf),
    headers: objectFrom(headers),
    json: tryParse(() => parseJson(text)),
    text,
    ...(!isUtf8(bytes) && { bytes }),
  };
}

const toMockMessage = (message: ExactMessage): MockMessage => ({
  ...message,
  headers: mapValues(message.headers, (value) => toPlain(value, true)),
  json: message.json === undefined ? undefined : toPlain(message.json, true),
});

export const exampleMessage = (engine: MockEngine, description: string): MockMessage =>
  toMockMessage(serveMessage(engine, findMessages(engine, description)[0]));

/** The example for the admin API, with a binary body in base64. */
export function messageView(engine: MockEngine, description: string, state: string | undefined): Json {
  const { bytes, ...message } = serveMessage(engine, findMessages(engine, description, state)[0]);
  return fromPlain({ ...message, base64: bytes?.toString("base64") });
}

/** Calls a handler with the example of each message that has the description, and with each of its edges. */
export async function runEachMessage(
  engine: MockEngine,
  description: string,
  handler: (message: MockMessage, edge: string | undefined) => unknown,
): Promise<string[]> {
  const edges: string[] = [];
  for (const route of findMessages(engine, description)) {
    const runner = new EdgeRunner();
    const tried = await runner.run(async (edge) => {
      await handler(toMockMessage(serveMessage(engine, route, runner)), edge);
    });
    edges.push(...tried);
  }
  return edges;
}
