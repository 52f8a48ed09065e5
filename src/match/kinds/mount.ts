import fs from "node:fs";
import path from "node:path";
import { javaGlob } from "../../languages/glob.js";
import { isInside, locateFile, tryStat, withSlashes } from "../../load/files.js";
import type { ConditionOf, Mount } from "../../model/condition.js";
import { any, exactly } from "../../solver/sets.js";
import type { ConditionKind } from "../condition-kind.js";
import { NO_SLOT, simpleMatcher } from "../condition-kind.js";
import { withPart } from "../sets/request-sets.js";

/** The file that a mount serves for a path. It is never outside the folder, whether by `..` or by a symbolic link. */
export function mountedFile({ prefix, dir, includes, excludes }: Mount, requestPath: string): string | undefined {
  if (!requestPath.startsWith(prefix)) return undefined;
  const folder = locateFile(dir);
  const file = path.join(folder, requestPath.slice(prefix.length));
  const name = withSlashes(path.relative(folder, file));
  const matchesGlob = (glob: string): boolean => javaGlob(glob).matches(name);
  return name !== "" &&
    tryStat(file) &&
    isInside(folder, file) &&
    includes.every(matchesGlob) &&
    !excludes.some(matchesGlob)
    ? file
    : undefined;
}

function pathsIn(mount: Mount): string[] {
  const folder = locateFile(mount.dir);
  const names = tryStat(folder)?.isDirectory() ? fs.readdirSync(folder, { recursive: true, encoding: "utf8" }) : [];
  return names.map((name) => mount.prefix + withSlashes(name)).filter((each) => mountedFile(mount, each));
}

/** The path must name a file in a mounted folder. */
export const mount: ConditionKind<ConditionOf<"mount">> = {
  compile: ({ mount: folder, at }) =>
    simpleMatcher(
      (request) => mountedFile(folder, request.path) !== undefined,
      at,
      (request) => ({
        path: ["uri"],
        wanted: `a file of "${folder.dir.name}" below ${folder.prefix}`,
        actual: request.path,
      }),
    ),
  slot: () => NO_SLOT,
  paths: (condition) => [{ start: condition.mount.prefix, open: true }],
  set: (condition) => withPart("uri", any(pathsIn(condition.mount).map(exactly))),
  defects: ({ mount: { includes, excludes }, at }, found) =>
    found.tryCompile("glob", at, () => [...includes, ...excludes].map(javaGlob)),
};
