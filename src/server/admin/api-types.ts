// The responses of the admin API. The browser page uses these types too, so this file imports nothing from Node.

export type FaultName = "reset" | "empty" | "cut" | "garbage" | "hang";

export interface WarningView {
  message: string;
  file: string;
  line: number;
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
  id: number;
  description: string;
  route: string;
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
  ruleCount?: number;
  warnings?: WarningView[];
}

export interface ContractDetail extends ContractSummary {
  source: string;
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
}

export interface RequestView {
  id: number;
  time: string;
  method: string;
  url: string;
  headers: [string, string][];
  body: string;
  status: number;
  outcome: "matched" | "unmatched" | "proxied" | "failed" | "built-in";
  error?: string;
  fault?: FaultName;
  contract?: { id: number; description: string };
  nearMisses?: (ContractSummary & { mismatches: { path: string; message: string }[] })[];
  asContract?: string;
}

export interface RequestList {
  /** The number of requests since the last reset, including those that the journal has dropped. */
  total: number;
  unmatched: number;
  requests: RequestView[];
}
