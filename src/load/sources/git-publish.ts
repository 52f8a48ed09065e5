import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { UsageError } from "../../util/errors.js";
import { isInside, listFolder } from "../files.js";
import { GitError, type GitRemote, git, gitSucceeds } from "./git.js";

export interface GitPublishOptions {
  /** Maps each file's name in the repository's folder to its local path. */
  files: Map<string, string>;
  message: string;
  prune: boolean;
  attempts: number;
  waitMs: number;
}

interface PublishResult {
  branch: string;
  /** Undefined if the branch had these files already. */
  commit?: string;
}

type Attempt = ({ kind: "done" } & PublishResult) | { kind: "overtaken"; cause: GitError };

const listBranches = ({ url, env }: GitRemote, work: string): string[] =>
  git(["ls-remote", "--heads", "--", url], work, env).split("\n");

const findBranchHead = (branch: string | undefined, listed: readonly string[]): string | undefined =>
  listed.find((line) => line.endsWith(`\trefs/heads/${branch}`));

/** Clones the current state of the branch into `work`, and returns the branch's name. */
function checkOutBranch({ url, ref, env }: GitRemote, listed: readonly string[], work: string): string {
  const choice = ref && findBranchHead(ref, listed) ? ["--branch", ref] : [];
  git(["clone", "--quiet", "--depth=1", ...choice, "--", url, "."], work, env);
  return ref ?? git(["symbolic-ref", "--short", "HEAD"], work);
}

const identityArgs = (work: string): string[] =>
  gitSucceeds(["var", "GIT_COMMITTER_IDENT"], work)
    ? []
    : ["-c", "user.name=mocoz", "-c", "user.email=mocoz@localhost"];

function copyInto(work: string, remote: GitRemote, { files, prune }: GitPublishOptions): void {
  const folder = path.resolve(work, remote.path ?? "contracts");
  const targets = new Map(Array.from(files, ([name, from]) => [path.join(folder, name), from]));
  const isOutside = (target: string): boolean => !isInside(work, target) || isInside(path.join(work, ".git"), target);
  if ([folder, ...targets.keys()].some(isOutside))
    throw new UsageError(`The path "${remote.path}" leads out of the repository.`);
  if (prune) for (const file of listFolder(folder).files) if (!targets.has(file) && !isOutside(file)) fs.rmSync(file);
  for (const [target, from] of targets) {
    fs.mkdirSync(path.dirname(target), { recursive: true });
    fs.rmSync(target, { force: true });
    fs.copyFileSync(from, target);
  }
}

function tryPublish(remote: GitRemote, publication: GitPublishOptions, work: string): Attempt {
  const listed = listBranches(remote, work);
  const branch = checkOutBranch(remote, listed, work);
  copyInto(work, remote, publication);
  git(["add", "--all", "--force", "."], work);
  if (git(["status", "--porcelain"], work) === "") return { kind: "done", branch };
  git([...identityArgs(work), "commit", "--quiet", "--message", publication.message], work);
  try {
    git(["push", "--quiet", "origin", `HEAD:refs/heads/${branch}`], work, remote.env);
  } catch (cause) {
    const hasMoved =
      cause instanceof GitError &&
      findBranchHead(branch, listBranches(remote, work)) !== findBranchHead(branch, listed);
    if (hasMoved) return { kind: "overtaken", cause };
    throw cause;
  }
  return { kind: "done", branch, commit: git(["rev-parse", "--short", "HEAD"], work) };
}

/** Commits and pushes. If someone else pushed first, it starts again from their commit: it never forces. */
export async function publish(remote: GitRemote, publication: GitPublishOptions): Promise<PublishResult> {
  for (let tries = 1; ; tries++) {
    const work = fs.mkdtempSync(path.join(os.tmpdir(), "mocoz-"));
    try {
      const outcome = tryPublish(remote, publication, work);
      if (outcome.kind === "done") return outcome;
      if (tries >= publication.attempts)
        throw new GitError(`Someone else pushed first in each of ${tries} attempts. ${outcome.cause.message}`);
    } finally {
      fs.rmSync(work, { recursive: true, force: true });
    }
    await sleep(publication.waitMs);
  }
}
