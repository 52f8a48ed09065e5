import { HttpClient } from "../../http/client.js";
import { toArray } from "../../util/collections.js";
import { UsageError } from "../../util/errors.js";
import type { Destination } from "./forward.js";
import { readOrigin } from "./origins.js";
import { patchClients } from "./patch.js";

const mocks = new Map<string, Destination>();
let unpatch: (() => void) | undefined;

// A contract's links are `http://{host}:{port}/…` also behind an https origin, and must not lead to the network.
const findMock = (origin = ""): Destination | undefined =>
  mocks.get(origin) ?? mocks.get(origin.replace(/^http:/, "https:"));

/** Sends this process's calls to some origins to the mock at `url`. Gives the function that ends this. */
export function intercept(written: string | readonly string[], url: string): () => Promise<void> {
  if (!url.startsWith("http")) throw new UsageError("Only an HTTP mock can intercept.");
  const origins = toArray(written).map(readOrigin);
  const taken = origins.find((origin) => mocks.has(origin));
  if (taken) throw new UsageError(`Another mock intercepts ${taken}. Close that one first.`);
  // It calls only the mock, whose certificate is made for another name, if it has one.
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
