import type { Paint } from "../json/snippet.js";
import type { Report, Reporter } from "./report.js";

const CODES = { red: 31, green: 32, yellow: 33, dim: 2, bold: 1 };

/** Returns a function that colours text only on a terminal, unless NO_COLOR or FORCE_COLOR says otherwise. */
export function paintFor(stream: { isTTY?: boolean }): Paint {
  const { NO_COLOR, FORCE_COLOR, TERM } = process.env;
  const isOn = FORCE_COLOR ? FORCE_COLOR !== "0" : Boolean(stream.isTTY) && !NO_COLOR && TERM !== "dumb";
  return (color, text) => (isOn ? `\x1b[${CODES[color]}m${text}\x1b[0m` : text);
}

export const textReporter: Reporter = ({ entries, isSuccess, summary, failureReason: verdict }: Report, paint) => {
  const drawn = entries
    .map((entry) => entry.draw(paint))
    .filter(Boolean)
    .join("\n")
    .trimEnd();
  return `${drawn && `${drawn}\n\n`}${paint(isSuccess ? "green" : "red", summary)}\n${verdict ? `${verdict}\n` : ""}`;
};
