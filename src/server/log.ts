import fs from "node:fs";
import path from "node:path";
import { decodeExactly, encode, isKnownCharset } from "../http/charset.js";
import { charsetOf } from "../http/media-type.js";
import type { Pair } from "../http/text.js";
import { printable } from "../json/snippet.js";
import type { Reply } from "../respond/reply.js";
import { bytesOf, contentTypeOf, headersOf } from "../respond/wire.js";
import { errorMessage, UsageError } from "../util/errors.js";
import type { Observer } from "./engine.js";
import type { Entry } from "./journal.js";
import type { LogOption } from "./options.js";

function message(
  start: string,
  headers: readonly Pair[],
  body: Buffer | undefined,
  charset: string | undefined,
): string {
  const text = body ? (decodeExactly(body, charset) ?? `(${body.length} bytes)`) : "(streamed)";
  return [
    start,
    ...headers.map(([name, value]) => `${name}: ${value}`),
    "",
    ...(text ? [...text.split(/\r?\n/), ""] : []),
  ]
    .map(printable)
    .join("\n");
}

function describe({ request, status, outcome, error }: Entry, reply: Reply | undefined): string {
  const asked = message(
    `${request.method} ${request.target} ${request.version}`,
    request.headers,
    request.bytes,
    charsetOf(request.header("content-type")),
  );
  const isStreamed = reply?.body?.kind === "file" || reply?.body?.kind === "stream";
  const answered = reply
    ? message(
        `${reply.version?.value ?? request.version} ${status}`,
        headersOf(reply),
        isStreamed ? undefined : bytesOf(reply),
        charsetOf(contentTypeOf(reply)),
      )
    : `${request.version} ${status}\n(${printable(error ?? outcome)})\n`;
  return `Request:\n${asked}\nResponse:\n${answered}\n`;
}

/** Writes whole requests and responses to the console, or appends them to a file in a charset. */
export function fullLog(option: Exclude<LogOption, false>, cwd = "."): Observer {
  const { file, charset } =
    typeof option === "object" ? option : { file: option === true ? undefined : option, charset: undefined };
  if (charset !== undefined && !isKnownCharset(charset))
    throw new UsageError(`Unknown charset "${charset}" for the log.`);
  if (file === undefined) return { exchange: (entry, reply) => console.log(describe(entry, reply)) };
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
        fs.appendFileSync(target, encode(describe(entry, reply), charset));
      } catch (error) {
        console.error(`mocoz: cannot write the log: ${errorMessage(error)}`);
      }
    },
  };
}
