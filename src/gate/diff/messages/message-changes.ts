import { isOwnHeader } from "../../../formats/openapi/response.js";
import { isObject, type Json, keysOf } from "../../../json/value.js";
import { Route } from "../../../match/route.js";
import type { Contract, MessageContract } from "../../../model/contract.js";
import { fillChannel, headerNames } from "../../../model/message.js";
import type { Mismatch } from "../../../model/mismatch.js";
import { printMismatchPath } from "../../../model/mismatch-path.js";
import { messageOrigin } from "../../../openapi/declared-message.js";
import { digestOf } from "../../../openapi/digest.js";
import { sourceSubschemas } from "../../../openapi/schema/discriminator.js";
import { SchemaResolver } from "../../../schema/resolver.js";
import { parseRuleTerms } from "../../../shape/rule-terms.js";
import { toArray } from "../../../util/collections.js";
import type { ContractVersion } from "../contract-version.js";
import type { JsonSnapshot } from "../fingerprint.js";
import { declaredKeysSchema } from "../openapi/consumer-schemas.js";
import { howItChanged } from "../openapi/operation-pair.js";
import { describePath } from "../openapi/schema-differences.js";
import { findSchemaDifferences } from "../openapi/schema-walk.js";
import type { ResponseChange } from "../part-diff.js";
import { ResponseDiff } from "../response-diff.js";

/** One version of a message contract, with the other contracts that were loaded with it. */
export interface MessageVersion {
  contract: MessageContract;
  version: ContractVersion;
}

const unknown = (reason: string): ResponseChange => ({ kind: "unknown", reason });
const isBreaking = ({ kind }: ResponseChange): boolean => kind === "breaking";

/** The same for channels that differ only in the names of their parameters. */
export const channelKey = ({ message: { channel } }: MessageContract): string | undefined =>
  channel && fillChannel(channel, () => "{}");

/** The messages that `allowed` may be, as a response. It is `side.contract`, perhaps with other rules. */
function asResponse({ contract, version }: MessageVersion, allowed: Contract, isOpen: boolean): ResponseDiff {
  return new ResponseDiff(
    version,
    [new Route(allowed, 0, version.variables)],
    version.exampleRequest(contract),
    isOpen,
  );
}

/** A sender uses only the keys that the schema of a message declares, so a new optional key breaks none. */
function withDeclaredKeys(contract: MessageContract): MessageContract {
  const { match } = contract.verify;
  const closing = match.flatMap((rule) =>
    toArray<Json>(rule.schema)
      .filter(isObject)
      .map((schema) => ({ ...rule, schema: declaredKeysSchema(new SchemaResolver(schema), [schema]) }))
      .filter(({ schema }) => keysOf(schema).length > 0),
  );
  return { ...contract, verify: { ...contract.verify, match: [...match, ...closing] } };
}

/** No sender has the optional headers that are new. */
function withoutNewOptionalHeaders(now: MessageContract, old: Contract): MessageContract {
  const { matchHeaders } = now.verify;
  const unused = matchHeaders
    .filter(({ path, schema }) => !headerNames(old).includes(path) && parseRuleTerms(schema).words.includes("optional"))
    .map(({ path }) => path);
  return {
    ...now,
    response: now.response.filter((part) => part.kind !== "header" || !unused.includes(part.name)),
    verify: { ...now.verify, matchHeaders: matchHeaders.filter(({ path }) => !unused.includes(path)) },
  };
}

/** A received message is like a request: the new version must accept all that the old one did. */
function receivedChanges(old: MessageVersion, now: MessageVersion): ResponseChange[] {
  const sent = asResponse(old, withDeclaredKeys(old.contract), false);
  const accepted = withoutNewOptionalHeaders(now.contract, old.contract);
  const changes = sent.changesFrom(asResponse(now, accepted, false));
  if (changes.length > 0) return changes;
  const undeclared = sent
    .changesFrom(asResponse(now, withDeclaredKeys(accepted), false))
    .flatMap((change) =>
      change.kind === "breaking" ? change.mismatches.map(({ path }) => printMismatchPath(path)) : [],
    );
  const headers = headerNames(old.contract).filter((name) => !headerNames(now.contract).includes(name));
  return [...undeclared, ...headers.map((name) => `the header ${name}`)].map((path) =>
    unknown(`${path} is no longer declared, and a sender may depend on it`),
  );
}

/** What the documents say of the two versions beyond their contracts. The rule for a header that is no string is only a pattern. */
function documentChanges(old: Contract, now: Contract): ResponseChange[] {
  const [before, after] = [messageOrigin(old), messageOrigin(now)];
  if (!before || !after) return [];
  const [was, is] = [before.declared.read(), after.declared.read()];
  const differs = (a: Json | undefined, b: Json | undefined): boolean =>
    digestOf(before.document, a) !== digestOf(after.document, b);
  const keys = [...new Set([...was.otherKeys.keys(), ...is.otherKeys.keys()])].flatMap((name) => {
    const values = [was.otherKeys.get(name), is.otherKeys.get(name)] as const;
    return differs(...values) ? `${name} ${howItChanged(values)}` : [];
  });
  const headers = was.headers.filter((header) => {
    const other = is.headers.find(({ name }) => name === header.name);
    const isString = sourceSubschemas(before.document, header.schema).some(({ type }) => type === "string");
    return !isOwnHeader(header)
      ? differs(header.written, other?.written)
      : other && !isString && differs(header.schema, other.schema);
  });
  const direction = before.declared.action === "receive" ? "request" : "response";
  const keywords = findSchemaDifferences(
    { document: before.document, schema: was.media?.schema },
    { document: after.document, schema: is.media?.schema },
    direction,
  )
    .filter(({ kind }) => kind === "unmodelled")
    .map(({ what, path }) => `the "${what}" of ${describePath(["json"], path)} has changed`);
  return [...keys, ...keywords, ...headers.map(({ name }) => `the header ${name} has changed`)].map(unknown);
}

function channelChange(old: MessageContract, now: MessageContract): ResponseChange[] {
  const [expected, actual] = [old.message.channel, now.message.channel];
  if (expected === undefined || channelKey(old) === channelKey(now)) return [];
  if (actual === undefined) return [unknown("it no longer names its channel")];
  const mismatch: Mismatch = { path: ["channel"], expected, actual, at: now.at.below(["message", "channel"]) };
  return [{ kind: "breaking", mismatches: [mismatch], shown: {} }];
}

/** The changes to a message that are not proved safe. If some are breaking, only those are returned. */
export function messageChanges(old: MessageVersion, now: MessageVersion): ResponseChange[] {
  const fingerprint = ({ contract, version }: MessageVersion): JsonSnapshot =>
    version.fingerprint(version.routeOf(contract)).response;
  const inContent = (): ResponseChange[] =>
    old.contract.message.action === "receive"
      ? receivedChanges(old, now)
      : asResponse(now, now.contract, false).changesFrom(asResponse(old, old.contract, true));
  const changes = [
    ...channelChange(old.contract, now.contract),
    ...(fingerprint(old).equals(fingerprint(now)) ? [] : inContent()),
    ...documentChanges(old.contract, now.contract),
  ];
  return changes.some(isBreaking) ? changes.filter(isBreaking) : changes;
}
