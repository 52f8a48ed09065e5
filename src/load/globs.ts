import path from "node:path";
import { isGlob, javaGlob } from "../languages/glob.js";
import { lazy } from "../util/lazy.js";
import { listFolder, withSlashes } from "./files.js";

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
  if (dialect === "moco") {
    return {
      base,
      folders,
      files: files.filter((file) => javaGlob(rest).matches(withSlashes(path.relative(base, file)))),
    };
  }
  const matched = fastGlob().sync(rest, { cwd: base, ignore: ["**/node_modules/**"], caseSensitiveMatch: false });
  return { base, folders, files: matched.map((file) => path.join(base, file)).sort() };
}
