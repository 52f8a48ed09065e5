// Gets a message from the provider: through its function in `messages`, or through the message URL.

import { inspect, types } from "node:util";
import type { ReceivedMessage } from "../compare/message.js";
import { headerLines, type RestResponse } from "../compare/response.js";
import { oneLine, type Pair } from "../http/text.js";
import { parseJson } from "../json/parse.js";
import { canonicalJson, printJson } from "../json/print.js";
import { fromPlain, isObject, type Json, toPlain } from "../json/value.js";
import type { Contract } from "../model/contract.js";
import { ExecutionTimeoutError, errorMessage, ProviderError, SetupError, tryParse } from "../util/errors.js";
import { DEFAULT_TIMEOUT_MS } from "../util/limits.js";
import { didYouMean } from "../util/wording.js";
import type { MessageProducer, ProducedMessage, VerifyOptions } from "./options.js";
import type { RunContext } from "./run-context.js";
import { withTimeout } from "./with-timeout.js";

type MessageOptions = Pick<VerifyOptions, "messages" | "messageUrl">;

const producerOf = ({ messages = {} }: MessageOptions, { description }: Contract): MessageProducer | undefined =>
  Object.hasOwn(messages, description) ? messages[description] : undefined;

export const usesMessageUrl = (contract: Contract, options: MessageOptions): boolean =>
  contract.role === "message" && options.messageUrl !== undefined && !producerOf(options, contract);

/** Says why a message contract is skipped with these options, if it is. */
export function messageSkipReason(contract: Contract, options: MessageOptions): string | undefined {
  if (!contract.message || producerOf(options, contract)) return undefined;
  if (contract.message.action === "receive") return "the provider receives this message, and does not send it";
  return options.messages || options.messageUrl !== undefined
    ? undefined
    : 'it is a message, which needs the option "messages" or --message-url';
}

/** Throws if `messages` is the only way to get a contract's message, and lacks it. */
export function requireProducer(contract: Contract, options: MessageOptions): void {
  if (options.messageUrl !== undefined || typeof producerOf(options, contract) === "function") return;
  const { description } = contract;
  const others = Object.keys(options.messages ?? {}).filter((each) => each !== description);
  throw new SetupError(
    `set-up error: "messages" has no function for "${description}".${didYouMean(description, others, 4)}`,
  );
}

/** Clients of Kafka and other brokers give a header's value as bytes. */
function headerText(value: unknown): string {
  if (types.isUint8Array(value)) return Buffer.from(value).toString();
  const json = fromPlain(value);
  return typeof json === "string" ? oneLine(json) : canonicalJson(json, printJson);
}

const headerPairs = (headers: object): Pair[] =>
  (types.isMap(headers) ? [...headers] : Object.entries(headers)).flatMap(([name, value]): Pair[] =>
    value === undefined ? [] : [[String(name), headerText(value)]],
  );

const BODY_KEYS = ["json", "text", "bytes"];

function fromProduced(produced: unknown): ReceivedMessage {
  const keys = typeof produced === "object" && produced !== null ? Object.keys(produced) : [];
  const hasBody = keys.some((key) => BODY_KEYS.includes(key));
  if (keys.length === 0 || (!hasBody && keys.some((key) => key !== "headers" && key !== "channel"))) {
    const got =
      keys.length > 0 && isObject(produced)
        ? `an object with ${keys.slice(0, 5).join(", ")}`
        : inspect(produced).slice(0, 80);
    throw new SetupError(
      `set-up error: its function in "messages" must return { json or text, headers, channel }, not ${got}`,
    );
  }
  const { json, text, bytes, headers, channel } = produced as ProducedMessage;
  const misnamed = keys.find((key) => /^(topic|subject|queue)$/.test(key));
  if (misnamed && channel === undefined)
    throw new SetupError(`set-up error: its function in "messages" returned "${misnamed}". Call that key "channel"`);
  const body = json === undefined ? (bytes ?? text ?? "") : printJson(fromPlain(json));
  if (typeof body !== "string" && !types.isUint8Array(body))
    throw new SetupError(
      'set-up error: its function in "messages" returned a "text" or "bytes" that is neither. For data, use "json"',
    );
  const type = json === undefined ? undefined : "application/json";
  return { channel: channel ?? undefined, headers: headerPairs(headers ?? {}), bytes: Buffer.from(body), type };
}

async function callProducer(
  produce: MessageProducer,
  variables: ReadonlyMap<string, Json>,
  timeoutMs: number,
): Promise<unknown> {
  try {
    return await withTimeout(
      produce(Object.fromEntries(Array.from(variables, ([name, value]) => [name, toPlain(value, true)]))),
      timeoutMs,
    );
  } catch (error) {
    const Kind = error instanceof ExecutionTimeoutError ? ExecutionTimeoutError : ProviderError;
    throw new Kind(`its function in "messages" failed: ${errorMessage(error)}`, { cause: error });
  }
}

function readMetadata(response: RestResponse): Pair[] {
  const [encoded] = ["pact-message-metadata", "pact_message_metadata"].flatMap((name) => headerLines(response, name));
  const metadata = encoded ? tryParse(() => parseJson(Buffer.from(encoded, "base64").toString())) : {};
  if (!isObject(metadata)) throw new ProviderError("the header Pact-Message-Metadata is not a JSON object in base64");
  return headerPairs(metadata);
}

async function postToMessageUrl(
  { description, verify }: Contract,
  { call, options }: RunContext,
  timeoutMs: number,
): Promise<ReceivedMessage> {
  const body = printJson(fromPlain({ description, providerStates: verify.given }));
  const headers = { "Content-Type": "application/json" };
  const response = await call({ method: "POST", url: options.messageUrl ?? "", headers, body }, timeoutMs);
  if (response.status < 200 || response.status > 299)
    throw new ProviderError(
      `the message URL answered ${response.status}${response.body && `: ${response.body.slice(0, 200)}`}`,
    );
  const [type] = headerLines(response, "content-type");
  return { channel: undefined, headers: readMetadata(response), bytes: Buffer.from(response.bytes), type };
}

export async function fetchMessage(
  contract: Contract,
  run: RunContext,
  variables: ReadonlyMap<string, Json>,
): Promise<ReceivedMessage> {
  const produce = producerOf(run.options, contract);
  const timeoutMs = contract.verify.timeoutMs ?? run.options.timeout ?? DEFAULT_TIMEOUT_MS;
  return produce
    ? fromProduced(await callProducer(produce, variables, timeoutMs))
    : postToMessageUrl(contract, run, timeoutMs);
}
