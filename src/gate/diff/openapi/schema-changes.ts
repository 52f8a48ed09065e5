import type { Place } from "../../../json/place.js";
import { canonicalJson } from "../../../json/print.js";
import type { Json, JsonObject } from "../../../json/value.js";
import type { Mismatch } from "../../../model/mismatch.js";
import { type MismatchPath, printMismatchPath } from "../../../model/mismatch-path.js";
import type { MessageSchemas } from "../../../openapi/message-schemas.js";
import type { SchemaWithExamples } from "../../../openapi/operation.js";
import { schemaSet } from "../../../solver/schema-set.js";
import { findValue } from "../../../solver/search.js";
import { all, EVERYTHING, not, type OptionalJson, PRESENT, type ValueSet } from "../../../solver/sets.js";
import { toArray } from "../../../util/collections.js";
import { describeUndecided } from "../../finding.js";
import { describeRequestMismatch, describeResponseMismatch, joinClauses } from "../findings.js";
import { declaredKeysSchema, ignoringWriteOnly, openSchema } from "./consumer-schemas.js";
import type { OperationChange, OperationPair, Versions } from "./operation-pair.js";
import { describePath, type SchemaDifference } from "./schema-differences.js";
import { findSchemaDifferences } from "./schema-walk.js";

/** A value that one version allows and the other does not, in the message that shows it. */
export interface Demonstration {
  /** Why the stricter version refuses it. */
  mismatches: Mismatch[];
  toChange(cause: string, rest: Omit<OperationChange, "message">): OperationChange;
}

/** A parameter, a header or a body, whose schema is compared between two versions. */
export interface SchemaSubject {
  /** How a sentence names it. */
  name: string;
  direction: "request" | "response";
  described: Versions<SchemaWithExamples>;
  /** The place of its value in a message. */
  path: MismatchPath;
  /** The values that can be sent at all. */
  sendable?: ValueSet;
  /** Set if every text was valid for the version that has to accept it, so that there is nothing to prove. */
  acceptsAll?: boolean;
  /** Puts a value in a message, and has the validators of both versions confirm that they disagree about it. */
  demonstrate(value: Json): Demonstration | undefined;
}

const MAX_NAMED_PATHS = 3;

/** Whether a path of a schema and the path of a mismatch agree as far as both go. */
const overlaps = (root: MismatchPath, { path }: SchemaDifference, mismatch: Mismatch): boolean =>
  mismatch.path
    .slice(root.length, root.length + path.length)
    .every((key, index) => path[index] === "*" || path[index] === key);

/** The values that consumers of the old version may send or receive, and that the other party no longer expects. */
function unexpectedValues(
  { direction }: SchemaSubject,
  values: MessageSchemas,
  [old, now]: Versions<JsonObject>,
): ValueSet {
  if (direction === "request")
    return all([schemaSet(old), schemaSet(declaredKeysSchema(values.schemas, [old])), not(schemaSet(now))]);
  // The opened form of the new schema adds nothing, but lets the parts that both versions share cancel out.
  const opened = (schema: JsonObject): ValueSet => schemaSet(openSchema(ignoringWriteOnly(schema)));
  return all([schemaSet(now), opened(now), not(opened(old))]);
}

/** Searches for a value that shows a break. It returns nothing if there is none, and a reason if that is unknown. */
function searchBreak(pair: OperationPair, subject: SchemaSubject): Demonstration | string | undefined {
  const { direction, described, sendable = EVERYTHING } = subject;
  const [oldValues, newValues] = [pair.old.schemas[direction], pair.now.schemas[direction]];
  const schemas = [oldValues.schemaOf(described[0]), newValues.schemaOf(described[1])] as const;
  const [sender, senderSchema] = direction === "request" ? [oldValues, schemas[0]] : [newValues, schemas[1]];
  const shown: Demonstration[] = [];
  let hasCandidate = false;
  const confirm = (value: OptionalJson): boolean => {
    if (value === undefined || !sender.schemas.validates(senderSchema, value)) return false;
    hasCandidate = true;
    return shown.push(...toArray(subject.demonstrate(value))) > 0;
  };
  const outcome = findValue(all([PRESENT, sendable, unexpectedValues(subject, oldValues, schemas)]), confirm);
  if (outcome.kind !== "unknown") return shown[0];
  return hasCandidate ? `no ${direction} was found that shows a break` : describeUndecided(outcome.reason);
}

/**
 * Accounts for every difference between two versions of a schema. The solver proves its constraints safe or finds a
 * value that breaks. What the solver does not see, such as a `default`, is not compared.
 */
export function schemaChanges(pair: OperationPair, subject: SchemaSubject): OperationChange[] {
  const { name, direction, described, path: root } = subject;
  const [old, now] = described;
  if (pair.isSame([old.schema, now.schema])) return [];
  const values = pair.now.schemas[direction];
  const differences = findSchemaDifferences(
    { document: pair.old.document, schema: old.schema },
    { document: pair.now.document, schema: now.schema },
    direction,
  );
  const keyOf = ({ path, what, kind, values: both }: SchemaDifference): Json => [path, kind, what, both ?? null];
  const placeOf = (path: readonly string[] = []): Place =>
    values.placeOf(now).ofValue(path.map((key) => (key === "*" ? 0 : key)));
  const listPaths = (some: readonly SchemaDifference[]): string => {
    const paths = [...new Set(some.map(({ path }) => describePath(root, path)))];
    return (
      paths.slice(0, MAX_NAMED_PATHS).join(", ") +
      (paths.length > MAX_NAMED_PATHS ? ` and ${paths.length - MAX_NAMED_PATHS} more` : "")
    );
  };
  const outcome = subject.acceptsAll ? undefined : searchBreak(pair, subject);
  const mismatches = typeof outcome === "object" ? outcome.mismatches : [];
  const unshown = differences.filter((each) => !mismatches.some((mismatch) => overlaps(root, each, mismatch)));
  // A response with another type can be proved safe only because its schema now allows no value there, which is a mistake.
  const isVacuous = direction === "response" && outcome === undefined && !subject.acceptsAll;
  const unproved = unshown
    .filter(({ kind, isRetyped }) => kind === "gone" || kind === "unmodelled" || (isRetyped && isVacuous))
    .map((each): OperationChange => {
      const where = describePath(root, each.path);
      const gone =
        each.what === "property"
          ? `the property ${where} is gone from ${name}`
          : `an alternative for ${where} is gone from ${name}`;
      const message =
        each.kind === "gone"
          ? gone
          : `the "${each.what}" of ${each.path.length > 0 ? `${where} in ` : ""}${name} has changed`;
      return { message, at: placeOf(each.path), identity: [direction, printMismatchPath(root), keyOf(each)] };
    });
  if (outcome === undefined) return unproved;
  // A new optional property is left out, so that adding one does not change the id of a finding that was accepted.
  const relevant = differences.filter((each) => each.kind !== "added" || !unshown.includes(each));
  const identity = [
    direction,
    printMismatchPath(root),
    relevant.length > 0
      ? relevant.map((each) => canonicalJson(keyOf(each))).sort()
      : [...pair.digests([old.schema, now.schema])],
  ];
  const constraints = unshown.filter(({ kind }) => kind === "constraint");
  if (typeof outcome === "string") {
    const inside = (constraints.length > 0 ? constraints : differences).filter(({ path }) => path.length > 0);
    const message = `${name} has changed${inside.length > 0 ? ` at ${listPaths(inside)}` : ""}, and ${outcome}`;
    const isExplained =
      constraints.length === 0 && unproved.length > 0 && differences.every(({ kind }) => kind !== "added");
    return isExplained ? unproved : [{ message, at: placeOf(inside[0]?.path), identity }, ...unproved];
  }
  const describe = (mismatch: Mismatch): string => {
    const gone = differences.find(
      (each) =>
        each.kind === "gone" &&
        each.what === "property" &&
        mismatch.path.length >= root.length + each.path.length &&
        overlaps(root, each, mismatch),
    );
    if (gone && (direction === "request" || mismatch.actual !== undefined))
      return `${describePath(root, gone.path)} is no longer declared`;
    return direction === "request" ? describeRequestMismatch(mismatch) : describeResponseMismatch(mismatch);
  };
  const also = constraints.length > 0 ? ` (also changed: ${listPaths(constraints)})` : "";
  const change = outcome.toChange(joinClauses(mismatches.map(describe)) + also, {
    at: mismatches[0]?.at ?? placeOf(),
    identity,
    mismatches,
  });
  return [change, ...unproved];
}
