import type { Json } from "../json/value.js";
import type { RequestDefinition, ResponseDefinition, VerifyDefinition } from "../model/definition.js";
import type { Exchange } from "./exchange.js";

/** An exchange as a contract, before it has its place among the others. */
export interface Entry {
  exchange: Exchange;
  /** The resource, which names its file. */
  resource: string;
  description: string;
  vars: Map<string, Json>;
  request: RequestDefinition;
  /** Whether its `uri` is a link that it follows. */
  follows: boolean;
  response: ResponseDefinition;
  verify: VerifyDefinition;
  /** Its answer without what may differ from call to call. */
  essence: string;
  after: Entry[];
}
