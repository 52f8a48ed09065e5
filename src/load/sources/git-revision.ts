import path from "node:path";
import { isInside, tryStat } from "../files.js";
import type { ContractSource } from "../plugin.js";
import { temporaryFolder } from "../temporary-folder.js";
import { GitError, git, listSubmodules, overlapsSource, tryGit, validateRef } from "./git.js";

/** If the files of a `git:REF:path` source were moved to that path after REF, returns the path that they had in REF. */
export function findPathBeforeMove(source: string, cwd: string): string | undefined {
  const [, ref = "", inside = ""] = /^git:([^:]*):(.*)$/s.exec(source) ?? [];
  const moves = git(
    ["diff", "-M", "--diff-filter=R", "--name-status", "--relative", validateRef(ref || "HEAD"), "--"],
    cwd,
  );
  const [, from, to = ""] =
    moves
      .split("\n")
      .map((line) => line.split("\t"))
      .find(([, , now = ".."]) => isInside(path.resolve(cwd, inside), path.resolve(cwd, now))) ?? [];
  return from && (path.resolve(cwd, to) === path.resolve(cwd, inside) ? from : path.dirname(from));
}

const hasTree = (repository: string, revision: string): boolean =>
  tryGit(["rev-parse", "--verify", "--quiet", `${revision}^{tree}`], repository) !== undefined;

/** Writes a revision's files into `root`, with those of the submodules that may hold files of `source`. */
function extractTree(repository: string, revision: string, root: string, source: string, index: string): void {
  const env = { GIT_INDEX_FILE: index };
  git(["read-tree", revision], repository, env);
  git(["checkout-index", "--all", `--prefix=${root}/`], repository, env);
  for (const [name, commit] of listSubmodules(revision, repository)) {
    if (!overlapsSource(path.join(root, name), source)) continue;
    const submodule = path.join(repository, name);
    if (!tryStat(path.join(submodule, ".git")) || !hasTree(submodule, commit))
      throw new GitError(
        `In ${revision}, "${name}" is a submodule at the commit ${commit}, which is not here. Run "git submodule update --init", and fetch that commit in it.`,
      );
    extractTree(submodule, commit, path.join(root, name), source, index);
  }
}

/** `git:REF` and `git:REF:path`: a revision of the repository around the working folder. */
export const gitRevisionSource: ContractSource = {
  name: "git revision",
  accepts: (source) => source.startsWith("git:"),
  fetch(source, { cwd }) {
    const [, ref = "", inside] = /^git:([^:]*)(?::(.*))?$/s.exec(source) ?? [];
    const [top = cwd, prefix = ""] = git(["rev-parse", "--show-toplevel", "--show-prefix"], cwd).split("\n");
    const revision = validateRef(ref || "HEAD");
    if (!hasTree(top, revision))
      throw new GitError(`This repository has no revision "${revision}". In a shallow clone, fetch it first.`);
    const scratch = temporaryFolder();
    const root = path.join(scratch, "tree");
    const relative = path.relative(cwd, path.resolve(cwd, inside || "contracts")) || ".";
    extractTree(top, revision, root, path.resolve(root, prefix, relative), path.join(scratch, "index"));
    return {
      path: relative,
      root,
      cwd: path.join(root, prefix),
      label: `git:${ref}:`,
    };
  },
};
