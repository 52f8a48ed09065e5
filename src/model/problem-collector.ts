import type { Place } from "../json/place.js";
import { ParseError } from "../util/errors.js";
import type { ContractProblem } from "./mismatch.js";

/** Collects the errors and warnings that are found in contracts. */
export class ProblemCollector {
  readonly problems: ContractProblem[] = [];

  /** Calls `compile`, and adds an error if the pattern, path or template in it does not parse. */
  tryCompile(what: string, at: Place, compile: () => unknown): void {
    try {
      compile();
    } catch (error) {
      if (!(error instanceof ParseError)) throw error;
      this.fail(at, `Bad ${what}: ${error.message.replace(/[.]$/, "")}`);
    }
  }

  fail(at: Place, message: string): void {
    this.problems.push({ severity: "error", message, position: at.position() });
  }

  warn(at: Place, message: string): void {
    this.problems.push({ severity: "warning", message, position: at.position() });
  }
}
