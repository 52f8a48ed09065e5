import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { isInside } from "../files.js";
import type { ContractSource } from "../plugin.js";
import { GitError, git, gitSucceeds, validateRef } from "./git.js";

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

/** `git:REF` and `git:REF:path`: a revision of the repository around the working folder. */
export const gitRevisionSource: ContractSource = {
  name: "git revision",
  accepts: (source) => source.startsWith("git:"),
  fetch(source, { cwd }) {
    const [, ref = "", inside] = /^git:([^:]*)(?::(.*))?$/s.exec(source) ?? [];
    const [top = cwd, prefix = ""] = git(["rev-parse", "--show-toplevel", "--show-prefix"], cwd).split("\n");
    const revision = validateRef(ref || "HEAD");
    if (!gitSucceeds(["rev-parse", "--verify", "--quiet", `${revision}^{tree}`], top))
      throw new GitError(`This repository has no revision "${revision}". In a shallow clone, fetch it first.`);
    const scratch = fs.mkdtempSync(path.join(os.tmpdir(), "mocoz-"));
    // Body files are read on demand, so the copy lasts as long as the process.
    process.once("exit", () => fs.rmSync(scratch, { recursive: true, force: true }));
    const root = path.join(scratch, "tree");
    const env = { GIT_INDEX_FILE: path.join(scratch, "index") };
    git(["read-tree", revision], top, env);
    git(["checkout-index", "--all", `--prefix=${root}/`], top, env);
    return {
      path: path.relative(cwd, path.resolve(cwd, inside || "contracts")) || ".",
      root,
      cwd: path.join(root, prefix),
      label: `git:${ref}:`,
    };
  },
};
