import { printable } from "../json/snippet.js";
import type { ContractResult } from "../verify/result.js";

const CLEAR_LINE = "\r\x1b[2K";

/** Shows one line that is rewritten as results arrive. It does nothing unless the stream is a terminal. */
export function liveProgress(
  stream: NodeJS.WriteStream,
  total: number,
): { onResult(result: ContractResult): void; end(): void } {
  if (!stream.isTTY || process.env.TERM === "dumb") return { onResult: () => {}, end: () => {} };
  let done = 0;
  let failed = 0;
  const draw = (last: string): unknown =>
    stream.write(
      CLEAR_LINE +
        `${done}/${total} verified, ${failed} failed  ${printable(last)}`.slice(0, (stream.columns || 80) - 1),
    );
  draw("");
  return {
    onResult({ status, contract }) {
      done++;
      if (status === "failed") failed++;
      draw(contract.description);
    },
    end: () => void stream.write(CLEAR_LINE),
  };
}
