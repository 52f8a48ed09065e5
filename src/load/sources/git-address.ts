import os from "node:os";
import path from "node:path";
import { percentDecode } from "../../http/text.js";
import { UsageError } from "../../util/errors.js";
import type { GitOptions } from "../plugin.js";
import { git, tryGit, validateRef } from "./git.js";

export interface GitRemote {
  /** Without user name and password. */
  url: string;
  ref: string | undefined;
  path: string | undefined;
  /** Carries the credentials and settings to git, so that they are in no argument and no file. */
  env: Record<string, string>;
}

type Setting = readonly [key: string, value: string];

/** A password may have a "/" or a "#" that its author did not escape. A port number is not taken for a password. */
const CREDENTIALS = /^([a-z][\w+]*:\/\/)([^/:#]*)(?::(?!\d+(?:[/#]|$))(.*?))?@(?=[^/@#]+(?:[/#]|$))/is;
const CONNECTION_SETTINGS = "^(http|url|credential)\\.|^core\\.sshcommand$";

/** Lists the settings that decide how git connects, as git sees them in a folder. */
function connectionSettings(cwd: string): { setting: Setting; isLocal: boolean }[] {
  const args = ["config", "-z", "--show-scope", "--get-regexp", CONNECTION_SETTINGS];
  const entries = (tryGit(args, cwd) ?? "").matchAll(/([^\0]*)\0([^\n\0]*)(?:\n([^\0]*))?\0/g);
  return Array.from(entries, ([, scope, key = "", value = "true"]) => ({
    setting: [key, value],
    isLocal: scope === "local" || scope === "worktree",
  }));
}

/**
 * git runs in folders of its own, where it does not see the settings of the user's repository. They are passed on,
 * because a CI checkout keeps its credentials there. Credentials that the user gives replace those.
 */
function connectionEnv(url: string, authorization: string | undefined, cwd: string): Record<string, string> {
  const found = connectionSettings(cwd);
  const settings = found.filter(({ isLocal }) => isLocal).map(({ setting }) => setting);
  if (authorization !== undefined) {
    const key = `http.${url}.extraHeader`;
    // An empty value clears the headers that were set before it.
    if (found.some(({ setting }) => /^authorization:/i.test(setting[1]))) settings.push([key, ""]);
    settings.push([key, `Authorization: ${authorization}`]);
  }
  const first = Number(process.env.GIT_CONFIG_COUNT ?? 0);
  const variables = settings.flatMap(([key, value], index) => [
    [`GIT_CONFIG_KEY_${first + index}`, key],
    [`GIT_CONFIG_VALUE_${first + index}`, value],
  ]);
  return { ...Object.fromEntries(variables), GIT_CONFIG_COUNT: String(first + settings.length) };
}

/** Parses `git+URL#REF:path`, Spring's `git://URL`, or a bare URL. */
export function parseRemote(source: string, cwd: string, options: GitOptions): GitRemote {
  const written = source.replace(/^git\+|^git:\/\/(?=\w+:\/\/|[\w.-]+@|[/.])/, "");
  const isHttp = /^https?:\/\//.test(written);
  const [, , user, secret] = CREDENTIALS.exec(written) ?? [];
  // SSH needs the user name in the address.
  const bare = written.replace(CREDENTIALS, isHttp ? "$1" : "$1$2@");
  const [, address = "", ref, inside] = /^([^#]*)(?:#([^:]*)(?::(.*))?)?$/s.exec(bare) ?? [];
  const url = /^[\w.@-]{2,}:/.test(address) ? address : path.resolve(cwd, address);
  if (url.startsWith("-")) throw new UsageError("A git URL cannot start with a dash.");
  const username = options.username ?? process.env.MOCOZ_GIT_USERNAME ?? (user && percentDecode(user));
  const password = options.password ?? process.env.MOCOZ_GIT_PASSWORD ?? (secret && percentDecode(secret));
  const basic = Buffer.from(`${username || "git"}:${password ?? ""}`).toString("base64");
  const env = connectionEnv(url, isHttp && (username || password) ? `Basic ${basic}` : undefined, cwd);
  const chosen = ref || options.branch || process.env.MOCOZ_GIT_BRANCH || undefined;
  return { url, ref: chosen && validateRef(chosen), path: inside || undefined, env };
}

/** The key under which `listRemoteRefs` gives the name of the default branch. No ref can have a space in its name. */
export const DEFAULT_BRANCH = "default branch";

/** Maps the full name of each of a remote's refs to its hash. `patterns` narrow the list, as for `git ls-remote`. */
export function listRemoteRefs({ url, env }: GitRemote, ...patterns: string[]): Map<string, string> {
  // With a GIT_DIR that does not exist, git reads no repository's settings, whatever folder it runs in.
  const outside = { ...env, GIT_DIR: path.join(os.devNull, "none") };
  const listed = git(["ls-remote", "--symref", "--", url, ...patterns], os.tmpdir(), outside);
  const refs = new Map(Array.from(listed.matchAll(/^(\w+)\t(.*)$/gm), ([, hash = "", name = ""]) => [name, hash]));
  const [, branch] = /^ref: refs\/heads\/(.*)\tHEAD$/m.exec(listed) ?? [];
  return branch === undefined ? refs : refs.set(DEFAULT_BRANCH, branch);
}

export const isCommitHash = (ref: string): boolean => /^([\da-f]{40}|[\da-f]{64})$/.test(ref);
