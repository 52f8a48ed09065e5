import type {
  CallDefinition,
  ContractDefinition,
  EventDefinition,
  VerifyDefinition,
  WebSocketDefinition,
} from "../../contract/definition.js";
import { fromPlain, objectFrom } from "../../contract/json/value.js";
import type { Call, Contract, Event, VerifySettings, WebSocketEndpoint } from "../../contract/model.js";
import { type NameFile, writeRequest, writeRules } from "./write-request.js";
import { writeBody, writeResponse, writeText } from "./write-response.js";

function writeVerify(verify: VerifySettings, nameFile: NameFile): VerifyDefinition | undefined {
  const given = verify.given.map((state) => (Object.keys(state.params).length > 0 ? state : state.name));
  const written: VerifyDefinition = {
    given: given.length > 1 ? given : given[0],
    request: verify.request.length > 0 ? writeRequest(verify.request, nameFile) : undefined,
    necessity: verify.necessity,
    timeout: verify.timeoutMs,
    match: writeRules(verify.match),
    matchHeaders: writeRules(verify.matchHeaders),
    capture: verify.capture.length > 0 ? objectFrom(verify.capture.map(({ name, path }) => [name, path])) : undefined,
    skip: verify.skip,
  };
  return Object.values(written).some((value) => value !== undefined) ? written : undefined;
}

function writeCall({ url, parts }: Call, nameFile: NameFile): CallDefinition {
  const { headers, json, json_template, ...body } = writeResponse(parts, nameFile);
  const content = Object.keys(body).join() === "text" ? body.text : Object.keys(body).length > 0 ? body : undefined;
  return { url: writeText(url), headers, json, json_template, content } as CallDefinition;
}

function writeEvents(events: readonly Event[], nameFile: NameFile): ContractDefinition["on"] {
  const written = events.flatMap(({ async, latencyMs, calls }) =>
    calls.map(
      (call, index): EventDefinition => ({
        async: async || undefined,
        latency: ((async || index === 0) && latencyMs) || undefined,
        [call.method.toLowerCase()]: writeCall(call, nameFile),
      }),
    ),
  );
  return written.length > 0 ? { complete: written.length > 1 ? written : written[0] } : undefined;
}

function writeWebSocket(
  { connected, pings, sessions }: WebSocketEndpoint,
  uri: string,
  nameFile: NameFile,
): WebSocketDefinition {
  return {
    uri,
    connected: connected && writeBody(connected, nameFile),
    pingpongs: pings.map(({ request, reply }) => ({
      ping: writeRequest(request, nameFile),
      pong: reply ? writeBody(reply, nameFile) : "",
    })),
    sessions: sessions.map(({ request, reply, group, broadcast }) => ({
      request: writeRequest(request, nameFile),
      response: {
        ...(reply && writeBody(reply, nameFile)),
        group,
        broadcast: broadcast && { ...writeBody(broadcast.body, nameFile), group: broadcast.group },
      },
    })),
  };
}

function writeExchange(contract: Contract, nameFile: NameFile): ContractDefinition {
  const request = writeRequest(contract.request, nameFile);
  if (contract.websocket) return { websocket: writeWebSocket(contract.websocket, String(request.uri), nameFile) };
  const response = writeResponse(contract.response, nameFile);
  const asked = Object.keys(request).length > 0 ? request : undefined;
  const mount = contract.request.find((condition) => condition.kind === "mount")?.mount;
  if (!mount)
    return {
      request: asked,
      response: contract.hasResponse ? response : contract.role === "guard" ? { status: 400 } : undefined,
    };
  const globs = (list: readonly string[]): string[] | undefined => (list.length > 0 ? [...list] : undefined);
  return {
    request: asked,
    mount: {
      dir: nameFile(mount.dir),
      uri: mount.prefix,
      includes: globs(mount.includes),
      excludes: globs(mount.excludes),
      ...response,
    },
  };
}

/** A contract in one plain spelling, with its settings applied. What only code can say is left out. */
export function writeContract(contract: Contract, nameFile: NameFile = (file) => file.name): ContractDefinition {
  const isGuard = contract.role === "guard";
  return fromPlain({
    description: contract.named ? contract.description : isGuard ? `# ${contract.description}` : undefined,
    vars: contract.vars,
    ...writeExchange(contract, nameFile),
    on: writeEvents(contract.events, nameFile),
    verify: writeVerify(contract.verify, nameFile),
  }) as ContractDefinition;
}
