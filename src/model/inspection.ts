import type { Place } from "../json/place.js";
import { ParseError } from "../util/errors.js";
import type { Problem } from "./mismatch.js";

/** Gathers what is broken or doubtful in contracts. */
export class Inspection {
  readonly problems: Problem[] = [];

  /** Notes a pattern, path or template that does not compile. */
  attempt(what: string, at: Place, compile: () => unknown): void {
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
