import { getOrCreate, groupBy } from "../../util/collections.js";
import type { AppVersion } from "../applications.js";
import { SETS, type StoredContract } from "../records.js";
import type { Registry } from "../registry.js";
import { resultsOf } from "../results.js";
import { loadStoredSet } from "../unpack.js";
import { findCover } from "./cover.js";
import { type Evidence, type Participant, toParticipants } from "./participant.js";

/** Finds proofs among the results of providers' versions. It loads each set of contracts once. */
export class Prover {
  readonly #sets = new Map<string, Participant[]>();

  constructor(readonly registry: Registry) {}

  #participants(set: string, owner: AppVersion): Participant[] {
    return getOrCreate(this.#sets, set, () => toParticipants(loadStoredSet(this.registry, set, owner)));
  }

  #evidence(provider: AppVersion): Evidence[] {
    return [...groupBy(resultsOf(this.registry, provider), ({ set }) => set)].flatMap(([set, results]) => {
      const byId = new Map(this.#participants(set, provider).map((each) => [each.storedId, each]));
      return results.flatMap((result) => {
        const participant = byId.get(result.id);
        return participant ? { ...participant, result } : [];
      });
    });
  }

  /** Maps the id of each contract of a consumer's set that has no result, but is covered, to what covers it. */
  covers(consumer: AppVersion, set: string, provider: AppVersion): Map<string, StoredContract[]> {
    const evidence = this.#evidence(provider);
    const statuses = new Map(resultsOf(this.registry, provider).map(({ id, status }) => [id, status]));
    const participants = this.#participants(set, consumer);
    const byContract = new Map(participants.map((each) => [each.contract, each]));
    const covers = new Map<string, StoredContract[]>();
    const decided = new Map<Participant, boolean>();
    const describe = ({ result }: Evidence): StoredContract | [] =>
      this.registry.content(SETS, result.set).contracts.find(({ id }) => id === result.id) ?? [];
    const decide = (wanted: Participant): boolean => {
      const status = statuses.get(wanted.storedId);
      if (status !== undefined) return status === "passed";
      const isReached = wanted.leadUp.every(({ contract }) => holds(byContract.get(contract) as Participant));
      const cover = isReached ? findCover(wanted, evidence) : undefined;
      if (cover) covers.set(wanted.storedId, cover.flatMap(describe));
      return cover !== undefined;
    };
    const holds = (wanted: Participant): boolean => getOrCreate(decided, wanted, () => decide(wanted));
    for (const participant of participants) holds(participant);
    return covers;
  }
}
