import fs from "node:fs";
import path from "node:path";
import { isGlob, javaGlob } from "../languages/glob.js";
import type { FileRef } from "../model/file-ref.js";
import { errorCode, errorMessage, MocozError, unlessThrown } from "../util/errors.js";
import { lazy } from "../util/lazy.js";

/** A file that a contract names cannot be used. */
export class FileError extends MocozError {
  override name = "FileError";
}

export const withSlashes = (name: string): string => name.replaceAll("\\", "/");

export function tryStat(file: string): import("node:fs").Stats | undefined {
  try {
    return fs.statSync(file, { throwIfNoEntry: false });
  } catch {
    // A name with a zero byte, too long a name, or a file in place of a folder: there is no such file.
    return undefined;
  }
}

/** The default folder of the contracts in a package or repository. */
export const defaultPathIn = (root: string): string => (tryStat(path.join(root, "contracts")) ? "contracts" : ".");

/** The path with its links followed, as far as it exists. */
export function realPath(file: string): string {
  if (tryStat(file)) return fs.realpathSync.native(file);
  const parent = path.dirname(file);
  return parent === file ? file : path.join(realPath(parent), path.basename(file));
}

export function isInside(folder: string, file: string): boolean {
  const relative = path.relative(realPath(folder), realPath(file));
  return relative !== ".." && !relative.startsWith(`..${path.sep}`) && !path.isAbsolute(relative);
}

export const candidatePaths = ({ name, folders }: Omit<FileRef, "at">): string[] =>
  folders.roots.map((root) => path.resolve(root, withSlashes(name)));

/**
 * Returns the first candidate path that exists, or else the first allowed one. `within` is a folder, relative to the
 * same roots, that the path may not leave. It is given for names that are built from a request.
 */
export function locateFile(file: Omit<FileRef, "at">, within?: string): string {
  const { roots, boundary } = file.folders;
  const allowed = candidatePaths(file).filter(
    (candidate, index) =>
      (boundary === undefined || isInside(boundary, candidate)) &&
      (within === undefined || isInside(path.resolve(roots[index] as string, within), candidate)),
  );
  const found = allowed.find(tryStat) ?? allowed[0];
  if (found === undefined) throw new FileError(`the file "${file.name}" is outside the folder that may be read`);
  return found;
}

export function readFileAt(file: string, displayName: string): Buffer {
  try {
    return fs.readFileSync(file);
  } catch (error) {
    const cause = { ENOENT: "does not exist", EISDIR: "is a folder" }[errorCode(error) ?? ""];
    throw new FileError(
      `the file "${displayName}" ${cause ?? `cannot be read: ${errorCode(error) ?? errorMessage(error)}`}`,
    );
  }
}

export const readFileRef = (file: Omit<FileRef, "at">): Buffer => readFileAt(locateFile(file), file.name);

const isHidden = (name: string): boolean => name.startsWith(".") || name === "node_modules";

/** The files and folders below a folder, in path order. Hidden ones and node_modules are left out. */
export function listFolder(folder: string, depth = Number.POSITIVE_INFINITY): { files: string[]; folders: string[] } {
  const files: string[] = [];
  const folders: string[] = [];
  const seen = new Set<string>();
  const visit = (current: string, left: number): void => {
    if (seen.has(realPath(current))) return;
    seen.add(realPath(current));
    folders.push(current);
    for (const entry of fs.readdirSync(current, { withFileTypes: true })) {
      const full = path.join(current, entry.name);
      if (isHidden(entry.name)) continue;
      const kind = entry.isSymbolicLink() ? tryStat(full) : entry;
      if (kind?.isFile()) files.push(full);
      else if (kind?.isDirectory() && left > 0) visit(full, left - 1);
    }
  };
  if (tryStat(folder)?.isDirectory()) visit(folder, depth);
  return { files: files.sort(), folders };
}

/** Returns undefined if `read` cannot read a file. That error is reported later, where the content is needed. */
export function unlessMissing<T>(read: () => T): T | undefined {
  return unlessThrown(FileError, read);
}

const fastGlob = lazy<typeof import("fast-glob")>("fast-glob");

export interface GlobMatches {
  base: string;
  files: string[];
  /** The folders in which a new matching file could appear. */
  folders: string[];
}

/** In Moco's globs `**` between two slashes needs at least one folder. In the usual globs it may match none. */
export function expandGlob(pattern: string, cwd: string, dialect: "moco" | "usual"): GlobMatches {
  const segments = withSlashes(pattern).split("/");
  const fixed = segments.findIndex(isGlob);
  const base = path.resolve(cwd, segments.slice(0, fixed).join("/") || (fixed > 0 ? "/" : "."));
  const rest = segments.slice(fixed).join("/");
  const { files, folders } = listFolder(base, rest.includes("**") ? undefined : segments.length - fixed - 1);
  const matchesMoco = (file: string): boolean => javaGlob(rest).matches(withSlashes(path.relative(base, file)));
  if (dialect === "moco") return { base, folders, files: files.filter(matchesMoco) };
  const matched = fastGlob().sync(rest, { cwd: base, ignore: ["**/node_modules/**"], caseSensitiveMatch: false });
  return { base, folders, files: matched.map((file) => path.join(base, file)).sort() };
}
