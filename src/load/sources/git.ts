import childProcess from "node:child_process";
import path from "node:path";
import { isGlob } from "../../languages/glob.js";
import { errorCode, MocozError, UsageError, unlessThrown } from "../../util/errors.js";
import { isInside, tryStat } from "../files.js";

export class GitError extends MocozError {
  override name = "GitError";
}

const GIT_TIMEOUT_MS = 300_000;
// Inside a git hook these point at the user's own repository.
const HOOK_VARIABLES = /^GIT_(DIR|WORK_TREE|INDEX_FILE|OBJECT_DIRECTORY|PREFIX)$/;

/** Runs the system's git, with no shell, and gives the bytes that it printed. */
export function gitBytes(args: string[], cwd: string, env: Record<string, string>, input?: string): Buffer {
  const outer = Object.fromEntries(Object.entries(process.env).filter(([name]) => !HOOK_VARIABLES.test(name)));
  const { stdout, stderr, status, error } = childProcess.spawnSync("git", args, {
    cwd,
    env: { ...outer, GIT_TERMINAL_PROMPT: "0", LC_ALL: "C", ...env },
    input,
    timeout: GIT_TIMEOUT_MS,
    maxBuffer: 1024 * 1024 * 1024,
  });
  if (errorCode(error) === "ENOENT") throw new GitError("This source needs git, which is not on the PATH.");
  if (status !== 0)
    throw new GitError(maskAddresses(`git ${args[0]} failed: ${error?.message ?? String(stderr).trim()}`));
  return stdout;
}

/** Runs the system's git, and gives the text that it printed. */
export const git = (args: string[], cwd: string, env: Record<string, string> = {}): string =>
  gitBytes(args, cwd, env).toString().trim();

/** Like `git`, but returns undefined if the command fails. */
export function tryGit(args: string[], cwd: string): string | undefined {
  return unlessThrown(GitError, () => git(args, cwd));
}

export function validateRef(ref: string): string {
  if (ref.startsWith("-") || /\s/.test(ref)) throw new UsageError(`"${maskAddresses(ref)}" is not a git revision.`);
  return ref;
}

/** Hides the password or token in each address of a text, such as a source or a message of git's. */
export const maskAddresses = (text: string): string =>
  text.replace(
    /(\b[a-z][\w+]*:\/\/)(?:([^\s/:@]*):(?!\/\/)\S*[^\s/:]|(?<=https?:\/\/)[^\s/:@]+)@/gi,
    (_, scheme, user) => (user === undefined ? `${scheme}***@` : `${scheme}${user}:***@`),
  );

/** Returns the paths of a tree's submodules, each with the commit that the tree points at. */
export function listSubmodules(tree: string, cwd: string): Map<string, string> {
  const entries = git(["ls-tree", "-r", "-d", "-z", "--full-tree", tree], cwd).matchAll(
    /160000 commit (\w+)\t([^\0]*)/g,
  );
  return new Map(Array.from(entries, ([, commit = "", name = ""]) => [name, commit]));
}

/** Whether a folder may hold files of a source, which is a path or a glob. Both paths are absolute. */
export function overlapsSource(folder: string, source: string): boolean {
  let fixed = source;
  while (isGlob(fixed) && !tryStat(fixed)) fixed = path.dirname(fixed);
  return isInside(folder, fixed) || isInside(fixed, folder);
}
