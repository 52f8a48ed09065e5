import path from "node:path";
import { LazyContractFile } from "../load/contract-file.js";
import { tryStat } from "../load/files.js";
import type { LoadOptions } from "../load/plugin.js";
import { fetchSource } from "../load/sources/sources.js";
import { ContractLoadError } from "../util/errors.js";

/** Opens the one file that a source names, such as the provider's document that `check` validates contracts against. */
export function openDocument(source: string, options: LoadOptions): LazyContractFile {
  const cwd = path.resolve(options.cwd ?? ".");
  const fetched = fetchSource(source, cwd, options);
  const location = path.resolve(fetched.cwd ?? fetched.root ?? cwd, fetched.path);
  if (!tryStat(location)?.isFile()) throw new ContractLoadError(`There is no file "${source}".`, { file: source });
  return new LazyContractFile(location, source, true, options, fetched.root);
}
