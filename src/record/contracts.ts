import { sortedJson } from "../json/print.js";
import { fromPlain, type Json } from "../json/value.js";
import type { MockRequest } from "../match/request.js";
import type { ContractDefinition } from "../model/definition.js";
import { groupBy } from "../util/collections.js";
import type { Entry } from "./entry.js";
import type { Exchange } from "./exchange.js";
import { Ledger, type Value } from "./ledger.js";
import { describe, isName, wordsOf } from "./nouns.js";
import { putInOrder } from "./order.js";
import { Page, type Session } from "./page.js";
import { settlePolls } from "./polls.js";
import { readAsked } from "./request.js";
import { titled } from "./request-headers.js";
import { readAnswered } from "./response.js";
import { credentialsIn, textsIn } from "./sent-values.js";
import { isCredentialHeader } from "./signs.js";

export interface Transcript {
  /** The contracts, grouped by the resource that names their file. */
  files: Map<string, ContractDefinition[]>;
  /** The secrets that were left out of the files, and so must be passed to `verify`. */
  secrets: { headers: string[]; variables: string[] };
}

export interface Destination {
  folder: string;
  /** The words in the files that were in the folder before. No new description or variable may be one of them. */
  taken: ReadonlySet<string>;
  /** Writes a body file that a contract names. `file` is relative to the folder. */
  keep(file: string, bytes: Buffer): void;
}

/**
 * Finds the words in braces in the traffic, such as "{id}". No variable may get such a name, or that text would become
 * a variable.
 */
const bracedIn = ({ request, body }: Exchange): string[] =>
  [request.body, body].flatMap((bytes) => bytes.toString("latin1").match(/(?<=\{)[\w-]+(?=\})/g) ?? []);

function sessionOf(exchanges: readonly Exchange[], target: URL, { taken, keep }: Destination): Session {
  const headers = exchanges.flatMap(({ request }) => request.headers.map(([name]) => titled(name)));
  return {
    target,
    ledger: new Ledger(taken, exchanges.flatMap(bracedIn)),
    accepted: new Set(exchanges.flatMap(({ request, status }) => (status < 400 ? textsIn(request) : []))),
    credentials: new Set(exchanges.flatMap(({ request }) => credentialsIn(request))),
    givenHeaders: new Map(),
    credentialHeaders: new Set(["Authorization", ...headers.filter(isCredentialHeader)]),
    cookies: new Set(),
    keep,
  };
}

function varsOf({ born, typed }: Page): Map<string, Json> {
  const own = [...born, ...[...typed.keys()].filter((value) => value.hasTwoTypes)];
  return new Map(
    own.flatMap((value) => (value.name === undefined ? [] : [[value.name, typed.get(value) ?? value.example]])),
  );
}

/**
 * Reads the values of an exchange. Returns a function that writes its contract, to be called after all exchanges have
 * been read.
 */
function read(page: Page, namesakes: readonly Exchange[]): () => Entry {
  const { exchange } = page;
  const { method, queries } = exchange.request;
  const asksMore = ({ queries: others }: MockRequest): boolean =>
    others.length > queries.length &&
    queries.every(([name, value]) => others.some((other) => other[0] === name && other[1] === value));
  const { request, offered, segments, follows } = readAsked(
    page,
    namesakes.some((other) => asksMore(other.request)),
  );
  const answered = readAnswered(page);
  return () => {
    const { response, verify, essence } = answered();
    if (Object.keys(offered).length > 0) verify.request = { headers: offered };
    return {
      exchange,
      resource:
        wordsOf(segments.find(isName) ?? "")
          .join("-")
          .slice(0, 100) || "root",
      description: describe(method, segments.filter(Boolean), exchange.status),
      vars: varsOf(page),
      request,
      follows,
      response,
      verify,
      essence: sortedJson(fromPlain(essence === undefined ? response : [response.status, response.headers, essence])),
      after: [],
    };
  };
}

function definitionOf({ description, after, vars, request, response, verify }: Entry): ContractDefinition {
  const anchors = after.map((entry) => entry.description);
  return {
    description,
    after: anchors.length > 1 ? anchors : anchors[0],
    vars: vars.size > 0 ? Object.fromEntries(vars) : undefined,
    request,
    response,
    verify: Object.keys(verify).length > 0 ? verify : undefined,
  };
}

/**
 * Turns a whole recorded session into contracts. It needs the whole session, because only a later request shows that a
 * value in an earlier response must be captured.
 */
export function transcribe(exchanges: readonly Exchange[], target: URL, destination: Destination): Transcript {
  const session = sessionOf(exchanges, target, destination);
  const lineOf = ({ request }: Exchange): string => `${request.method} ${request.path}`;
  const byLine = groupBy(exchanges, lineOf);
  const pages = exchanges.toSorted((a, b) => a.started - b.started).map((exchange) => new Page(exchange, session));
  const writers = pages.map((page) => read(page, byLine.get(lineOf(page.exchange)) ?? []));
  const entries = putInOrder(settlePolls(writers.map((write) => write())), destination.folder);
  const descriptions = new Set(destination.taken);
  for (const entry of entries) {
    const stem = entry.description;
    for (let count = 2; descriptions.has(entry.description); count++) entry.description = `${stem}_${count}`;
    descriptions.add(entry.description);
  }
  const isNeeded = ({ role, text }: Value): boolean => role === "password" && session.accepted.has(text);
  const variables = pages.flatMap(({ born }) => [...born].filter(isNeeded).flatMap(({ name }) => name ?? []));
  return {
    files: new Map(
      Array.from(
        groupBy(entries, (entry) => entry.resource),
        ([resource, own]) => [resource, own.map(definitionOf)],
      ),
    ),
    secrets: { headers: [...session.givenHeaders.keys()], variables },
  };
}
