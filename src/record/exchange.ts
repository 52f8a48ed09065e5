import { isSafeMethod, type Pair } from "../http/text.js";
import type { Json } from "../json/value.js";
import { graphqlCall } from "../match/graphql-request.js";
import type { MockRequest } from "../match/request.js";
import type { RequestDefinition, ResponseDefinition, VerifyDefinition } from "../model/definition.js";

/** A request and its response, as they passed through the recorder. */
export interface RecordedExchange {
  request: MockRequest;
  status: number;
  headers: Pair[];
  /** The response body, decompressed. */
  body: Buffer;
  /** `started` and `ended` are in milliseconds on one clock. They show whether two exchanges overlapped. */
  started: number;
  ended: number;
}

export const isRead = ({ request }: RecordedExchange): boolean =>
  isSafeMethod(request.method) || graphqlCall(request)?.query.type === "query";

export const isUnauthorized = ({ status }: RecordedExchange): boolean => status === 401 || status === 403;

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
