import { decodeFile } from "../http/charset.js";
import { parseJson } from "../json/parse.js";
import { Place, SourceText } from "../json/place.js";
import { canonicalJson, prettyJson } from "../json/print.js";
import { loadError } from "../json/snippet.js";
import { getMember, type Json, type JsonObject, objectAt } from "../json/value.js";
import { readFileAt, tryStat } from "../load/files.js";
import { writeFile } from "../load/write-file.js";
import { describeMismatch } from "../model/mismatch.js";
import { operationOrigin } from "../openapi/origin.js";
import { ParseError, UsageError } from "../util/errors.js";
import { nodeCrypto } from "../util/lazy.js";
import type { Finding } from "./finding.js";
/** A finding with its id. `accepted` is the reason that the file of `--accept` gives for it. */
export interface IdentifiedFinding extends Finding {
  id: string;
  accepted?: string;
  /** Set for the note about an entry of that file which matches no finding. */
  isAboutAcceptFile?: true;
}

export interface AcceptOptions {
  /** A JSON list of `{ "id", "reason" }`. */
  file: string;
  /** Whether to add the present errors and warnings to it. */
  addsAll: boolean;
}

const ID_LENGTH = 12;

/** A message may name another contract with its file and line, as in `get_order (orders.json:12)`. */
const withoutPositions = (message: string): string => message.replace(/ \((?:[^()]|\([^()]*\))*:\d+\)/g, "");

/** Gives each finding an id that does not depend on file names or lines. Equal findings are told apart by a count. */
export function identifyFindings(findings: readonly Finding[]): IdentifiedFinding[] {
  const counts = new Map<string, number>();
  return findings.map((finding) => {
    const { severity, contract, message, mismatches = [], identity } = finding;
    // An operation is identified by its method and path, so that renaming it keeps its ids.
    const subject =
      identity !== undefined && contract && operationOrigin(contract) ? null : (contract?.description ?? null);
    const key = canonicalJson([
      severity,
      subject,
      identity ?? [withoutPositions(message), mismatches.map(describeMismatch).sort()],
    ]);
    const count = (counts.get(key) ?? 0) + 1;
    counts.set(key, count);
    return { ...finding, id: nodeCrypto().hash("sha256", `${count} ${key}`).slice(0, ID_LENGTH) };
  });
}

function readEntries({ file, addsAll }: AcceptOptions): { entries: JsonObject[]; at: Place } {
  const exists = tryStat(file) !== undefined;
  if (!exists && !addsAll)
    throw new UsageError(`There is no file "${file}". To create it with the present findings, add --accept-all.`);
  const source = new SourceText(file, exists ? decodeFile(readFileAt(file, file)).text : "");
  const at = new Place(source);
  let data: Json;
  try {
    data = source.text.trim() === "" ? [] : parseJson(source.text);
  } catch (error) {
    if (!(error instanceof ParseError)) throw error;
    throw loadError(
      source.position({ start: error.offset, end: error.offset }),
      `This is not valid JSON: ${error.message}.`,
    );
  }
  const format = 'The file of --accept is a list of { "id": "…", "reason": "…" }.';
  if (!Array.isArray(data)) throw loadError(at.position(), format);
  const wrong = data.findIndex((entry) => ["id", "reason"].some((key) => typeof getMember(entry, key) !== "string"));
  if (wrong >= 0) throw loadError(at.child(wrong).position(), `This entry needs an "id" and a "reason". ${format}`);
  return { entries: data.map(objectAt), at };
}

/** Marks the findings that a file accepts, and adds a note for each of its entries that matches none. */
export function acceptFindings(findings: readonly IdentifiedFinding[], options: AcceptOptions): IdentifiedFinding[] {
  const { entries, at } = readEntries(options);
  const known = new Set(entries.map(({ id }) => id));
  const added = (options.addsAll ? findings : [])
    .filter(({ id, severity }) => severity !== "note" && !known.has(id))
    .map(({ id, contract, message }) => ({
      id,
      reason: (contract ? `${contract.description}: ` : "") + withoutPositions(message),
    }));
  if (added.length > 0 || !tryStat(options.file)) writeFile(options.file, `${prettyJson([...entries, ...added])}\n`);
  const reasons = new Map([...entries, ...added].map(({ id, reason }) => [id, String(reason)]));
  const present = new Set<Json | undefined>(findings.map(({ id }) => id));
  const unused = entries.flatMap(({ id, reason }, index): Finding[] =>
    present.has(id)
      ? []
      : [
          {
            severity: "note",
            message: `The accepted finding ${id} (${reason}) is not among the findings of this run.`,
            position: at.child(index).position(),
          },
        ],
  );
  return [
    ...findings.map((finding) => ({ ...finding, accepted: reasons.get(finding.id) })),
    ...identifyFindings(unused).map((note) => ({ ...note, isAboutAcceptFile: true as const })),
  ];
}
