import { libraries } from "../libraries.js";

const SHORT_MS = 1000;

/**
 * Holds back V8's optimising compiler for a second. Most runs are over by then, and on a CI machine with two cores its
 * threads take more time from the run and the provider than its code gives back.
 */
export function expectShortRun(): void {
  const { setFlagsFromString } = libraries.v8();
  setFlagsFromString("--no-opt");
  setTimeout(() => setFlagsFromString("--opt"), SHORT_MS).unref();
}
