/** WireMock's name for each fault, and ours. */
export const FAULTS = [
  ["CONNECTION_RESET_BY_PEER", "reset"],
  ["EMPTY_RESPONSE", "empty"],
  ["MALFORMED_RESPONSE_CHUNK", "cut"],
  ["RANDOM_DATA_THEN_CLOSE", "garbage"],
] as const;
