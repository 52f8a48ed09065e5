import { toText } from "../json/print.js";
import { type Json, type JsonKey, jsonType } from "../json/value.js";
import { maskAddresses } from "../load/sources/git.js";
import { isMessageContract } from "../model/message.js";
import { describeMismatch, type Mismatch } from "../model/mismatch.js";
import { isCredential, isJwt } from "../model/value-heuristics.js";
import { isScalar } from "../openapi/schema/normalize.js";
import { ContractSuite } from "../run/contract-suite.js";
import { describeType } from "../shape/violations.js";
import { toArray } from "../util/collections.js";
import type { VerifyOptions } from "../verify/options.js";
import type { ContractResult } from "../verify/result.js";
import { MASK } from "../verify/secret-masker.js";
import { type AppVersion, describeVersion, registerApplication } from "./applications.js";
import { leadUpLinks } from "./content-ids.js";
import type { PackedSet } from "./pack.js";
import { addSet } from "./publications.js";
import { hashText, RECORDS, type StoredResult } from "./records.js";
import type { Registry } from "./registry.js";
import type { SetWithIds } from "./unpack.js";

const MAX_DIFFERENCES = 5;

/** A report shows the provider's values to its own team. The registry is read by others, so it hides more. */
function withoutCredentials(mismatch: Mismatch): Mismatch {
  const keys = mismatch.path.filter((key): key is JsonKey => !Array.isArray(key));
  const hide = (leaf: Json, path: JsonKey[]): Json =>
    isCredential([...keys, ...path], toText(leaf)) || isJwt(toText(leaf)) ? MASK : leaf;
  const { actual, got } = mismatch;
  if (actual === undefined || got !== undefined) return mismatch;
  // A whole body or object is more than a difference.
  if (typeof actual === "object" && !isScalar(actual)) return { ...mismatch, got: describeType(jsonType(actual)) };
  if (keys.length === 1 && /^(body|json)$/.test(String(keys[0]))) return { ...mismatch, got: "another body" };
  return { ...mismatch, actual: hide(actual, []) };
}

function describeFailure({ reason, mismatches, error }: ContractResult): string {
  // The text of an error can come from the provider or from a state handler.
  if (mismatches.length === 0 && error) return `it could not be verified (${error.name})`;
  const differences = mismatches.slice(0, MAX_DIFFERENCES).map(withoutCredentials).map(describeMismatch);
  return maskAddresses([...toArray(reason), ...differences].join("; "));
}

/**
 * Whether a passed contract was checked in full. A missing Content-Type hides nothing, and an empty array does. All that
 * can go unchecked in a message is its channel, and it proves only messages on the same one.
 */
const isFullyChecked = ({ contract, reason, warnings = [] }: ContractResult): boolean =>
  (reason === undefined || isMessageContract(contract)) &&
  warnings.every(({ path }) => path[0] === "headers" && path[1] === "Content-Type");

/**
 * Leaves out the skipped contracts, and those that ran without a contract that leads up to them. `--grep` and `--method`
 * can cause that, and the request then has a variable's example where it should have the provider's value.
 */
function conclusiveResults(
  { loaded }: SetWithIds,
  results: readonly ContractResult[],
  options: VerifyOptions,
): ContractResult[] {
  const ran = results.filter(({ status }) => status !== "skipped");
  const contracts = new Set(ran.map(({ contract }) => contract));
  for (const [step, links] of leadUpLinks(new ContractSuite(loaded.contracts, options))) {
    // The verifier itself holds a contract back until one of its "after" has passed, and an operation needs no created id.
    const needed = links.filter(([link, earlier]) => earlier.skip === undefined && !/^(id |after)/.test(link));
    if (needed.some(([, { contract }]) => !contracts.has(contract))) contracts.delete(step.contract);
  }
  return ran.filter(({ contract }) => contracts.has(contract));
}

/** What a run shows about each contract. A skipped one gives nothing, and one failure outweighs any pass. */
export function toStoredResults(
  runs: readonly { set: SetWithIds; results: readonly ContractResult[] }[],
  options: VerifyOptions,
): StoredResult[] {
  const { necessity, variables = {}, globPattern } = options;
  const names = Object.keys(variables).sort();
  const stored = new Map<string, StoredResult>();
  for (const { set, results } of runs)
    for (const result of conclusiveResults(set, results, options)) {
      const { status } = result;
      const id = set.ids.get(result.contract);
      if (id === undefined || status === "skipped" || stored.get(id)?.status === "failed") continue;
      stored.set(id, {
        id,
        status,
        set: set.setId,
        reason: status === "failed" ? describeFailure(result) : undefined,
        varied: result.variation !== undefined || undefined,
        necessity: necessity || undefined,
        variables: names.length > 0 ? names : undefined,
        request: result.contract.origin && result.request ? hashText(result.request) : undefined,
        provesOthers: (status === "passed" && isFullyChecked(result) && globPattern === undefined) || undefined,
      });
    }
  return [...stored.values()];
}

export const resultsOf = (registry: Registry, { app, version }: AppVersion): StoredResult[] =>
  registry.get(RECORDS.results(app, version))?.results ?? [];

/** Adds results to those that the provider's version has. `own` are the provider's own contracts, if it verified any. */
export function publishResults(
  registry: Registry,
  provider: AppVersion,
  branch: string | undefined,
  results: readonly StoredResult[],
  own: readonly PackedSet[] = [],
): Promise<boolean> {
  const { app, version } = provider;
  return registry.update(`Record the results of ${describeVersion(provider)}`, () => {
    for (const packed of own) addSet(registry, packed);
    registerApplication(registry, app);
    const merged = new Map([...resultsOf(registry, provider), ...results].map((result) => [result.id, result]));
    registry.set(RECORDS.results(app, version), { app, version, results: [...merged.values()] });
    const ids = results.filter(({ status }) => status === "passed").map(({ id }) => id);
    if (branch === undefined || ids.length === 0) return;
    const address = RECORDS.passed(app, branch);
    registry.set(address, { branch, passed: [...new Set([...(registry.get(address)?.passed ?? []), ...ids])] });
  });
}
