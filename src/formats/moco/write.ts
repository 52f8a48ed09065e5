import { fromPlain } from "../../json/value.js";
import type { Contract } from "../../model/contract.js";
import type { ContractDefinition } from "../../model/definition.js";
import { writeEvents } from "./contract/events.js";
import { writeFlow } from "./contract/exchange.js";
import { writeMessage } from "./contract/message.js";
import { writeMount } from "./contract/mount.js";
import { writeVerify } from "./contract/verify.js";
import { writeWebSocket } from "./contract/websocket.js";
import type { FileNamer } from "./key-table.js";
import { writeRequest } from "./request.js";
import { writeResponse } from "./response.js";

function writeExchange(contract: Contract, nameFile: FileNamer): ContractDefinition {
  if (contract.message) return { message: writeMessage(contract, nameFile) };
  const written = writeRequest(contract.request, nameFile);
  if (contract.websocket) return { websocket: writeWebSocket(contract.websocket, String(written.uri), nameFile) };
  const request = Object.keys(written).length > 0 ? written : undefined;
  const response = writeResponse(contract.response, nameFile);
  const mount = contract.request.find((condition) => condition.kind === "mount")?.mount;
  if (mount) return { request, mount: { ...writeMount(mount, nameFile), ...response } };
  if (contract.hasResponse) return { request, response };
  return { request, response: contract.role === "guard" ? { status: 400 } : undefined };
}

/** Writes a contract in canonical form, with its settings applied. Functions from the DSL are left out. */
export function writeContract(contract: Contract, nameFile: FileNamer = (file) => file.name): ContractDefinition {
  const unnamed = contract.role === "guard" ? `# ${contract.description}` : undefined;
  return fromPlain({
    description: contract.named ? contract.description : unnamed,
    ...writeFlow(contract),
    vars: contract.vars,
    ...writeExchange(contract, nameFile),
    on: writeEvents(contract.events, nameFile),
    verify: writeVerify(contract.verify, nameFile),
  }) as ContractDefinition;
}
