import { HttpClient } from "../../http/client.js";
import { toArray } from "../../util/collections.js";
import { UsageError } from "../../util/errors.js";
import { readOrigin } from "./origins.js";
import { type InterceptTarget, patchClients } from "./patch.js";

const mocks = new Map<string, InterceptTarget>();
let unpatch: (() => void) | undefined;

// Contracts write links as `http://{host}:{port}/…` even for an https origin. Those must reach the mock too.
const findMock = (origin = ""): InterceptTarget | undefined =>
  mocks.get(origin) ?? mocks.get(origin.replace(/^http:/, "https:"));

/** Redirects this process's calls to the given origins to the mock at `url`. Returns a function that undoes this. */
export function intercept(written: string | readonly string[], url: string): () => Promise<void> {
  if (!url.startsWith("http")) throw new UsageError("Only an HTTP mock can intercept.");
  const origins = toArray(written).map(readOrigin);
  const taken = origins.find((origin) => mocks.has(origin));
  if (taken) throw new UsageError(`Another mock intercepts ${taken}. Close that one first.`);
  // This client calls only the mock, whose certificate, if it has one, is for another host name.
  const client = new HttpClient({ insecure: true });
  unpatch ??= patchClients(findMock);
  for (const origin of origins) mocks.set(origin, { url, client });
  return () => {
    for (const origin of origins) mocks.delete(origin);
    if (mocks.size === 0) {
      unpatch?.();
      unpatch = undefined;
    }
    return client.close();
  };
}
