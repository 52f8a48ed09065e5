// Loading contracts is synchronous, so a process of its own downloads a file. It reads a `Download` from its standard
// input, and prints either the file or the reason why there is none.
import fs from "node:fs";
import { errorCode, errorMessage } from "../../util/errors.js";

export interface Download {
  url: string;
  authorization: string | undefined;
  maxBytes: number;
}

const MAX_REDIRECTS = 10;
const TIMEOUT_MS = 60_000;
const ACCEPT = "application/json, application/hal+json, application/yaml, */*;q=0.5";

async function download({ url, authorization, maxBytes }: Download): Promise<Buffer> {
  const signal = AbortSignal.timeout(TIMEOUT_MS);
  let next = new URL(url);
  const { origin } = next;
  for (let redirects = 0; redirects <= MAX_REDIRECTS; redirects++) {
    const headers = { accept: ACCEPT, ...(authorization && next.origin === origin && { authorization }) };
    const response = await fetch(next, { headers, redirect: "manual", signal });
    const location = response.headers.get("location");
    if (response.status >= 300 && response.status < 400 && location !== null) {
      next = new URL(location, next);
      if (!/^https?:$/.test(next.protocol)) throw new Error("it redirects to an address that is not HTTP");
      continue;
    }
    const hint = [401, 403].includes(response.status) ? ". MOCOZ_SOURCE_TOKEN gives it a bearer token" : "";
    if (!response.ok) throw new Error(`the server answered ${response.status}${hint}`);
    const chunks: Uint8Array[] = [];
    let size = 0;
    for await (const chunk of response.body ?? []) {
      size += chunk.length;
      if (size > maxBytes) throw new Error(`it is larger than ${maxBytes} bytes. Raise --max-file-size`);
      chunks.push(chunk);
    }
    return Buffer.concat(chunks);
  }
  throw new Error(`it redirects more than ${MAX_REDIRECTS} times`);
}

try {
  process.stdout.write(await download(JSON.parse(fs.readFileSync(0, "utf8"))), () => process.exit(0));
} catch (error) {
  // `fetch` says only that it failed, and gives the reason as the cause.
  const reason = (error instanceof Error && error.cause) || error;
  process.stderr.write(errorMessage(reason) || String(errorCode(reason)), () => process.exit(1));
}
