import type { Mismatch, Problem } from "../contract/mismatch.js";
import type { Contract } from "../contract/model.js";

/** What `check` or `diff` has to say about a contract or a file. */
export interface Finding extends Problem {
  contract?: Contract;
  mismatches?: Mismatch[];
  /** A second place, such as the contract that shadows this one. */
  other?: Contract;
}
