import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { UsageError } from "../../util/errors.js";
import { isInside, listFolder } from "../files.js";
import { GitError, git, listSubmodules, tryGit } from "./git.js";
import { type GitRemote, isCommitHash, listRemoteRefs } from "./git-address.js";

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

/** Returns the branch that a ref names, or undefined for the default branch. It refuses any other kind of ref. */
export function branchOf({ url, ref }: GitRemote, refs: ReadonlyMap<string, string>): string | undefined {
  if (ref === undefined || ref === "HEAD") return undefined;
  if (refs.has(`refs/heads/${ref}`)) return ref;
  const branch = ref.replace(/^(refs\/)?heads\//, "");
  const isOther =
    refs.has(`refs/tags/${ref}`) || isCommitHash(ref) || /^(refs|tags|remotes|origin)\/|^HEAD$/.test(branch);
  if (isOther || tryGit(["check-ref-format", `refs/heads/${branch}`], os.tmpdir()) === undefined)
    throw new UsageError(`Contracts are published to a branch, and "${ref}" is not the name of a branch of ${url}.`);
  return branch;
}

/** Clones the current state of the branch into `work`, and returns the branch's name. */
function checkOutBranch(remote: GitRemote, refs: ReadonlyMap<string, string>, work: string): string {
  const branch = branchOf(remote, refs);
  const choice = branch && refs.has(`refs/heads/${branch}`) ? ["--branch", branch] : [];
  git(
    ["clone", "--quiet", "--no-checkout", "--depth=1", "--origin=origin", ...choice, "--", remote.url, "."],
    work,
    remote.env,
  );
  // A body file must keep its bytes, whatever core.autocrlf or the repository's own attributes say about line ends.
  fs.mkdirSync(path.join(work, ".git/info"), { recursive: true });
  fs.writeFileSync(path.join(work, ".git/info/attributes"), "* -text -ident\n");
  if (hasCommit(work)) git(["checkout", "--quiet", "--force", "HEAD"], work, remote.env);
  return branch ?? git(["symbolic-ref", "--short", "HEAD"], work);
}

const hasCommit = (work: string): boolean => tryGit(["rev-parse", "--verify", "--quiet", "HEAD"], work) !== undefined;

const identityArgs = (work: string): string[] =>
  tryGit(["var", "GIT_COMMITTER_IDENT"], work) ? [] : ["-c", "user.name=mocoz", "-c", "user.email=mocoz@localhost"];

function copyInto(work: string, remote: GitRemote, { files, prune }: GitPublishOptions): void {
  const folder = path.resolve(work, remote.path ?? "contracts");
  const targets = new Map(Array.from(files, ([name, from]) => [path.join(folder, name), from]));
  const isOutside = (target: string): boolean => !isInside(work, target) || isInside(path.join(work, ".git"), target);
  if ([folder, ...targets.keys()].some(isOutside))
    throw new UsageError(`The path "${remote.path}" leads out of the repository.`);
  for (const name of hasCommit(work) ? listSubmodules("HEAD", work).keys() : [])
    if ([...targets.keys()].some((target) => isInside(path.join(work, name), target)))
      throw new UsageError(`"${name}" in ${remote.url} is a submodule. Publish to its own repository.`);
  if (prune) for (const file of listFolder(folder).files) if (!targets.has(file) && !isOutside(file)) fs.rmSync(file);
  for (const [target, from] of targets) {
    fs.mkdirSync(path.dirname(target), { recursive: true });
    fs.rmSync(target, { force: true });
    fs.copyFileSync(from, target);
  }
}

function tryPublish(remote: GitRemote, publication: GitPublishOptions, work: string): Attempt {
  const refs = listRemoteRefs(remote);
  const branch = checkOutBranch(remote, refs, work);
  copyInto(work, remote, publication);
  git(["add", "--all", "--force", "."], work);
  if (git(["status", "--porcelain"], work) === "") return { kind: "done", branch };
  git([...identityArgs(work), "commit", "--quiet", "--message", publication.message], work);
  try {
    git(["push", "--quiet", "origin", `HEAD:refs/heads/${branch}`], work, remote.env);
  } catch (cause) {
    if (!(cause instanceof GitError)) throw cause;
    // git before 2.41 cannot tell that an empty repository uses SHA-256, and finds out only when it pushes.
    if (refs.size === 0 && /hash algorithm/.test(cause.message) && !remote.env.GIT_DEFAULT_HASH) {
      fs.rmSync(work, { recursive: true });
      fs.mkdirSync(work);
      return tryPublish({ ...remote, env: { ...remote.env, GIT_DEFAULT_HASH: "sha256" } }, publication, work);
    }
    const name = `refs/heads/${branch}`;
    if (listRemoteRefs(remote, name).get(name) !== refs.get(name)) return { kind: "overtaken", cause };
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
