import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { nodeCrypto } from "../../util/lazy.js";
import { defaultPathIn, tryStat } from "../files.js";
import type { ContractSource } from "../plugin.js";
import { GitError, type GitRemote, git, parseRemote } from "./git.js";

function cacheFolder(url: string): string {
  const { MOCOZ_CACHE_DIR, XDG_CACHE_HOME } = process.env;
  const root = MOCOZ_CACHE_DIR ?? path.join(XDG_CACHE_HOME ?? path.join(os.homedir(), ".cache"), "mocoz");
  return path.resolve(root, "git", nodeCrypto().hash("sha256", url).slice(0, 16));
}

function resolveRef({ url, ref = "HEAD", env }: GitRemote, cwd: string): { id: string; name: string } {
  if (/^[\da-f]{40,64}$/.test(ref)) return { id: ref, name: ref };
  const listed = git(["ls-remote", "--", url, ref], cwd, env)
    .split("\n")
    .map((line) => line.split("\t"));
  const [id, name] =
    listed.find(([, each]) => [ref, `refs/heads/${ref}`, `refs/tags/${ref}`].includes(each ?? "")) ?? [];
  if (!id || !name) throw new GitError(`${url} has no branch or tag "${ref}". A commit needs its full hash.`);
  return { id, name };
}

/** Each commit is fetched once, at depth 1, and renamed into place whole, so parallel test workers can share it. */
function checkOut(remote: GitRemote, cwd: string): string {
  const { id, name } = resolveRef(remote, cwd);
  const root = path.join(cacheFolder(remote.url), id);
  if (tryStat(root)) return root;
  fs.mkdirSync(path.dirname(root), { recursive: true });
  const work = fs.mkdtempSync(`${root}-`);
  try {
    git(["init", "--quiet"], work);
    git(["fetch", "--quiet", "--depth=1", "--", remote.url, name], work, remote.env);
    git(["-c", "core.autocrlf=false", "checkout", "--quiet", "FETCH_HEAD"], work);
    fs.rmSync(path.join(work, ".git"), { recursive: true });
    fs.renameSync(work, root);
  } catch (error) {
    if (!tryStat(root)) throw error;
  } finally {
    fs.rmSync(work, { recursive: true, force: true });
  }
  return root;
}

export const gitSource: ContractSource = {
  name: "git",
  accepts: (source) => /^git(\+|:\/\/|@)|^(https?|ssh):\/\/[^#]*\.git(#|$)/.test(source),
  fetch(source, { cwd, git: options }) {
    const remote = parseRemote(source, cwd, options);
    const root = checkOut(remote, cwd);
    return {
      path: remote.path ?? defaultPathIn(root),
      root,
      label: `${path.basename(remote.url, ".git")}#${remote.ref ?? "HEAD"}:`,
    };
  },
};
