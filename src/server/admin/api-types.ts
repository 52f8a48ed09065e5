// What the admin API answers. The page reads the same types.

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
}

export interface ContractDetail extends ContractSummary {
  source: string;
}

export interface ContractList {
  /** How many fit the search. */
  total: number;
  contracts: ContractSummary[];
  state: string | null;
  states: string[];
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
  contract?: { id: number; description: string };
  nearMisses?: (ContractSummary & { mismatches: { path: string; message: string }[] })[];
  asContract?: string;
}

export interface RequestList {
  /** Since the last reset, also those that are no longer kept. */
  total: number;
  unmatched: number;
  requests: RequestView[];
}
