import type { Json } from "../json/value.js";
import type { RequestDefinition, ResponseDefinition, VerifyDefinition } from "../model/definition.js";
import type { RecordedExchange } from "./exchange.js";

/** The contract for one recorded exchange, before the contracts are ordered and given unique descriptions. */
export interface DraftContract {
  exchange: RecordedExchange;
  /** The resource that it is about, which is also the name of its file. */
  resource: string;
  description: string;
  vars: Map<string, Json>;
  request: RequestDefinition;
  /** Whether its `uri` is a link from an earlier response. */
  followsLink: boolean;
  response: ResponseDefinition;
  verify: VerifyDefinition;
  /** Its response as a string, without the values that may differ from call to call. */
  stableResponse: string;
  after: DraftContract[];
}
