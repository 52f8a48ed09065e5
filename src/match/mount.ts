import path from "node:path";
import type { Mount } from "../contract/model.js";
import { isInside, locateFile, statOf, withSlashes } from "../load/files.js";
import { javaGlob } from "../syntax/glob.js";

/** The file that a mount has for a path. It never leaves the folder, by `..` or by a link. */
export function mountedFile({ prefix, dir, includes, excludes }: Mount, requestPath: string): string | undefined {
  if (!requestPath.startsWith(prefix)) return undefined;
  const folder = locateFile(dir);
  const file = path.join(folder, requestPath.slice(prefix.length));
  const name = withSlashes(path.relative(folder, file));
  const fits = (glob: string): boolean => javaGlob(glob).matches(name);
  return name !== "" && statOf(file) && isInside(folder, file) && includes.every(fits) && !excludes.some(fits)
    ? file
    : undefined;
}
