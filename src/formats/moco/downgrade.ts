import { fromPlain, mapLeaves } from "../../json/value.js";
import type { ContractDefinition } from "../../model/definition.js";
import { toArray } from "../../util/collections.js";
import type { ExportedContract } from "../converter.js";
import {
  fillDefaultAddress,
  type ReportLoss,
  reportFlowLoss,
  reportVerifyLoss,
  usesAddressVariables,
  usesKey,
} from "../losses.js";
import { downgradeEvents } from "./contract/events.js";
import { downgradeWebSocket } from "./contract/websocket.js";
import { expandAnyOf, REQUEST } from "./request.js";
import { RESPONSE } from "./response.js";

/** Rewrites a contract so that Moco's own jar accepts it, and reports the features that are lost. */
export function downgradeContract({ filled }: ExportedContract, lose: ReportLoss): ContractDefinition[] {
  const { description, request = {}, response, mount, websocket, on } = filled;
  reportVerifyLoss(filled, lose);
  reportFlowLoss(filled, lose);
  if (usesKey(filled.response, "engine")) lose("a Handlebars template (Moco refuses its file)");
  if (usesAddressVariables(filled)) lose("{host} and {port} (they became localhost and 12306)");
  if (!response && !mount && !websocket && !filled.request)
    lose("a contract with no request and no response (left out)");
  return (response || mount || websocket || filled.request ? expandAnyOf(request) : []).map((option) => {
    const downgraded = REQUEST.downgrade(option, lose);
    const contract = fromPlain({
      description,
      request: Object.keys(downgraded).length > 0 ? downgraded : undefined,
      response: mount || websocket ? undefined : RESPONSE.downgrade(response ?? {}, lose),
      mount: mount && RESPONSE.downgrade(mount, lose),
      websocket: websocket && downgradeWebSocket(websocket, lose),
      on: downgradeEvents(toArray(on?.complete), lose),
    });
    return mapLeaves(contract, (leaf) =>
      typeof leaf === "string" ? fillDefaultAddress(leaf) : leaf,
    ) as ContractDefinition;
  });
}
