// The responses of the admin API. The browser page uses these types too, so this file imports nothing from Node.

export type FaultName = "reset" | "empty" | "cut" | "garbage" | "hang";

export interface WarningView {
  message: string;
  file: string;
  line: number;
}

/** What `mocoz check` finds in a contract. */
export interface FindingView extends WarningView {
  severity: "error" | "warning" | "note";
}

/** Why the files do not load. The message shows each error with its place. */
export interface LoadErrorView {
  message: string;
  file?: string;
  line?: number;
  column?: number;
}

export interface RuleView {
  /** What the rule applies to: the request's body, a response header or the response body. */
  on: "request" | "header" | "body";
  path: string;
  /** As JSON text. */
  rule: string;
}

export interface ScenarioView {
  name: string;
  state: string;
  states: string[];
}

export interface ContractSummary {
  /** At the start, its position from 1. It stays the same when the files change. */
  id: number;
  description: string;
  route: string;
  /** Set for a message contract. Its `route` names its channel. */
  isMessage?: true;
  /** Its conditions on query parameters, such as `q=a&page=\d+`. */
  query?: string;
  /** Its GraphQL operation, such as `query Order`. */
  operation?: string;
  file: string;
  line: number;
  enabled: boolean;
  hits: number;
  given: string[];
  /** The status of each response. */
  responses: number[];
  pinned: { index: number } | { status: number } | null;
  /** The fault that was set on the running mock. */
  fault?: FaultName;
  after?: string[];
  scenario?: { name: string; state?: string; next?: string };
  /** For a contract in a flow: whether it can answer now. */
  due?: boolean;
  /** Among contracts that differ only in `given`: whether this one answers in the chosen provider state. */
  answers?: boolean;
  ruleCount?: number;
  warnings?: WarningView[];
  /** The findings of `check` that are not among the warnings. */
  findings?: FindingView[];
}

export interface ContractDetail extends ContractSummary {
  /** The contract as mocoz reads it, in JSON. */
  source: string;
  /** The contract as its file has it. */
  text?: string;
  rules: RuleView[];
}

export interface ContractList {
  /** The number of contracts that match the search. */
  total: number;
  contracts: ContractSummary[];
  state: string | null;
  states: string[];
  scenarios?: ScenarioView[];
  /** The warnings from loading the files. */
  warnings?: WarningView[];
  loadError?: LoadErrorView;
  /** Set if `check` has not run on these contracts. Ask with `check=true` to run it. */
  unchecked?: true;
}

export interface RequestView {
  id: number;
  time: string;
  method: string;
  url: string;
  headers: [string, string][];
  body: string;
  /** Set if `body` is only the start of the body, or if the body was too large to keep. */
  bodyCut?: true;
  status: number;
  outcome: "matched" | "unmatched" | "proxied" | "failed" | "built-in";
  error?: string;
  fault?: FaultName;
  contract?: { id: number; description: string };
  nearMisses?: (ContractSummary & { mismatches: { path: string; message: string }[] })[];
  asContract?: string;
}

export interface RequestList {
  /** Changes when the mock is reset or restarted. */
  generation: string;
  /** The number of requests since the last reset, including those that the journal has dropped. */
  total: number;
  unmatched: number;
  requests: RequestView[];
}
