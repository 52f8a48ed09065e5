import path from "node:path";
import { decodeFile } from "../http/charset.js";
import { SourceText, wordAt } from "../json/place.js";
import { loadError } from "../json/snippet.js";
import { requireQuery } from "../languages/graphql/query.js";
import type { GraphqlCondition } from "../model/condition.js";
import type { Contract } from "../model/contract.js";
import type { FileRef } from "../model/file-ref.js";
import { outlineOf } from "../model/lazy-contract.js";
import { contractConditions } from "../model/walk.js";
import { FileError, locateFile, readFileRef, withSlashes } from "./files.js";

function readQueryFile(condition: GraphqlCondition, file: FileRef): void {
  let source: SourceText;
  try {
    const relative = withSlashes(path.relative(".", locateFile(file)));
    source = new SourceText(relative.startsWith("../") ? file.name : relative, decodeFile(readFileRef(file)).text);
  } catch (error) {
    if (error instanceof FileError) throw loadError(file.at.position(), `Missing file: ${error.message}.`);
    throw error;
  }
  condition.positionInQuery = (offset) => source.position(wordAt(source.text, offset));
  condition.query = requireQuery(source.text, condition);
}

/**
 * Reads the GraphQL queries that contracts keep in files, and returns those files. Unlike a body, a query is needed to
 * index its contract.
 */
export function readQueryFiles(contracts: readonly Contract[]): FileRef[] {
  const files: FileRef[] = [];
  for (const contract of contracts)
    for (const condition of contractConditions(outlineOf(contract))) {
      if (condition.kind !== "graphql" || !condition.file) continue;
      readQueryFile(condition, condition.file);
      files.push(condition.file);
    }
  return files;
}
