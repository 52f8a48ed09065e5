import type { Place } from "../../../json/place.js";
import { printJson } from "../../../json/print.js";
import type { Json, JsonKey } from "../../../json/value.js";
import { unlessMissing } from "../../../load/files.js";
import { jsonOfBody } from "../../../load/json-body.js";
import { stateKey } from "../../../match/state-variants.js";
import type { Contract, MessageContract } from "../../../model/contract.js";
import { isMessageContract } from "../../../model/message.js";
import type { Mismatch } from "../../../model/mismatch.js";
import { printMismatchPath } from "../../../model/mismatch-path.js";
import { messageOrigin } from "../../../openapi/declared-message.js";
import { groupBy, toArray } from "../../../util/collections.js";
import { type Finding, findingAt } from "../../finding.js";
import { changeIdentity } from "../change-identity.js";
import type { ContractVersion } from "../contract-version.js";
import { describeRequestMismatch, describeResponseMismatch, joinClauses, notComparedFinding } from "../findings.js";
import type { ResponseChange } from "../part-diff.js";
import { channelKey, messageChanges } from "./message-changes.js";

const routeKey = (contract: MessageContract): string => `${contract.message.action} ${channelKey(contract)}`;

function identityOf(old: MessageContract, now?: MessageContract): Json {
  const contentOf = (contract: Contract | undefined): Json =>
    (contract && messageOrigin(contract)?.declared.content()) ?? null;
  return [changeIdentity(old, toArray(now)), contentOf(old), contentOf(now)];
}

function changedFinding(old: MessageContract, now: MessageContract, changes: readonly ResponseChange[]): Finding {
  const breaking = changes.filter((change) => change.kind === "breaking");
  const reasons = changes.flatMap((change) => (change.kind === "unknown" ? change.reason : []));
  if (breaking.length === 0) return notComparedFinding(old, joinClauses(reasons), now);
  const isSent = old.message.action === "send";
  const gone = breaking.flatMap((change) => change.gone ?? []);
  const found = breaking.flatMap((change) => change.mismatches);
  const describe = (mismatch: Mismatch): string => {
    if (mismatch.path[0] === "channel") return `its channel is now ${now.message.channel}`;
    if (!isSent) return describeRequestMismatch(mismatch);
    return gone.includes(mismatch)
      ? `${printMismatchPath(mismatch.path)} is no longer in the contract`
      : describeResponseMismatch(mismatch);
  };
  const message = {
    channel: (isSent ? now : old).message.channel,
    headers: breaking.flatMap(({ shown }) => shown?.headers ?? []),
    body: breaking.map(({ shown }) => shown?.body).find(Boolean),
  };
  // The comparison of a received message ran from new to old, so its mismatches point into the old file.
  const newPlace = ({ path: [root, ...keys] }: Mismatch): Place =>
    (root === "json" && now.verify.match.find(({ path }) => path === "$")?.at.ofValue(keys as JsonKey[])) || now.at;
  const mismatches = isSent ? found : found.map((mismatch) => ({ ...mismatch, at: newPlace(mismatch) }));
  const sentence = `${isSent ? "" : "A message is no longer accepted: "}${joinClauses(found.map(describe))}.`;
  return findingAt(old, "error", sentence.replace(/^its/, "Its"), {
    mismatches,
    witness: { message },
    position: now.at.position(),
  });
}

/** Compares the message contracts of two versions. */
export class MessageDiff {
  readonly #before: MessageContract[];
  /** The new messages that stand for no old one so far. */
  readonly added: Set<MessageContract>;
  readonly #byDescription: Map<string, Contract[]>;
  readonly #byRoute: Map<string, MessageContract[]>;

  constructor(
    readonly old: ContractVersion,
    readonly now: ContractVersion,
  ) {
    this.#before = old.contracts.filter(isMessageContract);
    this.added = new Set(now.contracts.filter(isMessageContract));
    this.#byDescription = groupBy(now.contracts, ({ description }) => description);
    this.#byRoute = groupBy([...this.added], routeKey);
  }

  #changes(old: MessageContract, now: MessageContract): ResponseChange[] {
    return messageChanges({ contract: old, version: this.old }, { contract: now, version: this.now });
  }

  #take(contract: MessageContract | undefined): MessageContract | undefined {
    if (contract) this.added.delete(contract);
    return contract;
  }

  #takeNamed(old: MessageContract, inSameState: boolean): MessageContract | undefined {
    const named = (this.#byDescription.get(old.description) ?? []).filter(isMessageContract);
    const isAlike = ({ message, verify }: MessageContract): boolean =>
      message.action === old.message.action && (!inSameState || stateKey(verify.given) === stateKey(old.verify.given));
    return this.#take(named.find((each) => this.added.has(each) && isAlike(each)));
  }

  /** A message that has a new description is found by its channel. Any message there may accept a received one. */
  #takeRenamed(old: MessageContract): MessageContract | undefined {
    const onChannel = this.#byRoute.get(routeKey(old)) ?? [];
    const free = onChannel.filter((each) => this.added.has(each));
    const candidates = old.message.action === "receive" && old.message.channel !== undefined ? onChannel : free;
    return this.#take(candidates.find((each) => this.#changes(old, each).every(({ kind }) => kind !== "breaking")));
  }

  #goneFinding(old: MessageContract): Finding {
    const unread = this.#byDescription
      .get(old.description)
      ?.find(({ role, verify }) => role === "blank" && verify.skip);
    if (unread) return notComparedFinding(old, `it can no longer be read: ${unread.verify.skip}`, unread);
    const { channel, action } = old.message;
    const example = old.response.find((part) => part.kind === "body");
    const body = example && unlessMissing(() => jsonOfBody(example));
    const witness = { message: { channel, body: body === undefined ? undefined : printJson(body) } };
    return findingAt(old, "error", `This message is no longer ${action === "send" ? "sent" : "accepted"}.`, {
      witness,
    });
  }

  /** The consumers of an operation get all its messages, also one of a kind that they have never seen. */
  #newKindFindings(): Finding[] {
    const operationOf = (contract: MessageContract): string | undefined =>
      contract.message.action === "send" ? messageOrigin(contract)?.declared.operation : undefined;
    const known = new Map(this.#before.map((contract) => [operationOf(contract), contract]));
    return [...this.added].flatMap((contract) => {
      const sibling = operationOf(contract) === undefined ? undefined : known.get(operationOf(contract));
      if (!sibling || routeKey(sibling) !== routeKey(contract) || this.#changes(sibling, contract).length === 0)
        return [];
      this.added.delete(contract);
      const reason = `its operation now also sends "${contract.description}", which its consumers may not expect`;
      return { ...notComparedFinding(sibling, reason, contract), identity: identityOf(sibling, contract) };
    });
  }

  run(): Finding[] {
    const partners = new Map<MessageContract, MessageContract | undefined>();
    const searches = [
      (old: MessageContract) => this.#takeNamed(old, true),
      (old: MessageContract) => this.#takeNamed(old, false),
      (old: MessageContract) => this.#takeRenamed(old),
    ];
    for (const search of searches) for (const old of this.#before) partners.set(old, partners.get(old) ?? search(old));
    const findings = [...partners].flatMap(([old, now]) => {
      const changes = now && this.#changes(old, now);
      if (changes?.length === 0) return [];
      return {
        ...(now && changes ? changedFinding(old, now, changes) : this.#goneFinding(old)),
        identity: identityOf(old, now),
      };
    });
    return [...findings, ...this.#newKindFindings()];
  }
}
