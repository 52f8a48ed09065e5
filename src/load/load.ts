import path from "node:path";
import type { ConvertedFile } from "../formats/converter.js";
import type { ReadSettings } from "../formats/moco/read-values.js";
import { isKnownCharset } from "../http/charset.js";
import { throwAll } from "../json/snippet.js";
import { isGlob } from "../languages/glob.js";
import type { Contract } from "../model/contract.js";
import type { FileRef } from "../model/file-ref.js";
import type { ContractProblem } from "../model/mismatch.js";
import type { UnmodelledPart } from "../model/unmodelled-part.js";
import { toArray } from "../util/collections.js";
import { ContractLoadError, MissingSourceError, UsageError } from "../util/errors.js";
import { didYouMean } from "../util/wording.js";
import { DATA_FILE, LazyContractFile } from "./contract-file.js";
import { expandGlob, listFolder, tryStat, withSlashes } from "./files.js";
import { joinFiles } from "./order.js";
import type { FetchedSource, LoadOptions } from "./plugin.js";
import { readQueryFiles } from "./query-files.js";
import { type FileContracts, isSettings, readFile } from "./read-file.js";
import { resolveReferences } from "./resolve-references.js";
import { readSettings } from "./settings.js";
import { maskAddresses } from "./sources/git.js";
import { fetchSource } from "./sources/sources.js";
import { UsedFiles } from "./used-files.js";

export type Sources = string | readonly string[];

export const DEFAULT_SOURCE = "contracts";

export interface ContractSet {
  contracts: Contract[];
  /** The parts of the files that no contract models. */
  unmodelled: UnmodelledPart[];
  /** Warnings and notes about the files. Errors are thrown instead. */
  problems: ContractProblem[];
  /** The contract and settings files that were read. */
  files: LazyContractFile[];
  /** The files of GraphQL queries, which are read with the contracts. */
  queryFiles: FileRef[];
  /** The folders to watch, since a change in them could change the contracts. */
  folders: string[];
  serve: NonNullable<ConvertedFile["serve"]>;
}

const NO_FORMAT = "This file is in no format that mocoz knows.";
/**
 * Spring contracts may be scripts. They are offered to the converters, so that they get an error and are not skipped.
 */
const SCRIPT_FILE = /\.(groovy|kts)$/;

type FileResult = { file: LazyContractFile; read?: FileContracts; error?: ContractLoadError };

class Loader {
  readonly results: FileResult[] = [];
  readonly folders = new Set<string>();
  readonly #cwd: string;
  readonly #seen = new Set<string>();

  constructor(readonly options: LoadOptions) {
    this.#cwd = path.resolve(options.cwd ?? ".");
  }

  #open(file: string, { root, label }: FetchedSource, named: boolean): LazyContractFile {
    const relative = withSlashes(path.relative(label && root ? root : this.#cwd, file));
    const local = relative.startsWith("../../") ? file : relative;
    const shownAs = label ? `${label}${relative}` : local;
    return new LazyContractFile(file, shownAs, named, this.options, root);
  }

  #read(file: LazyContractFile, outer: ReadSettings, onlyPlugins = false): FileContracts | undefined {
    const roots = [...new Set([...outer.folders.roots, path.dirname(file.path)])];
    return readFile(file, { ...outer, folders: { ...outer.folders, roots } }, onlyPlugins);
  }

  add(written: string): void {
    const fetched = fetchSource(written, this.#cwd, this.options);
    const source = maskAddresses(written);
    const cwd = fetched.cwd ?? fetched.root ?? this.#cwd;
    const target = path.resolve(cwd, withSlashes(fetched.path));
    const settings = (folder: string): ReadSettings => ({
      folders: { roots: [cwd, folder], boundary: fetched.root },
      literalUris: this.options.mocoRules,
    });
    const stat = tryStat(target);
    if (stat && !stat.isDirectory()) {
      this.folders.add(path.dirname(target));
      const file = this.#open(target, fetched, true);
      if (this.#isNew(file))
        this.#collectErrors(file, () => this.#addNamed(file, fetched, cwd, settings(path.dirname(target))));
      return;
    }
    if (!stat && !isGlob(fetched.path))
      throw missingSource(
        fetched.label ? `${fetched.label}${path.relative(fetched.root ?? cwd, target)}` : source,
        target,
      );
    const { base, files, folders } = stat
      ? { base: target, ...listFolder(target) }
      : expandGlob(fetched.path, cwd, this.options.mocoRules ? "moco" : "usual");
    if (!stat && files.length === 0 && !this.options.mocoRules)
      throw new MissingSourceError(`No file matches ${source}.`, { file: source });
    for (const folder of folders) this.folders.add(folder);
    // WireMock keeps bodies in __files, beside mappings. They may look like contracts, or be templates and not JSON.
    const bodyFolders = folders
      .filter((each) => path.basename(each) === "mappings")
      .map((each) => path.join(each, "../__files", path.sep));
    for (const name of files.filter((file) => !bodyFolders.some((folder) => file.startsWith(folder)))) {
      // A glob such as `*.mocf`, which asks for files other than JSON and YAML, counts as naming each of them.
      const file = this.#open(name, fetched, !stat && !DATA_FILE.test(name) && !fetched.path.endsWith("*"));
      if (this.#isNew(file)) this.#collectErrors(file, () => this.#addFound(file, settings(base)));
    }
  }

  /**
   * Errors are kept for later: one run reports them all, and a broken file may turn out to be only a contract's body.
   */
  #collectErrors(file: LazyContractFile, load: () => void): void {
    try {
      load();
    } catch (error) {
      if (!(error instanceof ContractLoadError)) throw error;
      this.results.push({ file, error });
    }
  }

  #isNew(file: LazyContractFile): boolean {
    if (this.#seen.has(file.path)) return false;
    this.#seen.add(file.path);
    return true;
  }

  #addNamed(file: LazyContractFile, fetched: FetchedSource, cwd: string, settings: ReadSettings): void {
    const read = this.#read(file, settings, true) ?? (isSettings(file) ? undefined : this.#read(file, settings));
    this.results.push({ file, read });
    if (read) return;
    if (!isSettings(file)) file.fail(NO_FORMAT);
    for (const include of readSettings(file, cwd, settings)) {
      for (const folder of include.folders) this.folders.add(folder);
      const files = include.files.filter((each) => each !== file.path).map((each) => this.#open(each, fetched, true));
      for (const included of files) this.#collectErrors(included, () => this.#addIncluded(included, include.settings));
    }
  }

  #addIncluded(file: LazyContractFile, settings: ReadSettings): void {
    if (isSettings(file)) file.fail("A settings file cannot be included by another.");
    this.results.push({ file, read: this.#read(file, settings) ?? file.fail(NO_FORMAT) });
  }

  #addFound(file: LazyContractFile, settings: ReadSettings): void {
    const read = this.#read(file, settings, !SCRIPT_FILE.test(file.path));
    if (read) this.results.push({ file, read });
    else if (file.data !== undefined || file.named)
      this.results.push({ file, read: isSettings(file) ? undefined : this.#read(file, settings) });
  }
}

function missingSource(source: string, target: string): ContractLoadError {
  const { files, folders } = listFolder(path.dirname(target), 1);
  const beside = [...files, ...folders]
    .filter((each) => path.dirname(each) === path.dirname(target))
    .map((each) => path.basename(each));
  const hint =
    didYouMean(path.basename(target), beside, 2) ||
    (source === DEFAULT_SOURCE ? " Name a source, or run `mocoz init`." : "");
  return new MissingSourceError(`There is no file or folder "${source}".${hint}`, { file: source });
}

/** Loads all the sources, or throws: no partial set is ever used. */
export function loadContracts(sources: Sources | undefined, options: LoadOptions = {}): ContractSet {
  if (options.encoding !== undefined && !isKnownCharset(options.encoding))
    throw new UsageError(`Unknown encoding "${options.encoding}".`);
  const loader = new Loader(options);
  for (const source of toArray(sources).length > 0 ? toArray(sources) : [DEFAULT_SOURCE]) loader.add(source);
  const used = new UsedFiles(loader.results.length > 1 ? loader.results : []);
  const results = loader.results.filter(({ file, read }) => file.named || !used.has(file.path, read !== undefined));
  throwAll(results.flatMap(({ error }) => error ?? []));
  const skipped = results.filter(({ file, read }) => !read && !isSettings(file));
  const reads = results.flatMap(({ read }) => read ?? []);
  const contracts = joinFiles(reads);
  const queryFiles = readQueryFiles(contracts);
  const note = ({ file }: FileResult): ContractProblem => ({
    severity: "note",
    message: "This file has no contract key, so it is passed over.",
    position: file.position(),
  });
  return {
    contracts: resolveReferences(contracts),
    unmodelled: reads.flatMap((read) => read.unmodelled),
    problems: [...results.flatMap(({ file, read }) => (read || file.named ? file.problems : [])), ...skipped.map(note)],
    files: results.filter(({ file, read }) => read || file.named).map(({ file }) => file),
    queryFiles,
    folders: [...loader.folders],
    serve: reads.findLast((read) => read.serve)?.serve ?? {},
  };
}
