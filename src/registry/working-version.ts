import { tryGit } from "../load/sources/git.js";
import { UsageError } from "../util/errors.js";

/** CI servers check out a commit without its branch, and name the branch in one of these. */
const BRANCH_VARIABLES = ["GITHUB_HEAD_REF", "GITHUB_REF_NAME", "CI_COMMIT_REF_NAME", "CIRCLE_BRANCH", "BRANCH_NAME"];

/** The commit of the working folder. `setting` is how the user can name a version instead. */
export function workingCommit(cwd: string, setting: string): string {
  const commit = tryGit(["rev-parse", "--verify", "--quiet", "HEAD"], cwd);
  if (commit) return commit;
  throw new UsageError(`The working folder has no git commit to take as the version. Name one with ${setting}.`);
}

export const hasUncommittedChanges = (cwd: string): boolean =>
  Boolean(tryGit(["status", "--porcelain", "--untracked-files=no"], cwd));

export function workingBranch(cwd: string): string | undefined {
  const current = tryGit(["branch", "--show-current"], cwd);
  return current === "" ? BRANCH_VARIABLES.map((name) => process.env[name]).find(Boolean) : current;
}
