import childProcess from "node:child_process";
import path from "node:path";
import { percentDecode } from "../../http/text.js";
import { errorCode, MocozError, UsageError } from "../../util/errors.js";
import type { GitOptions } from "../plugin.js";

export class GitError extends MocozError {
  override name = "GitError";
}

export interface GitRemote {
  /** Without user name and password. */
  url: string;
  ref: string | undefined;
  path: string | undefined;
  /** Carries the credentials to git, so that they are in no argument and no file. */
  env: Record<string, string>;
}

const GIT_TIMEOUT_MS = 300_000;
// Inside a git hook these point at the user's own repository.
const HOOK_VARIABLES = /^GIT_(DIR|WORK_TREE|INDEX_FILE|OBJECT_DIRECTORY|PREFIX)$/;

/** Runs the system's git, with no shell, and gives what it printed. */
export function git(args: string[], cwd: string, env: Record<string, string> = {}): string {
  const outer = Object.fromEntries(Object.entries(process.env).filter(([name]) => !HOOK_VARIABLES.test(name)));
  const { stdout, stderr, status, error } = childProcess.spawnSync("git", args, {
    cwd,
    env: { ...outer, GIT_TERMINAL_PROMPT: "0", LC_ALL: "C", ...env },
    encoding: "utf8",
    timeout: GIT_TIMEOUT_MS,
    maxBuffer: 64 * 1024 * 1024,
  });
  if (errorCode(error) === "ENOENT") throw new GitError("This source needs git, which is not on the PATH.");
  if (status !== 0) throw new GitError(`git ${args[0]} failed: ${error?.message ?? stderr.trim()}`);
  return stdout.trim();
}

/** Runs git, and returns whether it exited with 0. */
export function gitSucceeds(args: string[], cwd: string): boolean {
  try {
    git(args, cwd);
    return true;
  } catch (error) {
    if (error instanceof GitError) return false;
    throw error;
  }
}

export function validateRef(ref: string): string {
  if (ref.startsWith("-") || /\s/.test(ref)) throw new UsageError(`"${ref}" is not a git revision.`);
  return ref;
}

/** Normalises an address that is not HTTP: a URL loses its password, and a folder becomes an absolute path. */
const withoutPassword = (address: string, cwd: string): string =>
  /^[\w.@-]{2,}:/.test(address) ? address.replace(/^(\w+:\/\/[^/:]*):[^/]*@/, "$1@") : path.resolve(cwd, address);

/** `git+URL#REF:path`, Spring's `git://URL`, or a bare URL. */
export function parseRemote(source: string, cwd: string, options: GitOptions): GitRemote {
  const [, address = "", ref, inside] = /^([^#]*)(?:#([^:]*)(?::(.*))?)?$/s.exec(source) ?? [];
  const written = address.replace(/^git\+|^git:\/\/(?=\w+:\/\/|[\w.-]+@|[/.])/, "");
  const [, scheme, user, secret, rest] = /^(https?:\/\/)(?:([^/:]*)(?::([^/]*))?@)?(.*)$/s.exec(written) ?? [];
  const url = scheme ? scheme + rest : withoutPassword(written, cwd);
  if (url.startsWith("-")) throw new UsageError("A git URL cannot start with a dash.");
  const username = options.username ?? process.env.MOCOZ_GIT_USERNAME ?? (user && percentDecode(user));
  const password = options.password ?? process.env.MOCOZ_GIT_PASSWORD ?? (secret && percentDecode(secret));
  const env: Record<string, string> = {};
  if (scheme && (username || password)) {
    const index = Number(process.env.GIT_CONFIG_COUNT ?? 0);
    env.GIT_CONFIG_COUNT = String(index + 1);
    env[`GIT_CONFIG_KEY_${index}`] = `http.${url}.extraHeader`;
    env[`GIT_CONFIG_VALUE_${index}`] =
      `Authorization: Basic ${Buffer.from(`${username || "git"}:${password ?? ""}`).toString("base64")}`;
  }
  const chosen = ref || options.branch || process.env.MOCOZ_GIT_BRANCH || undefined;
  return { url, ref: chosen && validateRef(chosen), path: inside || undefined, env };
}
