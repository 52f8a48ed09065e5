import { canonicalJson } from "../json/print.js";
import { fromPlain, type Json } from "../json/value.js";
import type { ContractDefinition } from "../model/definition.js";
import { isCredentialHeader, wordsOf } from "../model/value-heuristics.js";
import { groupBy, UniqueNames } from "../util/collections.js";
import type { DraftContract, RecordedExchange } from "./exchange.js";
import { ExchangeContext, type RecordingSession } from "./exchange-context.js";
import { describeGraphqlExchange, resolvePersistedQueries } from "./graphql.js";
import { addAfter } from "./order.js";
import { handlePolling } from "./polling.js";
import { type RecordedValue, RecordedValues } from "./recorded-values.js";
import { recordRequest } from "./request.js";
import { titleCase } from "./request-headers.js";
import { credentialsIn, textsIn } from "./request-values.js";
import { isPathWord, makeDescription } from "./resource-names.js";
import { recordResponse } from "./response.js";

export interface RecordedContracts {
  /** The contracts, grouped by the resource that names their file. */
  files: Map<string, ContractDefinition[]>;
  /** The secrets that were left out of the files, and so must be passed to `verify`. */
  secrets: { headers: string[]; variables: string[] };
}

export interface RecordingFolder {
  folder: string;
  /** The words in the files that were in the folder before. No new description or variable may be one of them. */
  existingWords: ReadonlySet<string>;
  /** Writes a body file that a contract names. `file` is relative to the folder. */
  writeBody(file: string, bytes: Buffer): void;
}

/** Finds text such as "{id}" in the traffic. A variable with that name would turn the text into a variable. */
const bracedWords = ({ request, body }: RecordedExchange): string[] =>
  [request.body, body].flatMap((bytes) => bytes.toString("latin1").match(/(?<=\{)[\w-]+(?=\})/g) ?? []);

function createSession(
  exchanges: readonly RecordedExchange[],
  target: URL,
  { existingWords, writeBody }: RecordingFolder,
): RecordingSession {
  const headers = exchanges.flatMap(({ request }) => request.headers.map(([name]) => titleCase(name)));
  return {
    target,
    values: new RecordedValues(existingWords, exchanges.flatMap(bracedWords)),
    accepted: new Set(exchanges.flatMap(({ request, status }) => (status < 400 ? textsIn(request) : []))),
    credentials: new Set(exchanges.flatMap(({ request }) => credentialsIn(request))),
    givenHeaders: new Map(),
    credentialHeaders: new Set(["Authorization", ...headers.filter(isCredentialHeader)]),
    cookies: new Set(),
    writeBody,
  };
}

function variableExamples({ newValues, firstJsonValues }: ExchangeContext): Map<string, Json> {
  const own = [...newValues, ...[...firstJsonValues.keys()].filter((value) => value.hasTwoTypes)];
  return new Map(
    own.flatMap((value) =>
      value.name === undefined ? [] : [[value.name, firstJsonValues.get(value) ?? value.example]],
    ),
  );
}

/**
 * Reads the values of an exchange. Returns a function that writes its contract once all exchanges are read. `samePath`
 * has the exchanges with the same method and path, by their number of query parameters.
 */
function read(
  context: ExchangeContext,
  samePath: ReadonlyMap<number, readonly RecordedExchange[]>,
): () => DraftContract {
  const { exchange } = context;
  const { method, queries } = exchange.request;
  const asksMore = ({ request: { queries: others } }: RecordedExchange): boolean =>
    queries.every(([name, value]) => others.some((other) => other[0] === name && other[1] === value));
  const isExact = [...samePath].some(([count, others]) => count > queries.length && others.some(asksMore));
  const { request, optionalHeaders, segments, followsLink } = recordRequest(context, isExact);
  const writeResponse = recordResponse(context);
  return () => {
    const { response, verify, stableJson } = writeResponse();
    if (Object.keys(optionalHeaders).length > 0) verify.request = { headers: optionalHeaders };
    return {
      exchange,
      resource:
        wordsOf(segments.find(isPathWord) ?? "")
          .join("-")
          .slice(0, 100) || "root",
      description:
        describeGraphqlExchange(exchange) ?? makeDescription(method, segments.filter(Boolean), exchange.status),
      vars: variableExamples(context),
      request,
      followsLink,
      response,
      verify,
      stableResponse: canonicalJson(
        fromPlain(stableJson === undefined ? response : [response.status, response.headers, stableJson]),
      ),
      after: [],
    };
  };
}

function toDefinition({ description, after, vars, request, response, verify }: DraftContract): ContractDefinition {
  const prerequisites = after.map((entry) => entry.description);
  return {
    description,
    after: prerequisites.length > 1 ? prerequisites : prerequisites[0],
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
export function exchangesToContracts(
  recorded: readonly RecordedExchange[],
  target: URL,
  destination: RecordingFolder,
): RecordedContracts {
  const exchanges = resolvePersistedQueries(recorded);
  const session = createSession(exchanges, target, destination);
  const methodAndPath = ({ request }: RecordedExchange): string => `${request.method} ${request.path}`;
  const byMethodAndPath = new Map(
    Array.from(groupBy(exchanges, methodAndPath), ([key, alike]) => [
      key,
      groupBy(alike, ({ request }) => request.queries.length),
    ]),
  );
  const contexts = exchanges
    .toSorted((a, b) => a.started - b.started)
    .map((exchange) => new ExchangeContext(exchange, session));
  const writers = contexts.map((context) =>
    read(context, byMethodAndPath.get(methodAndPath(context.exchange)) ?? new Map()),
  );
  const entries = addAfter(handlePolling(writers.map((write) => write())), destination.folder);
  const descriptions = new UniqueNames(destination.existingWords, "_");
  for (const entry of entries) entry.description = descriptions.take(entry.description);
  const isNeeded = ({ role, text }: RecordedValue): boolean => role === "password" && session.accepted.has(text);
  const variables = contexts.flatMap(({ newValues }) =>
    [...newValues].filter(isNeeded).flatMap(({ name }) => name ?? []),
  );
  const byResource = groupBy(entries, (entry) => entry.resource);
  const files = new Map(Array.from(byResource, ([resource, own]) => [resource, own.map(toDefinition)]));
  return { files, secrets: { headers: [...session.givenHeaders.keys()], variables } };
}
