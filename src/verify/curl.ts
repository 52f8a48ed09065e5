import { isUtf8 } from "node:buffer";
import { splitUrl } from "../http/client.js";
import { printable } from "../json/snippet.js";
import { STATE_HEADER } from "../model/state-header.js";
import { DEFAULT_HEADERS } from "./default-headers.js";
import { MASK, type SecretMasker } from "./secret-masker.js";
import type { SentRequest } from "./send.js";

const MAX_SHOWN_BODY = 4000;
/** The long strings that `--vary` sends. */
const LONG_RUN = /(x{100,})/g;

/** Quotes one argument for a shell. Control characters take bash's $'…' form, so the command stays on one line. */
function shellQuote(word: string): string {
  if (/^[\w@%+=:,./-]+$/.test(word)) return word;
  if (!/\p{Cc}|[\u2028\u2029\u202a-\u202e\u2066-\u2069]/u.test(word)) return `'${word.replaceAll("'", "'\\''")}'`;
  const escaped = [...Buffer.from(word)].map((byte) =>
    byte < 32 || byte > 126 || byte === 39 || byte === 92
      ? `\\x${byte.toString(16).padStart(2, "0")}`
      : String.fromCharCode(byte),
  );
  return `$'${escaped.join("")}'`;
}

/** Quotes an argument, and lets the shell make its long runs of "x", so that the command stays short. */
const quoteWithRuns = (word: string): string =>
  word
    .split(LONG_RUN)
    .map((piece, index) => (index % 2 === 0 ? piece && shellQuote(piece) : `"$(printf %0${piece.length}d 0 | tr 0 x)"`))
    .join("") || "''";

/** Returns a curl command that repeats the request, with its credentials masked. */
export function curlCommand({ method, url, version, headers, body }: SentRequest, secrets: SecretMasker): string {
  const isImplied = (name: string, value: string): boolean =>
    /^content-length$/i.test(name) ||
    name === STATE_HEADER ||
    DEFAULT_HEADERS.some((usual) => usual[0] === name && usual[1] === value) ||
    (/^host$/i.test(name) && value === new URL(url).host);
  const isShown = isUtf8(body) && !body.includes(0) && body.toString().replace(LONG_RUN, "").length <= MAX_SHOWN_BODY;
  const methodFlags = method === "GET" && body.length === 0 ? ["-i"] : ["-i", "-X", method];
  const data = isShown ? ["--data-raw", secrets.mask(body.toString())] : ["--data-binary", "@body"];
  const words = [
    ...(method === "HEAD" ? ["-I"] : methodFlags),
    ...(version === "HTTP/1.0" ? ["--http1.0"] : []),
    secrets.maskUrl(url),
    ...headers
      .filter(([name, value]) => !isImplied(name, value))
      .flatMap(([name, value]) => [
        "-H",
        value === "" ? `${name};` : `${name}: ${secrets.isSecretHeader(name) ? MASK : secrets.mask(value)}`,
      ]),
    ...(body.length === 0 ? [] : data),
  ];
  return `curl ${words.map(quoteWithRuns).join(" ")}${isShown ? "" : `  # body: ${body.length} bytes, not shown`}`;
}

/** A short form of a request, such as `GET /orders/42`, with its credentials masked. */
export const describeSent = ({ method, url }: SentRequest, secrets: SecretMasker): string =>
  printable(`${method} ${secrets.maskUrl(splitUrl(url).path).replace(LONG_RUN, "xxx…")}`);
