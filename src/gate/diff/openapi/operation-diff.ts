import { encodePath } from "../../../http/text.js";
import { canonicalJson } from "../../../json/print.js";
import { listAt } from "../../../json/value.js";
import { conditionPaths } from "../../../match/conditions.js";
import { matchKey } from "../../../model/conditions.js";
import type { Contract } from "../../../model/contract.js";
import { type Operation, routeOf } from "../../../openapi/operations.js";
import { isUnreadable, operationOrigin } from "../../../openapi/origin.js";
import { changeRequest } from "../../../requests/request-parts.js";
import type { Simulator } from "../../../simulate/simulator.js";
import { groupBy, groupValues } from "../../../util/collections.js";
import { MocozError } from "../../../util/errors.js";
import { asSentence, type Finding, findingAt } from "../../finding.js";
import { bodyChanges } from "./body-changes.js";
import { type OperationChange, OperationPair, type OperationVersion, type Versions } from "./operation-pair.js";
import { parameterChanges } from "./parameter-changes.js";
import { responseChanges } from "./response-changes.js";
import { securityChanges } from "./security-changes.js";

/** The keys of an operation that the comparisons of its parts account for. */
const HANDLED_KEYS = [
  "operationId",
  "parameters",
  "requestBody",
  "responses",
  "security",
  "servers",
  "schemes",
  "consumes",
  "produces",
];

export interface OperationDiff {
  findings: Finding[];
  /** The new contracts, in which each operation that was compared here has its old contracts, and so looks unchanged. */
  remaining: Contract[];
  /** The operations, of both versions, whose contracts need no findings other than these. */
  settled: Set<Operation | undefined>;
}

function listVersions(contracts: readonly Contract[]): OperationVersion[] {
  return [...groupBy(contracts, (contract) => operationOrigin(contract)?.operation)].flatMap(([operation, own]) => {
    const main = own.find((contract) => operationOrigin(contract)?.role === "main");
    return operation && main ? [{ operation, contracts: own, main }] : [];
  });
}

/** The routes at which consumers call an operation, with each server's prefix. */
const fullRoutes = (operation: Operation): string[] =>
  operation.servers.map(({ base }) => routeOf(operation).replace(" ", ` ${base}`));

/** Pairs operations with the same method and path. A prefix may have moved between the server and the path. */
function pairVersions(
  old: readonly OperationVersion[],
  now: readonly OperationVersion[],
): Versions<OperationVersion>[] {
  const partners = new Map<OperationVersion, OperationVersion>();
  const taken = new Set<OperationVersion>();
  for (const keysOf of [fullRoutes, (operation: Operation): string[] => [routeOf(operation)]]) {
    const candidates = new Map(
      groupValues(now.flatMap((each) => keysOf(each.operation).map((key) => [key, each] as const))),
    );
    for (const version of old.filter((each) => !partners.has(each))) {
      const partner = keysOf(version.operation)
        .flatMap((key) => candidates.get(key) ?? [])
        .find((each) => !taken.has(each));
      if (!partner) continue;
      partners.set(version, partner);
      taken.add(partner);
    }
  }
  return [...partners];
}

/** A host's name is documentation. A path prefix is part of every request, and a scheme decides how it is sent. */
function serverChanges(pair: OperationPair): OperationChange[] {
  const { old, now } = pair;
  const at = now.document.at(listAt(now.source.servers ?? now.document.root.servers)[0], now.at);
  const kept = fullRoutes(now);
  const lost = [
    ...new Set(old.servers.filter((_, index) => !kept.includes(fullRoutes(old)[index] ?? "")).map(({ base }) => base)),
  ];
  const origins = now.servers.map(({ origin }) => origin);
  const hostOf = (origin: string): string | undefined => origin.split("//")[1];
  const moved = old.servers.find(
    ({ origin }) => origin.includes("://") && !origins.includes(origin) && origins.map(hostOf).includes(hostOf(origin)),
  );
  const changes: OperationChange[] = moved
    ? [{ message: `it is no longer served over ${moved.origin.split(":")[0]}`, at, identity: ["scheme", moved.origin] }]
    : [];
  if (lost.length === 0) return changes;
  const example = pair.request();
  const request = example && changeRequest(example, { target: encodePath(lost[0] ?? "") + example.target });
  const paths = [...new Set(now.servers.map(({ base }) => base + now.path))];
  return [
    pair.refusal(request, `the operation is now at ${paths.slice(0, 3).join(" or ")}`, {
      at,
      identity: ["servers", lost.sort()],
    }),
    ...changes,
  ];
}

function listChanges(pair: OperationPair): OperationChange[] {
  const { old, now, versions } = pair;
  const defect = versions
    .flatMap(({ contracts }) => contracts.flatMap(({ request }) => request))
    .find((each) => each.kind === "broken");
  if (defect) {
    const sources = pair.digests([old.source, now.source]);
    const message = defect.reason.replace(/^This|\.$/g, (word) => (word === "." ? "" : "a version of this"));
    return [
      ...serverChanges(pair),
      ...(sources[0] === sources[1] ? [] : [{ message, at: defect.at, identity: [...sources] }]),
    ];
  }
  const outside = [...serverChanges(pair), ...securityChanges(pair)];
  const [before, after] = pair.details;
  if (pair.isSame([before.written, after.written]) && old.path === now.path) return outside;
  return [
    ...outside,
    ...parameterChanges(pair),
    ...bodyChanges(pair),
    ...responseChanges(pair),
    ...pair.otherKeys("the operation", pair.details, HANDLED_KEYS),
  ];
}

function toFindings(pair: OperationPair): Finding[] {
  const [{ main }] = pair.versions;
  let changes: OperationChange[];
  try {
    changes = listChanges(pair);
  } catch (error) {
    if (!(error instanceof MocozError)) throw error;
    changes = [
      {
        message: `it cannot be compared: ${error.message}`,
        at: pair.now.at,
        identity: [...pair.digests([pair.old.source, pair.now.source])],
      },
    ];
  }
  // Several media types often share one schema, and so its changes. The one with a witness is reported.
  const alike = groupBy(
    changes.toSorted((a, b) => Number(!a.witness) - Number(!b.witness)),
    ({ identity }) => canonicalJson(identity),
  );
  return [...alike.values()]
    .flatMap((same) => same.slice(0, 1))
    .map(({ message, at, identity, witness, mismatches }) =>
      findingAt(main, witness ? "error" : "warning", witness ? `${message}.` : asSentence(message), {
        position: at.position(),
        mismatches: witness && mismatches,
        witness,
        identity: [routeOf(pair.old), identity],
      }),
    );
}

/** The conditions on an operation's path. If they change, it may take requests from another operation. */
const pathKey = ({ main }: OperationVersion, { variables }: Simulator): string =>
  matchKey({ ...main, request: main.request.filter((each) => conditionPaths([each], variables)) });

/**
 * Compares the OpenAPI operations that both versions have, part by part. Every difference is documentation, proved safe,
 * breaking, or not compared. Which operation a request reaches is left to the comparison of contracts.
 */
export function diffOperations(
  old: readonly Contract[],
  now: readonly Contract[],
  simulator: Simulator,
): OperationDiff {
  const pairs = pairVersions(listVersions(old), listVersions(now));
  const replacements = new Map<Contract, Contract[]>();
  const settled = new Set<Operation | undefined>();
  for (const [before, after] of pairs) {
    // An operation that can no longer be read is not served, which the comparison of contracts shows.
    if (after.contracts.some(isUnreadable) && !before.contracts.some(isUnreadable)) continue;
    if (pathKey(before, simulator) !== pathKey(after, simulator)) settled.add(before.operation).add(after.operation);
    else
      for (const [index, contract] of after.contracts.entries())
        replacements.set(contract, index === 0 ? before.contracts : []);
  }
  return {
    findings: pairs.flatMap((versions) => toFindings(new OperationPair(versions, simulator))),
    remaining: now.flatMap((contract) => replacements.get(contract) ?? contract),
    settled,
  };
}

/** An operation that is gone must have a finding, even if another one answers all its requests in a compatible way. */
export function findAbsorbedOperations(
  old: readonly Contract[],
  now: readonly Contract[],
  findings: readonly Finding[],
): Finding[] {
  const [before, after] = [listVersions(old), listVersions(now)];
  const accounted = new Set([
    ...pairVersions(before, after).map(([{ operation }]) => operation),
    ...findings.map(({ contract }) => contract && operationOrigin(contract)?.operation),
  ]);
  // If the new version is no OpenAPI document, its contracts are all that there is to compare.
  return (after.length > 0 ? before : [])
    .filter(({ operation }) => !accounted.has(operation))
    .map(({ main, operation }) =>
      findingAt(main, "warning", "This operation is gone, and no request shows what that breaks.", {
        identity: [routeOf(operation), "gone"],
      }),
    );
}
