import { fromPlain, mapLeaves } from "../../json/value.js";
import type { ContractDefinition } from "../../model/definition.js";
import { toArray } from "../../util/collections.js";
import type { ExportedContract } from "../converter.js";
import { atDefaultAddress, type Lose, loseFlow, loseVerify, namesAddress, usesKey } from "../lost.js";
import { plainEvent } from "./contract/events.js";
import { plainWebSocket } from "./contract/websocket.js";
import { alternatives, REQUEST } from "./request.js";
import { RESPONSE } from "./response.js";

/** Rewrites a contract so that Moco's own jar accepts it, and reports the features that are lost. */
export function toPlainMoco({ filled }: ExportedContract, lose: Lose): ContractDefinition[] {
  const { description, request = {}, response, mount, websocket, on } = filled;
  loseVerify(filled, lose);
  loseFlow(filled, lose);
  if (usesKey(filled.response, "engine")) lose("a Handlebars template (Moco refuses its file)");
  if (namesAddress(filled)) lose("{host} and {port} (they became localhost and 12306)");
  if (!response && !mount && !websocket && !filled.request)
    lose("a contract with no request and no response (left out)");
  return (response || mount || websocket || filled.request ? alternatives(request) : []).map((option) => {
    const asked = REQUEST.plain(option, lose);
    const contract = fromPlain({
      description,
      request: Object.keys(asked).length > 0 ? asked : undefined,
      response: mount || websocket ? undefined : RESPONSE.plain(response ?? {}, lose),
      mount: mount && RESPONSE.plain(mount, lose),
      websocket: websocket && plainWebSocket(websocket, lose),
      on: plainEvent(toArray(on?.complete), lose),
    });
    return mapLeaves(contract, (leaf) =>
      typeof leaf === "string" ? atDefaultAddress(leaf) : leaf,
    ) as ContractDefinition;
  });
}
