import { listOf } from "../../contract/collections.js";
import type {
  ContractDefinition,
  EventDefinition,
  RequestDefinition,
  ResponseDefinition,
  ValueDefinition,
  WebSocketDefinition,
} from "../../contract/definition.js";
import { printJson, printPath, textOf } from "../../contract/json/print.js";
import { fromPlain, isObject, type Json, mapLeaves, objectFrom } from "../../contract/json/value.js";
import type { ExportedContract } from "../converter.js";
import { atDefaultAddress, type Lose, loseVerify, namesAddress } from "../lost.js";
import { mergeRequests } from "./write-request.js";

const mapValues = <T, U>(map: Record<string, T> | undefined, change: (value: T) => U): Record<string, U> | undefined =>
  map && Object.keys(map).length > 0
    ? objectFrom(Object.entries(map).map(([name, value]) => [name, change(value)]))
    : undefined;

/** Moco has no `any_of`, so each option becomes a contract of its own. */
export function alternatives({ any_of, all_of = [], ...own }: RequestDefinition): RequestDefinition[] {
  const factors = [...(any_of ? [any_of.flatMap(alternatives)] : []), ...all_of.map(alternatives)];
  return factors.reduce(
    (so, options) => so.flatMap((first) => options.map((option) => mergeRequests([first, option]))),
    [own],
  );
}

function plainRequest(
  { all_of, not, exact_queries, base64, json_contains, json_match, ...request }: RequestDefinition,
  lose: Lose,
): RequestDefinition | undefined {
  if (all_of) lose("several matchers for one field (the first is kept)");
  if (not) lose("not");
  if (base64) lose("a binary request body");
  const value = (written: ValueDefinition): ValueDefinition => {
    if (!isObject(written) || written.mediaType === undefined) return written;
    lose("mediaType (it became startsWith)");
    return { startsWith: String(written.mediaType).split(";")[0] ?? "" };
  };
  if (exact_queries) lose("exact_queries (other parameters are let through)");
  const plain: RequestDefinition = {
    ...request,
    headers: mapValues(request.headers, value),
    queries: mapValues({ ...mapValues(exact_queries, ([first = ""]) => first), ...request.queries }, value),
  };
  if (json_match) {
    lose("json_match (only the shape of the example is matched)");
    Object.assign(plain, { json: undefined, struct: { json: request.json ?? json_contains } });
  } else if (json_contains !== undefined) {
    lose("json_contains (it became json_paths, which compare as text)");
    const paths: [string, string][] = [];
    mapLeaves(json_contains as Json, (leaf, path) => leaf !== null && paths.push([printPath(path), textOf(leaf)]));
    plain.json_paths = mapValues({ ...objectFrom(paths), ...request.json_paths }, value);
  }
  return Object.values(plain).some((each) => each !== undefined) ? plain : undefined;
}

function plainResponse(written: ResponseDefinition, lose: Lose): ResponseDefinition {
  const { one_of, limit, json_template, base64, charset, seq, cycle, latency, ...own } = written;
  const inner = (responses: ResponseDefinition[] | undefined): ResponseDefinition[] | undefined =>
    responses &&
    (responses.length === 1 ? [...responses, ...responses] : responses).map((each) => plainResponse(each, lose));
  const response: ResponseDefinition = {
    ...own,
    latency: latency ? Math.ceil(Number(latency)) : undefined,
    seq: inner(seq),
    cycle: inner(cycle),
  };
  response.headers = mapValues(own.headers, (values) => {
    if (Array.isArray(values)) lose("a header that is sent several times (its values are joined)");
    return Array.isArray(values)
      ? values.every((each) => typeof each === "string")
        ? values.join(", ")
        : (values[0] ?? "")
      : values;
  });
  if (isObject(own.text) && own.text.raw !== undefined) {
    lose("space at the ends of a text");
    response.text = String(own.text.raw);
  }
  if (json_template !== undefined) {
    lose("json_template (it became a text template, which does not escape values or keep their types)");
    const parts = printJson(json_template as Json).replace(/\$\{.*?\}/g, (expression) =>
      expression.replace(/\\(["\\])/g, "$1"),
    );
    Object.assign(response, {
      text: { template: parts },
      headers: { "Content-Type": "application/json; charset=utf-8", ...response.headers },
    });
  }
  if (base64 !== undefined) lose("an inline binary body");
  if (charset !== undefined) lose("a charset on inline text");
  if (one_of) lose("one_of (the first response is kept)");
  if (limit) lose("limit (the allowed response is kept)");
  const chosen = one_of?.[0] ?? limit?.allowed;
  return chosen ? { ...response, ...(fromPlain(plainResponse(chosen, lose)) as ResponseDefinition) } : response;
}

function plainEvent(events: readonly EventDefinition[], lose: Lose): ContractDefinition["on"] {
  const usable = events.filter((event) => event.get ?? event.post);
  if (events.length > 1 || usable.length < events.length)
    lose("more than one event call, and methods other than GET and POST");
  const [event] = usable;
  // Moco refuses either of async and latency without the other.
  return event && { complete: { ...event, latency: event.async ? event.latency || 1 : undefined } };
}

function plainWebSocket(
  { uri, connected, pingpongs = [], sessions = [] }: WebSocketDefinition,
  lose: Lose,
): WebSocketDefinition {
  const short = <T>(message: T): T | string =>
    isObject(message) && typeof message.text === "string" ? message.text : message;
  const usable = sessions.filter(
    ({ request }) => typeof short(request) === "string" || (isObject(request) && (request.file ?? request.json)),
  );
  if (usable.length < sessions.length) lose("a WebSocket matcher other than text, file or json");
  return {
    uri,
    connected: short(connected),
    pingpongs: pingpongs.map(({ ping, pong }) => ({ ping: short(ping), pong: short(pong) })),
    sessions: usable.map(({ request, response }) => {
      const { broadcast, ...rest } = response as Exclude<typeof response, string>;
      const news = isObject(broadcast)
        ? { content: broadcast.text as string, file: broadcast.file as string, group: broadcast.group as string }
        : undefined;
      return {
        request: isObject(request) && request.json !== undefined ? { json: printJson(request.json) } : request,
        response: { ...rest, broadcast: news },
      };
    }),
  };
}

/** A contract without the keys and forms that Moco's jar refuses. */
export function toPlainMoco({ filled }: ExportedContract, lose: Lose): ContractDefinition[] {
  const { description, request = {}, response, mount, websocket, on } = filled;
  loseVerify(filled, lose);
  if (namesAddress(filled)) lose("{host} and {port} (they became localhost and 12306)");
  if (!response && !mount && !websocket && !filled.request)
    lose("a contract with no request and no response (left out)");
  return (response || mount || websocket || filled.request ? alternatives(request) : []).map((option) => {
    const contract = fromPlain({
      description,
      request: plainRequest(option, lose),
      response: mount || websocket ? undefined : plainResponse(response ?? {}, lose),
      mount: mount && plainResponse(mount, lose),
      websocket: websocket && plainWebSocket(websocket, lose),
      on: plainEvent(listOf(on?.complete), lose),
    });
    return mapLeaves(contract, (leaf) =>
      typeof leaf === "string" ? atDefaultAddress(leaf) : leaf,
    ) as ContractDefinition;
  });
}
