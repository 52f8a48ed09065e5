/** The limits that users may raise. */
export interface Limits {
  /** Bytes in a request to the mock. */
  requestBody: number;
  /** Bytes in a provider's response, before and after decompression. */
  responseBody: number;
  /** Bytes in one contract file. */
  contractFile: number;
  /** Operations in one rendering of a template. */
  templateSteps: number;
  /** Characters in one rendering of a template. */
  templateOutput: number;
  /** Milliseconds that the target of a proxy or an event may stay silent. */
  upstreamTimeout: number;
  /** Requests that the journal keeps. */
  journalEntries: number;
  /** Body bytes that the journal keeps. */
  journalBytes: number;
}

const MIB = 1024 * 1024;

export const DEFAULT_LIMITS: Limits = {
  requestBody: 50 * MIB,
  responseBody: 64 * MIB,
  contractFile: 64 * MIB,
  templateSteps: 1_000_000,
  templateOutput: 16 * MIB,
  upstreamTimeout: 30_000,
  journalEntries: 1000,
  journalBytes: 16 * MIB,
};

/** The largest request body that Moco's own commands accept. */
export const MOCO_REQUEST_BODY = MIB;

/**
 * The deepest nesting allowed in JSON, XML, templates and patterns. Real data stays far below it, and it is low enough
 * that recursive code cannot overflow the call stack.
 */
export const MAX_DEPTH = 256;

export const withDefaultLimits = (limits: Partial<Limits> | undefined): Limits => ({ ...DEFAULT_LIMITS, ...limits });

/** How long the verifier waits for a response, unless the contract or an option says otherwise. */
export const DEFAULT_TIMEOUT_MS = 30_000;
