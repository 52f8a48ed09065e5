import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { nodeCrypto } from "../../util/lazy.js";
import { defaultPathIn, listFolder, tryStat, withSlashes } from "../files.js";
import type { ContractSource } from "../plugin.js";
import { GitError, git, overlapsSource } from "./git.js";
import { type GitRemote, isCommitHash, listRemoteRefs, parseRemote } from "./git-address.js";

export function gitCacheFolder(url: string): string {
  const { MOCOZ_CACHE_DIR, XDG_CACHE_HOME = "" } = process.env;
  // The XDG specification says to ignore a path that is empty or relative.
  const userCache = path.isAbsolute(XDG_CACHE_HOME) ? XDG_CACHE_HOME : path.join(os.homedir(), ".cache");
  const root = MOCOZ_CACHE_DIR || path.join(userCache, "mocoz");
  return path.resolve(root, "git", nodeCrypto().hash("sha256", url).slice(0, 16));
}

function resolveRef(remote: GitRemote): { hash: string; name: string } {
  const { url, ref = "HEAD" } = remote;
  if (isCommitHash(ref)) return { hash: ref, name: ref };
  const names = [ref, `refs/heads/${ref}`, `refs/tags/${ref}`];
  const [name, hash] = [...listRemoteRefs(remote, ref)].find(([each]) => names.includes(each)) ?? [];
  if (!hash || !name) throw new GitError(`${url} has no branch or tag "${ref}". A commit needs its full hash.`);
  return { hash, name };
}

/** Each commit is fetched once, at depth 1, and renamed into place whole, so parallel test workers can share it. */
function checkOut(remote: GitRemote): string {
  const { hash, name } = resolveRef(remote);
  const cache = gitCacheFolder(remote.url);
  let root = path.join(cache, hash);
  if (tryStat(root)) return root;
  fs.mkdirSync(cache, { recursive: true });
  const work = fs.mkdtempSync(`${root}-`);
  try {
    git(["init", "--quiet"], work, { GIT_DEFAULT_HASH: hash.length === 64 ? "sha256" : "sha1" });
    git(["fetch", "--quiet", "--depth=1", "--", remote.url, name], work, remote.env);
    // Someone may have pushed since the ref was listed, so the folder is named after the commit that really came.
    root = path.join(cache, git(["rev-parse", "FETCH_HEAD"], work));
    git(["-c", "core.autocrlf=false", "-c", "core.eol=lf", "checkout", "--quiet", "FETCH_HEAD"], work);
    fs.rmSync(path.join(work, ".git"), { recursive: true });
    fs.renameSync(work, root);
  } catch (error) {
    if (!tryStat(root)) throw error;
  } finally {
    fs.rmSync(work, { recursive: true, force: true });
  }
  return root;
}

/** A submodule is checked out as an empty folder, which git makes for nothing else. Its contracts would be missed. */
function refuseSubmodules(root: string, inside: string, url: string): void {
  if (!tryStat(path.join(root, ".gitmodules"))) return;
  const submodule = listFolder(root).folders.find(
    (folder) => fs.readdirSync(folder).length === 0 && overlapsSource(folder, path.resolve(root, inside)),
  );
  if (submodule === undefined) return;
  throw new GitError(
    `"${withSlashes(path.relative(root, submodule))}" in ${url} is a submodule, which is not fetched. Use its own repository as the source, or name a path that does not include it.`,
  );
}

export const gitSource: ContractSource = {
  name: "git",
  accepts: (source) => /^git(\+|:\/\/|@)|^(https?|ssh):\/\/(\S*@)?[^#]*\.git(#|$)/.test(source),
  fetch(source, { cwd, git: options }) {
    const remote = parseRemote(source, cwd, options);
    const root = checkOut(remote);
    const inside = remote.path ?? defaultPathIn(root);
    refuseSubmodules(root, inside, remote.url);
    return {
      path: inside,
      root,
      label: `${path.basename(remote.url, ".git")}#${remote.ref ?? "HEAD"}:`,
    };
  },
};
