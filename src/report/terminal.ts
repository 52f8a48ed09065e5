import { type Paint, printable } from "../json/snippet.js";
import type { Contract } from "../model/contract.js";
import { pluralize } from "../util/wording.js";
import type { ContractResult } from "../verify/result.js";
import { drawEntries } from "./draw-entries.js";
import type { Report, Reporter } from "./report.js";

const CLEAR_LINE = "\r\x1b[2K";

export interface Progress {
  onResult(result: ContractResult): void;
  /** Called for each varied request. */
  onRequest(contract: Contract, outcome: string): void;
  end(): void;
}

const REDRAW_MS = 100;

/** Shows one line that is rewritten as results arrive. It does nothing unless the stream is a terminal. */
export function liveProgress(stream: NodeJS.WriteStream, total: number): Partial<Progress> {
  if (!stream.isTTY || process.env.TERM === "dumb") return {};
  const counts = { done: 0, failed: 0, varied: 0, faulty: 0 };
  let drawnAt = 0;
  const draw = (last: string): void => {
    const { done, failed, varied, faulty } = counts;
    const requests = varied > 0 ? `; ${pluralize(varied, "varied request")}, ${faulty} failed` : "";
    stream.write(
      CLEAR_LINE +
        `${done}/${total} verified, ${failed} failed${requests}  ${printable(last)}`.slice(
          0,
          (stream.columns || 80) - 1,
        ),
    );
  };
  draw("");
  return {
    onResult({ status, contract }) {
      counts.done++;
      if (status === "failed") counts.failed++;
      draw(contract.description);
    },
    onRequest({ description }, outcome) {
      counts.varied++;
      if (outcome === "fault") counts.faulty++;
      if (performance.now() - drawnAt < REDRAW_MS) return;
      drawnAt = performance.now();
      draw(description);
    },
    end: () => void stream.write(CLEAR_LINE),
  };
}

const CODES = { red: 31, green: 32, yellow: 33, dim: 2, bold: 1 };

/** Returns a function that colours text only on a terminal, unless NO_COLOR or FORCE_COLOR says otherwise. */
export function paintFor(stream: { isTTY?: boolean }): Paint {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  const isOn = FORCE_COLOR ? FORCE_COLOR !== "0" : Boolean(stream.isTTY) && !NO_COLOR && TERM !== "dumb";
  return (color, text) => (isOn ? `\x1b[${CODES[color]}m${text}\x1b[0m` : text);
}

export const textReporter: Reporter = ({ entries, isSuccess, summary, failureReason, overview }: Report, paint) => {
  const drawn = [...(overview ? [overview.text, ""] : []), ...drawEntries(entries, paint, "all")].join("\n").trimEnd();
  return `${drawn && `${drawn}\n\n`}${paint(isSuccess ? "green" : "red", summary)}\n${failureReason ? `${failureReason}\n` : ""}`;
};
