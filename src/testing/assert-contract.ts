import path from "node:path";
import { type LoadedConfig, loadConfig, loadConfigSync } from "../config/config.js";
import { isUserWritten, unknownDescription } from "../load/container.js";
import { loadContracts, type Sources } from "../load/load.js";
import type { Contract } from "../model/contract.js";
import type { Description } from "../model/description.js";
import { getOrCreate } from "../util/collections.js";
import { UsageError } from "../util/errors.js";
import { AssertionSession, type VariableValues } from "../verify/assertion-session.js";
import type { VerifyOptions } from "../verify/options.js";

export interface AssertOptions extends VerifyOptions {
  contracts?: Sources;
}

let configured: AssertOptions = {};
const loaded = new Map<string, Contract[]>();

/** Merges options, of which later ones win. Variables, headers, states and messages are combined. */
function merge(layers: readonly AssertOptions[]): AssertOptions {
  const merged: AssertOptions = {};
  for (const layer of layers) {
    const { variables, headers, states, messages } = merged;
    Object.assign(merged, Object.fromEntries(Object.entries(layer).filter(([, value]) => value !== undefined)), {
      provider: layer.provider ?? layer.baseUrl ?? merged.provider,
      variables: { ...variables, ...layer.variables },
      headers: { ...headers, ...layer.headers },
      states: { ...states, ...layer.states },
      messages: layer.messages ? { ...messages, ...layer.messages } : messages,
    });
  }
  return merged;
}

/** Sets the defaults of `assertContract`. Each option replaces that of an earlier call. */
export function configure(options: AssertOptions): void {
  const provider =
    "provider" in options || "baseUrl" in options ? { provider: options.provider, baseUrl: options.baseUrl } : {};
  configured = { ...configured, ...options, ...provider };
  loaded.clear();
}

const cwdOf = (options: AssertOptions): string => path.resolve(options.cwd ?? configured.cwd ?? ".");

function withDefaults(options: AssertOptions, file: LoadedConfig): AssertOptions {
  const { MOCOZ_BASE_URL, MOCOZ_CONTRACTS, MOCOZ_STATE_URL, MOCOZ_MESSAGE_URL } = process.env;
  return merge([
    // The file's "vary" is meant for the mock, and must not write junk into a provider.
    { ...file, vary: undefined } as AssertOptions,
    {
      baseUrl: MOCOZ_BASE_URL || undefined,
      contracts: MOCOZ_CONTRACTS || undefined,
      stateUrl: MOCOZ_STATE_URL || undefined,
      messageUrl: MOCOZ_MESSAGE_URL || undefined,
    },
    configured,
    options,
  ]);
}

export const resolveOptions = (options: AssertOptions): AssertOptions =>
  withDefaults(options, loadConfigSync(cwdOf(options)));

/** Loads the contracts for these options. The result is cached until `configure` is called again. */
export function contractsFor(options: AssertOptions): Contract[] {
  const key = JSON.stringify([
    cwdOf(options),
    options.contracts,
    options.env,
    options.encoding,
    options.globalResponseTemplating,
    options.git?.branch,
    options.plugins?.map(({ name }) => name),
  ]);
  return getOrCreate(loaded, key, () => loadContracts(options.contracts, options).contracts);
}

/** Verifies the provider against the contracts that have this description, and returns their variables. */
export function assertContract<Text extends string>(
  description: Description<Text>,
  options?: AssertOptions,
): Promise<VariableValues>;
export async function assertContract(description: string, options: AssertOptions = {}): Promise<VariableValues> {
  if (typeof description !== "string")
    throw new UsageError("assertContract needs a description. The one in mocoz/vitest takes the test's name.");
  const resolved = withDefaults(options, await loadConfig(cwdOf(options), process.env.MOCOZ_CONFIG));
  const all = contractsFor(resolved);
  const written = all.filter(isUserWritten);
  const chosen = written.filter((contract) => contract.description === description);
  if (chosen.length === 0)
    throw unknownDescription(
      description,
      written.map((contract) => contract.description),
    );
  const session = new AssertionSession(all, chosen, resolved);
  return session.assertChosen(resolved);
}
