import { isUtf8 } from "node:buffer";
import fs from "node:fs";
import path from "node:path";
import type { FileNamer } from "../formats/moco/key-table.js";
import { writeContract } from "../formats/moco/write.js";
import { prettyJson } from "../json/print.js";
import { asJson } from "../json/value.js";
import { isUserWritten } from "../load/container.js";
import { locateFile, readFileRef, tryStat, unlessMissing, withSlashes } from "../load/files.js";
import type { ContractSet } from "../load/load.js";
import type { LoadOptions } from "../load/plugin.js";
import type { Contract } from "../model/contract.js";
import { referencedFiles } from "../model/walk.js";
import { operationOrigin } from "../openapi/origin.js";
import { Simulator } from "../simulate/simulator.js";
import { groupBy } from "../util/collections.js";
import { MocozError, UsageError } from "../util/errors.js";
import { messageSkipReason } from "../verify/message-source.js";
import { filesWithPrefix, type IdentifiedContract, identifyContracts, nameByContent } from "./content-ids.js";
import { contentId, type StoredContract, type StoredPiece, type StoredSet } from "./records.js";
import { unpackSet } from "./unpack.js";

/** A set of contracts as the registry stores it. */
export interface PackedSet {
  set: StoredSet;
  pieces: StoredPiece[];
}

/** Shorter text, such as the comma between two contracts, is kept in the set's own file. */
const SHORTEST_PIECE = 40;

interface SourceFile {
  name: string;
  bytes: Buffer;
  /** The offsets at which the text of a contract starts or ends. */
  cuts?: number[];
}

interface SourceTree extends Pick<StoredSet, "cwd" | "sources" | "options"> {
  files: SourceFile[];
}

/** Cuts a file at its contracts, so that a contract that many versions have is stored once. */
function cutIntoPieces({ bytes, cuts = [] }: SourceFile): (string | StoredPiece)[] {
  if (!isUtf8(bytes)) return [{ base64: bytes.toString("base64") }];
  const text = bytes.toString();
  const starts = [...new Set([0, ...cuts])].sort((a, b) => a - b);
  const parts = starts.map((start, index) => text.slice(start, starts[index + 1]));
  return (parts.every((part) => part.isWellFormed()) ? parts : [text]).map((part) =>
    part.length < SHORTEST_PIECE ? part : { lines: part.split("\n") },
  );
}

/** The body files that verification can read. A mounted folder and a recording are only for the mock. */
const bodyFiles = (contract: Contract): string[] =>
  referencedFiles(contract).flatMap(({ use, file }) => {
    if (use === "prefix") return filesWithPrefix(file);
    return use === "body" ? (unlessMissing(() => locateFile(file)) ?? []) : [];
  });

function commonFolder(folders: readonly string[]): string {
  let common = folders[0] ?? "";
  const contains = (folder: string): boolean => !/^\.\.([/\\]|$)/.test(path.relative(common, folder));
  while (!folders.every(contains)) common = path.dirname(common);
  return common;
}

/** The files as their authors wrote them, so that reports show their own lines. */
function originalFiles(loaded: ContractSet, sources: readonly string[], options: LoadOptions): SourceTree {
  const cwd = path.resolve(options.cwd ?? ".");
  const read = loaded.files.flatMap((file) => [file.path, ...file.siblings]);
  const paths = [...new Set([...read, ...loaded.contracts.flatMap(bodyFiles)])].filter((file) =>
    tryStat(file)?.isFile(),
  );
  const isLocal = sources.every((source) => tryStat(path.resolve(cwd, source)));
  const named = isLocal ? sources.map((source) => path.resolve(cwd, source)) : loaded.files.map((file) => file.path);
  const usesCwd = paths.some((file) => file.startsWith(cwd + path.sep));
  const folderOf = (file: string): string => (tryStat(file)?.isDirectory() ? file : path.dirname(file));
  const root = commonFolder([...(usesCwd ? [cwd] : []), ...[...paths, ...named].map(folderOf)]);
  const nameOf = (file: string): string => withSlashes(path.relative(root, file)) || ".";
  const bySource = groupBy(loaded.contracts, ({ at }) => at.source.name);
  const cuts = new Map(
    loaded.files.map(({ path: file, displayName }) => {
      const places = (bySource.get(displayName) ?? []).map(({ at }) => at).filter((at) => at.path.length === 1);
      return [file, places.map((at) => at.source.locate(at.path, "value")).flatMap(({ start, end }) => [start, end])];
    }),
  );
  const { env, encoding, globalResponseTemplating } = options;
  return {
    cwd: usesCwd ? nameOf(cwd) : ".",
    sources: named.map(nameOf),
    options: { env, encoding, globalResponseTemplating: globalResponseTemplating || undefined },
    files: paths.map((file) => ({ name: nameOf(file), bytes: fs.readFileSync(file), cuts: cuts.get(file) })),
  };
}

/** The contracts in mocoz's own format, for files that need a plug-in or that name a body by an absolute path. */
function convertedFiles({ contracts }: ContractSet): SourceTree {
  const bodies = new Map<string, Buffer>();
  const nameFile: FileNamer = (file) => {
    const name = `bodies/${nameByContent(file)}`;
    unlessMissing(() => bodies.set(name, readFileRef(file)));
    return name;
  };
  // A new file starts wherever the original one changes, because variables are looked up by file first.
  const runs: Contract[][] = [];
  for (const contract of contracts.filter(isUserWritten)) {
    if (runs.at(-1)?.[0]?.at.source !== contract.at.source) runs.push([]);
    runs.at(-1)?.push(contract);
  }
  const files = runs.map((run, index) => ({
    name: `converted-${index + 1}.json`,
    bytes: Buffer.from(`${prettyJson(run.map((contract) => asJson(writeContract(contract, nameFile))))}\n`),
  }));
  const sources = files.map(({ name }) => name);
  const options = { env: undefined, encoding: undefined, globalResponseTemplating: undefined };
  return { cwd: ".", sources, options, files: [...files, ...Array.from(bodies, ([name, bytes]) => ({ name, bytes }))] };
}

function describeContract({ contract, step, id }: IdentifiedContract): StoredContract {
  const { description, enabled, hasResponse, websocket, at } = contract;
  const { file, line } = at.position();
  const isStub = description.startsWith("#") || !enabled || !(hasResponse || websocket);
  const isMockOnly = step.skip !== undefined && (isStub || operationOrigin(contract) !== undefined);
  return {
    id,
    description,
    file,
    line,
    skip: step.skip ?? messageSkipReason(contract, { messages: {} }),
    mockOnly: isMockOnly || undefined,
  };
}

/** Packs the files, and loads them again as a provider will. It throws unless that gives the same contracts. */
function pack({ files, ...tree }: SourceTree, wanted: readonly IdentifiedContract[], options: LoadOptions): PackedSet {
  const pieces = new Map<string, StoredPiece>();
  const refer = (piece: string | StoredPiece): string | { piece: string } => {
    if (typeof piece === "string") return piece;
    pieces.set(contentId(piece), piece);
    return { piece: contentId(piece) };
  };
  const stored = files.map((file) => ({ name: file.name, content: cutIntoPieces(file).map(refer) }));
  const set: StoredSet = { contracts: [], ...tree, files: stored };
  const { contracts } = unpackSet(set, (id) => pieces.get(id) as StoredPiece, " ", options.limits);
  const found = identifyContracts(new Simulator(contracts));
  const changed = wanted.find(({ id, contract }, index) => {
    const twin = found[index];
    return twin?.id !== id || twin.contract.description !== contract.description;
  });
  if (changed || found.length !== wanted.length)
    throw new UsageError(
      `${changed ? `${changed.contract.description} (${changed.contract.at})` : "These contracts"} cannot be stored, because a copy of the files does not give the same contract. Keep its body files beside it, with relative names.`,
    );
  set.contracts = found.map(describeContract).map((each) => ({ ...each, file: each.file.slice(1) }));
  return { set, pieces: [...pieces.values()] };
}

/** Packs loaded contracts with the files that they need. */
export function packSet(loaded: ContractSet, sources: readonly string[], options: LoadOptions): PackedSet {
  // This comes first, because it makes an OpenAPI document open the files that it refers to.
  const wanted = identifyContracts(new Simulator(loaded.contracts));
  try {
    return pack(originalFiles(loaded, sources, options), wanted, options);
  } catch (error) {
    if (!(error instanceof MocozError)) throw error;
    return pack(convertedFiles(loaded), wanted, options);
  }
}
