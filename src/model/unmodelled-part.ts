import type { Place } from "../json/place.js";
import type { Contract } from "./contract.js";

/**
 * A part of a file that is loaded but that no contract models, such as a webhook, a message in a pact, or a key that
 * gets a warning. `diff` cannot judge a change to it, and must not let one pass in silence.
 */
export interface UnmodelledPart {
  /** How a sentence names it. The same part has the same name in another version of the file. */
  name: string;
  /** A string that changes whenever the part does. */
  content(): string;
  /** The contract that it belongs to, if any. */
  contract?: Contract;
  /** Whether adding such a part cannot affect an existing consumer. */
  isSafeToAdd: boolean;
  at: Place;
}
