import fs from "node:fs";
import path from "node:path";
import { printable } from "../../json/snippet.js";
import { tryStat } from "../../load/files.js";
import { GitError, git, gitBytes, maskAddresses, tryGit } from "../../load/sources/git.js";
import { DEFAULT_BRANCH, type GitRemote, listRemoteRefs } from "../../load/sources/git-address.js";
import { branchOf } from "../../load/sources/git-publish.js";
import { gitCacheFolder } from "../../load/sources/git-remote.js";
import { temporaryFolder } from "../../load/temporary-folder.js";
import { writeFile } from "../../load/write-file.js";
import { UsageError } from "../../util/errors.js";
import { nodeCrypto, once } from "../../util/lazy.js";
import { GitObjects } from "./git-objects.js";
import { type FileChange, RegistryError, type RegistryStore } from "./store.js";

/** A push can fail while another one holds the branch, before that one has moved it. */
const MAX_UNEXPLAINED_FAILURES = 3;
/** The objects are shared with other processes, whose refs this one cannot see, so git must never clean them up. */
const NO_CLEAN_UP = "[gc]\nauto = 0\n[maintenance]\nauto = false\n";

const dataCommand = (text: string): string => `data ${Buffer.byteLength(text)}\n${text}\n`;

/**
 * A registry on a branch of a git repository. Only the newest commit is fetched, and nothing is checked out. Each write
 * is one commit, and is pushed without force.
 *
 * All processes of a user share one folder of objects. Each has its own refs in a temporary folder, so they never wait
 * for each other, and one that is killed leaves no lock behind.
 */
export class GitStore implements RegistryStore {
  readonly name: string;
  readonly #cache: string;
  readonly #prefix: string;
  readonly #objects: GitObjects;
  #branch: string | undefined;
  #commit: string | undefined;
  #unexplainedFailures = 0;

  constructor(readonly remote: GitRemote) {
    this.name = maskAddresses(remote.url);
    this.#cache = path.join(gitCacheFolder(remote.url), "registry");
    const parts = (remote.path ?? "").split("/").filter((part) => part !== "" && part !== ".");
    if (parts.some((part) => /^\.(\.|git)$|["\\\n]/i.test(part)))
      throw new UsageError(`A registry cannot be kept at the path "${remote.path}" of a repository.`);
    this.#prefix = parts.map((part) => `${part}/`).join("");
    this.#objects = new GitObjects(path.join(this.#cache, "read"), (input) =>
      this.#git(["cat-file", "--batch"], input),
    );
  }

  readonly #gitFolder = once((): string => {
    const folder = temporaryFolder();
    fs.mkdirSync(path.join(folder, "refs"));
    fs.mkdirSync(path.join(this.#cache, "objects"), { recursive: true });
    fs.writeFileSync(path.join(folder, "HEAD"), "ref: refs/heads/none\n");
    const format = this.#commit?.length === 64 ? "[extensions]\nobjectformat = sha256\n" : "";
    const config = `[core]\nrepositoryformatversion = 1\nbare = true\n${format}${NO_CLEAN_UP}`;
    fs.writeFileSync(path.join(folder, "config"), config);
    return folder;
  });

  #git(args: string[], input?: string): Buffer {
    const folder = this.#gitFolder();
    const env = { ...this.remote.env, GIT_DIR: folder, GIT_OBJECT_DIRECTORY: path.join(this.#cache, "objects") };
    return gitBytes(args, folder, env, input);
  }

  /** Tells git that a commit is complete here, and that its history is not. Other refs may still need the earlier lines. */
  #declare(commit: string): void {
    fs.appendFileSync(path.join(this.#gitFolder(), "shallow"), `${commit}\n`);
    fs.writeFileSync(path.join(this.#gitFolder(), "refs/known"), `${commit}\n`);
  }

  get #newestFile(): string {
    return path.join(this.#cache, "newest");
  }

  /** An empty repository names its default branch only to a clone. */
  #unbornBranch(): string {
    const folder = temporaryFolder();
    git(["clone", "--quiet", "--bare", "--depth=1", "--", this.remote.url, "."], folder, this.remote.env);
    return tryGit(["symbolic-ref", "--short", "HEAD"], folder) ?? "main";
  }

  #findTip(): string | undefined {
    const refs = listRemoteRefs(this.remote);
    const usual = ["main", "master"].find((name) => refs.has(`refs/heads/${name}`));
    this.#branch ??= branchOf(this.remote, refs) ?? refs.get(DEFAULT_BRANCH) ?? usual ?? this.#unbornBranch();
    return refs.get(`refs/heads/${this.#branch}`);
  }

  refresh(): void {
    try {
      this.#commit = this.#findTip();
      const known = tryStat(this.#newestFile) && fs.readFileSync(this.#newestFile, "utf8");
      if (this.#commit === undefined || this.#commit === known) return;
      if (known) this.#declare(known);
      const refspec = `+refs/heads/${this.#branch}:refs/fetched`;
      this.#git(["fetch", "--quiet", "--no-tags", "--depth=1", "--", this.remote.url, refspec]);
      // Someone may have pushed since the refs were listed.
      this.#commit = fs.readFileSync(path.join(this.#gitFolder(), "FETCH_HEAD"), "utf8").split("\t")[0] ?? "";
      writeFile(this.#newestFile, this.#commit);
    } catch (error) {
      if (!(error instanceof GitError)) throw error;
      throw new RegistryError(`Cannot reach the registry ${this.name}: ${error.message}`);
    }
  }

  #get(file: string): ReturnType<GitObjects["get"]> {
    return this.#commit === undefined ? undefined : this.#objects.get(this.#commit, this.#prefix + file);
  }

  read(file: string): string | undefined {
    const found = this.#get(file);
    return Buffer.isBuffer(found) ? found.toString() : undefined;
  }

  list(folder: string): string[] {
    const found = this.#get(folder);
    return found === undefined || Buffer.isBuffer(found) ? [] : [...found.keys()];
  }

  prefetch(files: readonly string[]): void {
    const located = files.map((file) => this.#prefix + file);
    if (this.#commit !== undefined) this.#objects.prefetch(this.#commit, located);
  }

  readonly #committer = once(
    (): string =>
      tryGit(["var", "GIT_COMMITTER_IDENT"], process.cwd())?.replace(/>[^>]*$/, ">") ?? "mocoz <mocoz@localhost>",
  );

  #createCommit(changes: readonly FileChange[], message: string): string {
    if (this.#commit !== undefined) this.#declare(this.#commit);
    const commands = [
      `commit refs/attempts/${nodeCrypto().randomUUID()}\nmark :1\ncommitter ${this.#committer()} now\n`,
      dataCommand(printable(message)),
      this.#commit === undefined ? "" : `from ${this.#commit}\n`,
      ...changes.flatMap(({ file, content, replaces }) => [
        ...replaces.map((old) => `D ${this.#prefix}${old}\n`),
        `M 100644 inline ${this.#prefix}${file}\n${dataCommand(content)}`,
      ]),
      "\nget-mark :1\ndone\n",
    ];
    return this.#git(["fast-import", "--quiet", "--done", "--date-format=now"], commands.join("")).toString().trim();
  }

  write(changes: readonly FileChange[], message: string): "stored" | "overtaken" {
    const commit = this.#createCommit(changes, message);
    try {
      this.#git(["push", "--quiet", "--", this.remote.url, `${commit}:refs/heads/${this.#branch}`]);
    } catch (error) {
      if (!(error instanceof GitError)) throw error;
      const hasMoved = /\((fetch first|non-fast-forward)\)/.test(error.message) || this.#findTip() !== this.#commit;
      if (hasMoved || ++this.#unexplainedFailures < MAX_UNEXPLAINED_FAILURES) return "overtaken";
      throw new RegistryError(`Cannot write to the registry ${this.name}: ${error.message}`);
    }
    this.#commit = commit;
    writeFile(this.#newestFile, commit);
    return "stored";
  }
}
