import { writeContract } from "../../formats/moco/write.js";
import { decodeFile } from "../../http/charset.js";
import { parseJson } from "../../json/parse.js";
import { canonicalJson, printJson, printPath } from "../../json/print.js";
import { asJson, entriesOf, type Json, type JsonKey, jsonType, objectAt } from "../../json/value.js";
import { readFileRef, unlessMissing } from "../../load/files.js";
import type { Contract } from "../../model/contract.js";
import { queryKey } from "../../model/graphql.js";
import { referencedFiles, withInlineQueries } from "../../model/walk.js";
import { isScalar } from "../../openapi/schema/normalize.js";
import { tryParse } from "../../util/errors.js";
import { hashFile } from "./fingerprint.js";

type Fact = [path: string, value: string];

const BODY_KEY = /^response(?:\.\w+|\[\d+\])*\.json$/;
/** A field, header or cookie at a path that a response did not have before breaks no consumer. */
const SAFE_TO_ADD = /^response(?:\.\w+|\[\d+\])*\.(?:json|headers|cookies)[.[]/;

/** In a response's JSON only the types count, unless a rule makes the values count too. */
function flatten(value: Json, path: string, keepsValues: boolean, isExample = false): Fact[] {
  const inExample = isExample || (!keepsValues && BODY_KEY.test(path));
  const members: [JsonKey, Json][] = Array.isArray(value) ? [...value.entries()] : entriesOf(objectAt(value));
  const step = (key: JsonKey): string => (typeof key === "number" && inExample ? "[*]" : printPath([key]).slice(1));
  const own = inExample || !isScalar(value) ? jsonType(value) : canonicalJson(value);
  return [
    [path, own],
    ...members.flatMap(([key, member]) => flatten(member, path + step(key), keepsValues, inExample)),
  ];
}

/** All that a contract says but its description. A file counts by its content, and not by its name or layout. */
function factsOf(original: Contract): Fact[] {
  const contract = withInlineQueries(original, queryKey);
  const { description: _, ...written } = writeContract(contract, () => "");
  const keepsValues = /"(?:contains|anyOrder|exact)"/.test(printJson(asJson(written.verify?.match)));
  const files = referencedFiles(contract).flatMap((use): Fact[] => {
    const text = use.use === "body" ? unlessMissing(() => decodeFile(readFileRef(use.file)).text) : undefined;
    const json = text === undefined ? undefined : tryParse(() => parseJson(text, { lenient: true }));
    const isInResponse =
      json !== undefined && !referencedFiles({ ...contract, response: [] }).some(({ file }) => file === use.file);
    return json === undefined
      ? [["file", hashFile(use)]]
      : flatten(json, isInResponse ? "response.json" : "file", keepsValues);
  });
  return [
    ...entriesOf(objectAt(asJson(written))).flatMap(([key, value]) => flatten(value, key, keepsValues)),
    ...files,
  ];
}

/**
 * Identifies the change from an old contract to the new ones that may answer its requests. A finding shows only the first
 * break of a contract, so its id has to cover all the differences. Otherwise accepting it would also hide the next one.
 */
export function changeIdentity(old: Contract, successors: readonly Contract[]): Json {
  const before = factsOf(old);
  const known = new Set(before.map(String));
  const paths = new Set(before.map(([path]) => path));
  const differences = successors.map((successor) => {
    const after = factsOf(successor);
    const kept = new Set(after.map(String));
    const added = after.filter(
      (fact) => !known.has(String(fact)) && (paths.has(fact[0]) || !SAFE_TO_ADD.test(fact[0])),
    );
    return JSON.stringify(
      [before.filter((fact) => !kept.has(String(fact))), added].map((facts) => [...new Set(facts.map(String))].sort()),
    );
  });
  const request = before
    .filter(([path]) => !path.startsWith("response") && !path.startsWith("verify.match"))
    .map(String);
  return [request.sort(), differences.sort()];
}
