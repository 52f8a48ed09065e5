import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { UsageError } from "../../contract/errors.js";
import { isInside, listFolder } from "../files.js";
import { GitError, git, type Remote } from "./git.js";

export interface Publication {
  /** Each file's name in the repository's folder, and its path here. */
  files: Map<string, string>;
  message: string;
  prune: boolean;
  attempts: number;
  waitMs: number;
}

const LOST_A_RACE = /fetch first|non-fast-forward|cannot lock ref|failed to update ref|incorrect old value|stale info/;

/** Starts from the branch as it is now, and gives its name. */
function checkOutBranch({ url, ref, env }: Remote, work: string): string {
  const listed = git(["ls-remote", "--symref", "--", url], work, env);
  git(
    [
      "clone",
      "--quiet",
      "--depth=1",
      ...(ref && listed.split("\n").some((line) => line.endsWith(`\trefs/heads/${ref}`)) ? ["--branch", ref] : []),
      "--",
      url,
      ".",
    ],
    work,
    env,
  );
  return ref ?? git(["symbolic-ref", "--short", "HEAD"], work);
}

function identity(work: string): string[] {
  try {
    git(["var", "GIT_COMMITTER_IDENT"], work);
    return [];
  } catch {
    return ["-c", "user.name=mocoz", "-c", "user.email=mocoz@localhost"];
  }
}

function attempt(
  remote: Remote,
  { files, message, prune }: Publication,
  work: string,
): { branch: string; commit?: string } {
  const branch = checkOutBranch(remote, work);
  const folder = path.resolve(work, remote.path ?? "contracts");
  const targets = new Map(Array.from(files, ([name, from]) => [path.join(folder, name), from]));
  const isForeign = (target: string): boolean => !isInside(work, target) || isInside(path.join(work, ".git"), target);
  if ([folder, ...targets.keys()].some(isForeign))
    throw new UsageError(`The path "${remote.path}" leads out of the repository.`);
  if (prune) for (const file of listFolder(folder).files) if (!targets.has(file) && !isForeign(file)) fs.rmSync(file);
  for (const [target, from] of targets) {
    fs.mkdirSync(path.dirname(target), { recursive: true });
    fs.rmSync(target, { force: true });
    fs.copyFileSync(from, target);
  }
  git(["add", "--all", "--force", "."], work);
  if (git(["status", "--porcelain"], work) === "") return { branch };
  git([...identity(work), "commit", "--quiet", "--message", message], work);
  git(["push", "--quiet", "origin", `HEAD:refs/heads/${branch}`], work, remote.env);
  return { branch, commit: git(["rev-parse", "--short", "HEAD"], work) };
}

/** Commits and pushes. If someone else pushed first, it starts again from their commit: it never forces. */
export async function publish(remote: Remote, publication: Publication): Promise<{ branch: string; commit?: string }> {
  for (let tries = 1; ; tries++) {
    const work = fs.mkdtempSync(path.join(os.tmpdir(), "mocoz-"));
    try {
      return attempt(remote, publication, work);
    } catch (error) {
      if (!(error instanceof GitError) || !LOST_A_RACE.test(error.message)) throw error;
      if (tries >= publication.attempts)
        throw new GitError(`Someone else pushed first in each of ${tries} attempts. ${error.message}`);
    } finally {
      fs.rmSync(work, { recursive: true, force: true });
    }
    await sleep(publication.waitMs);
  }
}
