import fs from "node:fs";
import path from "node:path";
import { decodeExactly, encode, isKnownCharset } from "../http/charset.js";
import { charsetOf } from "../http/media-type.js";
import type { Pair } from "../http/text.js";
import { printable } from "../json/snippet.js";
import { type Reply, replyBytes, replyContentType, replyHeaders } from "../respond/reply.js";
import { errorMessage, UsageError } from "../util/errors.js";
import type { MockObserver } from "./engine.js";
import type { JournalRecord } from "./journal.js";
import type { LogOption } from "./options.js";

function formatMessage(
  start: string,
  headers: readonly Pair[],
  body: Buffer | undefined,
  charset: string | undefined,
): string {
  const text = body ? (decodeExactly(body, charset) ?? `(${body.length} bytes)`) : "(streamed)";
  const head = [start, ...headers.map(([name, value]) => `${name}: ${value}`)];
  return [...head, "", ...(text ? [...text.split(/\r?\n/), ""] : [])].map(printable).join("\n");
}

function formatExchange({ request, status, outcome, error }: JournalRecord, reply: Reply | undefined): string {
  const { method, target, version, headers, bytes } = request;
  const charset = charsetOf(request.header("content-type"));
  const requestText = formatMessage(`${method} ${target} ${version}`, headers, bytes, charset);
  const isStreamed = reply?.body?.kind === "file" || reply?.body?.kind === "stream";
  const responseText = reply
    ? formatMessage(
        `${reply.version?.value ?? request.version} ${status}`,
        replyHeaders(reply),
        isStreamed ? undefined : replyBytes(reply),
        charsetOf(replyContentType(reply)),
      )
    : `${request.version} ${status}\n(${printable(error ?? outcome)})\n`;
  return `Request:\n${requestText}\nResponse:\n${responseText}\n`;
}

/** Writes whole requests and responses to the console, or appends them to a file in a charset. */
export function createLogObserver(option: Exclude<LogOption, false>, cwd = "."): MockObserver {
  const { file, charset } =
    typeof option === "object" ? option : { file: option === true ? undefined : option, charset: undefined };
  if (charset !== undefined && !isKnownCharset(charset))
    throw new UsageError(`Unknown charset "${charset}" for the log.`);
  if (file === undefined) return { exchange: (entry, reply) => console.log(formatExchange(entry, reply)) };
  const target = path.resolve(cwd, file);
  try {
    fs.mkdirSync(path.dirname(target), { recursive: true });
    fs.appendFileSync(target, "");
  } catch (error) {
    throw new UsageError(`Cannot write the log: ${errorMessage(error)}`);
  }
  return {
    exchange(entry, reply) {
      try {
        fs.appendFileSync(target, encode(formatExchange(entry, reply), charset));
      } catch (error) {
        console.error(`mocoz: cannot write the log: ${errorMessage(error)}`);
      }
    },
  };
}
