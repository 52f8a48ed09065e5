import { spawnSync } from "node:child_process";
import fs from "node:fs";
import http from "node:http";
import { describe, expect, test } from "vitest";
import { mocoz, report, start } from "../support/cli.js";
import { commit, git, remote, repository } from "../support/git.js";
import { project, write } from "../support/project.js";
import { call, listening } from "../support/servers.js";

const named = (description) => [{ description, request: { uri: `/${description}` }, response: {} }];
const descriptions = async (source, env) =>
  (await report(project(), ["check", source], env)).results.map(({ description }) => description);
const filesIn = (url, ref = "main") => git(url, "ls-tree", "-r", "--name-only", ref).split("\n");

/** Serves a bare repository over HTTP, through git's own backend, to one user. */
function gitServer(folder, credentials) {
  const server = http.createServer(async (request, response) => {
    if (request.headers.authorization !== `Basic ${Buffer.from(credentials).toString("base64")}`)
      return response.writeHead(401, { "WWW-Authenticate": "Basic" }).end();
    const [PATH_INFO, QUERY_STRING = ""] = request.url.split("?");
    const env = {
      ...process.env,
      GIT_PROJECT_ROOT: folder,
      GIT_HTTP_EXPORT_ALL: "1",
      REMOTE_USER: "u",
      PATH_INFO,
      QUERY_STRING,
      REQUEST_METHOD: request.method,
      CONTENT_TYPE: request.headers["content-type"] ?? "",
    };
    const { stdout } = spawnSync("git", ["http-backend"], { env, input: Buffer.concat(await request.toArray()) });
    const split = stdout.indexOf("\r\n\r\n");
    response
      .writeHead(
        200,
        String(stdout.subarray(0, split))
          .split("\r\n")
          .flatMap((line) => line.split(": ")),
      )
      .end(stdout.subarray(split + 4));
  });
  return listening(server);
}

describe("as a source", () => {
  test("a branch, tag or commit is chosen, and the cache follows new commits", async () => {
    const repo = repository({ "contracts/c.json": named("first") });
    const first = git(repo, "rev-parse", "HEAD");
    git(repo, "tag", "--annotate", "v1", "--message", "v1");
    git(repo, "branch", "old");
    const env = { MOCOZ_CACHE_DIR: project() };
    expect(await descriptions(`git+file://${repo}`, env)).toEqual(["first"]);
    commit(repo, { "contracts/c.json": named("second") });
    expect(await descriptions(`git+file://${repo}`, env)).toEqual(["second"]);
    for (const ref of ["old", "v1", first])
      expect(await descriptions(`git+file://${repo}#${ref}:contracts/c.json`, env)).toEqual(["first"]);
    expect(await descriptions(`git://file://${repo}`, { ...env, MOCOZ_GIT_BRANCH: "old" })).toEqual(["first"]);
  });

  test("a password is used, and is neither printed nor left on disk", async () => {
    const repo = remote({ "contracts/c.json": named("a") });
    const url = `${await gitServer(`${repo}/..`, "ann:p@ss-secret")}/shop.git`;
    const [cwd, cache] = [project({ "contracts/new.json": named("b") }), project()];
    const env = { MOCOZ_CACHE_DIR: cache, MOCOZ_GIT_USERNAME: "ann", MOCOZ_GIT_PASSWORD: "p@ss-secret" };
    const inUrl = (password) => `git+${url.replace("//", `//ann:${password}@`)}`;
    const results = [
      await mocoz(cwd, ["check", `git+${url}`, "--reporter", "json"], env),
      await mocoz(cwd, ["publish", "contracts", "--to", url], env),
      await mocoz(cwd, ["check", inUrl("p%40ss-secret"), "--reporter", "json"], { MOCOZ_CACHE_DIR: cache }),
      await mocoz(cwd, ["check", inUrl("wrong-secret")], { MOCOZ_CACHE_DIR: cache }),
      await mocoz(cwd, ["check", `${inUrl("p%40ss-secret")}#main:gone`], { MOCOZ_CACHE_DIR: cache }),
    ];
    expect(results.map(({ code }) => code)).toEqual([0, 0, 0, 2, 2]);
    expect(JSON.stringify(results)).not.toContain("secret");
    expect(spawnSync("grep", ["-rlE", `secret|${btoa("ann:p@ss-secret")}`, cache]).status).toBe(1);
  });

  test("nothing in a source reaches a shell, or git as an option", async () => {
    const [cwd, repo] = [project(), remote({ "contracts/c.json": [] })];
    for (const source of [
      `git+file://${repo}#--upload-pack=touch pwned`,
      "git+--upload-pack=touch pwned",
      `git+file://${repo};touch pwned`,
      "git+ext::sh -c touch% pwned",
    ]) {
      expect((await mocoz(cwd, ["check", source], { MOCOZ_CACHE_DIR: project() })).code).toBe(2);
    }
    expect(fs.readdirSync(cwd)).toEqual([]);
  });

  test("its contracts cannot read or write outside it", async () => {
    const cwd = project({ "secret.txt": "SECRET", "secret.json": named("SECRET") });
    const responses = [
      { file: `${cwd}/secret.txt` },
      { file: `${"../".repeat(20)}${cwd}/secret.txt` },
      { file: "secret.txt" },
      { file: "link.txt" },
      { record: { group: "g", tape: `${cwd}/tape.json` } },
    ];
    const repo = repository({
      "contracts/c.json": [
        ...responses.map((response, index) => ({ request: { uri: `/${index}` }, response })),
        { mount: { dir: cwd, uri: "/m" } },
      ],
      "settings.json": [{ include: `${cwd}/secret.json` }],
    });
    fs.symlinkSync(`${cwd}/secret.txt`, `${repo}/link.txt`);
    commit(repo);
    const env = { MOCOZ_CACHE_DIR: project() };
    const { url } = await start(cwd, ["serve", `git+file://${repo}`], env);
    for (const path of [...responses.keys(), "m/secret.txt"])
      expect(await call(url, `/${path}`)).toMatchObject({ status: 400, text: expect.not.stringContaining("SECRET") });
    expect(fs.existsSync(`${cwd}/tape.json`)).toBe(false);
    expect((await mocoz(cwd, ["check", `git+file://${repo}#main:settings.json`], env)).stderr).toContain(
      "is outside its source",
    );
  });
});

describe("the user's own git", () => {
  const basic = (credentials) => `Authorization: Basic ${btoa(credentials)}`;

  test.each([
    ["are used for listing and for fetching", basic("ann:right"), {}],
    [
      "give way to credentials that are given",
      basic("bob:wrong"),
      { MOCOZ_GIT_USERNAME: "ann", MOCOZ_GIT_PASSWORD: "right" },
    ],
  ])("the credentials of a CI checkout %s", async (_, header, env) => {
    const origin = await gitServer(`${remote({ "contracts/c.json": named("a") })}/..`, "ann:right");
    const cwd = repository({ "contracts/b.json": named("b") });
    git(cwd, "config", `http.${origin}/.extraheader`, header);
    const run = (...args) => mocoz(cwd, args, { MOCOZ_CACHE_DIR: `${cwd}/.cache`, ...env });
    expect(await run("check", `${origin}/shop.git`)).toMatchObject({ code: 0, stderr: "" });
    expect((await run("publish", "--to", `${origin}/shop.git`)).stdout).toContain("Published 1 file");
  });

  test("a push between listing and fetching does not get the older commit's place in the cache", async () => {
    const repo = repository({ "contracts/c.json": named("first") });
    const first = git(repo, "rev-parse", "HEAD");
    commit(repo, { "contracts/c.json": named("second") });
    const second = git(repo, "rev-parse", "HEAD");
    git(repo, "update-ref", "refs/heads/main", first);
    const real = spawnSync("sh", ["-c", "command -v git"], { encoding: "utf8" }).stdout.trim();
    const bin = project({
      git: `#!/bin/sh\n[ "$1" = fetch ] && ${real} -C ${repo} update-ref refs/heads/main ${second}\nexec ${real} "$@"\n`,
    });
    fs.chmodSync(`${bin}/git`, 0o755);
    const env = { MOCOZ_CACHE_DIR: project() };
    expect(await descriptions(`git+file://${repo}`, { ...env, PATH: `${bin}:${process.env.PATH}` })).toEqual([
      "second",
    ]);
    expect(await descriptions(`git+file://${repo}#${first}`, env)).toEqual(["first"]);
  });

  test("a repository with SHA-256 is published to and read, from its first commit", async () => {
    const cwd = project({ "contracts/a.json": named("a") });
    git(cwd, "init", "--bare", "--object-format=sha256", "--initial-branch=main", "new.git");
    for (const description of ["a", "b"]) {
      write(cwd, { "contracts/a.json": named(description) });
      expect((await mocoz(cwd, ["publish", "--to", "new.git#main"])).stderr).toBe("");
      expect(await descriptions(`git+${cwd}/new.git`, { MOCOZ_CACHE_DIR: project() })).toEqual([description]);
    }
  });

  test("an empty XDG_CACHE_HOME means the usual cache, and not the working folder", async () => {
    const [cwd, HOME] = [project(), project()];
    await mocoz(cwd, ["check", `git+file://${remote({ "c.json": named("a") })}`], { HOME, XDG_CACHE_HOME: "" });
    expect([fs.readdirSync(cwd), fs.readdirSync(`${HOME}/.cache`)]).toEqual([[], ["mocoz"]]);
  });

  test.each([
    ["with a slash", ["check", "git+http://ci:hun/ter2@127.0.0.1:1/c.git"]],
    ["with a number sign", ["check", "http://ci:hun#ter2@127.0.0.1:1/c.git#main"]],
    ["that starts like a port", ["check", "git+http://127.0.0.1:1/ter2@127.0.0.1:1/c.git"]],
    ["as a token", ["publish", "--to", "http://hunter2@127.0.0.1:1/c.git"]],
    ["in an address that is no source", ["check", "ftp://ci:hunter2@127.0.0.1:1/c"]],
  ])("a password %s is not printed", async (_, args) => {
    const result = await mocoz(project({ "contracts/a.json": named("a") }), args);
    expect([result.code, /ter2/.test(result.stdout + result.stderr)]).toEqual([2, false]);
  });

  test("nor is it in the summary of diff, or in an error of publish", async () => {
    const origin = await gitServer(`${remote({ "contracts/c.json": [] })}/..`, "ann:hunter2");
    const source = `${origin.replace("//", "//ann:hunter2@")}/shop.git`;
    const [cwd, env] = [project({ "contracts/a.json": named("a") }), { MOCOZ_CACHE_DIR: project() }];
    expect((await mocoz(cwd, ["diff", source, "contracts"], env)).stdout).toContain("//ann:***@127.0.0.1");
    expect((await mocoz(cwd, ["publish", source, "--to", "x.git"], env)).stderr).toContain("//ann:***@127.0.0.1");
  });
});

describe("contracts in a submodule", () => {
  const order = (json) => [{ description: "order", request: { uri: "/order" }, response: { json } }];
  function withSubmodule() {
    const cwd = repository({ "own/a.json": named("own") });
    const shared = repository({ "a.json": order({ id: 1, sku: "A" }) });
    git(cwd, "-c", "protocol.file.allow=always", "submodule", "add", shared, "contracts");
    commit(cwd);
    return cwd;
  }

  test("are read from a revision, or refused if the submodule is not checked out", async () => {
    const cwd = withSubmodule();
    write(cwd, { "contracts/a.json": order({ id: 1 }) });
    const diff = () => mocoz(cwd, ["diff", "git:main", "contracts"]);
    expect(await diff()).toMatchObject({ code: 1, stdout: expect.stringContaining("$.sku may now be absent") });
    git(cwd, "submodule", "deinit", "--force", "contracts");
    expect(await diff()).toMatchObject({ code: 2, stderr: expect.stringContaining('"contracts" is a submodule') });
    expect((await mocoz(cwd, ["diff", "git:main", "own"])).code).toBe(0);
  });

  test("of another repository are neither read as nothing nor published as nothing", async () => {
    const [url, env] = [`git+file://${withSubmodule()}`, { MOCOZ_CACHE_DIR: project() }];
    const cwd = project({ "contracts/a.json": named("a") });
    for (const args of [
      ["diff", url, "contracts"],
      ["check", `${url}#main:**/*.json`],
      ["publish", "--to", `${url}#next`],
    ])
      expect(await mocoz(cwd, args, env)).toMatchObject({ code: 2, stderr: expect.stringContaining("is a submodule") });
    expect(await descriptions(`${url}#main:own`, env)).toEqual(["own"]);
  });
});

describe("publish", () => {
  test.each([
    ["HEAD", 0],
    ["refs/heads/main", 0],
    ["v1", 2],
    ["refs/tags/v1", 2],
    ["origin/main", 2],
    ["main~1", 2],
  ])("to #%s makes no odd branch", async (ref, code) => {
    const url = remote({ README: "x" });
    git(url, "tag", "v1");
    const result = await mocoz(project({ "contracts/a.json": named("a") }), ["publish", "--to", `${url}#${ref}`]);
    expect([result.code, git(url, "branch", "--format=%(refname)")]).toEqual([code, "refs/heads/main"]);
    expect(filesIn(url).includes("contracts/a.json")).toBe(code === 0);
  });

  test("body files keep their line ends, whatever git is told about text", async () => {
    const url = remote({ ".gitattributes": "*.csv text=auto\n" });
    const cwd = project({ "contracts/a.json": named("a"), "contracts/b.txt": "a\r\nb", "contracts/c.csv": "a\r\nb" });
    const env = { GIT_CONFIG_COUNT: "1", GIT_CONFIG_KEY_0: "core.autocrlf", GIT_CONFIG_VALUE_0: "true" };
    await mocoz(cwd, ["publish", "--to", url], env);
    for (const name of ["b.txt", "c.csv"]) expect(git(url, "show", `main:contracts/${name}`)).toBe("a\r\nb");
  });

  test("it commits and pushes, keeps other files unless told, and refuses contracts that do not load", async () => {
    const [url, cwd] = [
      remote({ "contracts/theirs.json": [], README: "x" }),
      project({ "contracts/a/b.json": named("a") }),
    ];
    const publish = (...flags) => mocoz(cwd, ["publish", "contracts", "--to", `file://${url}`, ...flags]);
    expect((await publish("-m", "Add a")).stdout).toMatch(/^Published 1 file to main/);
    expect([filesIn(url), git(url, "log", "-1", "--format=%s")]).toEqual([
      ["README", "contracts/a/b.json", "contracts/theirs.json"],
      "Add a",
    ]);
    expect((await publish()).stdout).toContain("is up to date");
    await publish("--prune");
    expect(filesIn(url)).toEqual(["README", "contracts/a/b.json"]);
    write(cwd, { "contracts/broken.json": "[{" });
    expect([(await publish()).code, filesIn(url).length]).toEqual([2, 2]);
  });

  test("to a new branch and path of an empty repository", async () => {
    const cwd = project({ "contracts/a.json": named("a") });
    git(cwd, "init", "--bare", "empty.git");
    expect((await mocoz(cwd, ["publish", "--to", "empty.git#team:shop/web"])).code).toBe(0);
    expect(filesIn(`${cwd}/empty.git`, "team")).toEqual(["shop/web/a.json"]);
  });

  test("when someone else pushes first, it tries again on top of them, and never forces", async () => {
    const [url, cwd] = [remote({ README: "x" }), project({ "contracts/a.json": named("a") })];
    const rival = project();
    git(rival, "clone", url, ".");
    // A hook of the publishing commit lets the rival push between its clone and its push, three times.
    const race = `unset GIT_DIR GIT_INDEX_FILE GIT_CONFIG_COUNT; cd ${rival}; n=$(ls | wc -l); [ $n -gt 3 ] || { touch $n; git add .; git -c user.name=r -c user.email=r@localhost commit -qm r; git push -q; }`;
    write(cwd, { "hooks/post-commit": `#!/bin/sh\n${race}\n` });
    fs.chmodSync(`${cwd}/hooks/post-commit`, 0o755);
    const env = { GIT_CONFIG_COUNT: "1", GIT_CONFIG_KEY_0: "core.hooksPath", GIT_CONFIG_VALUE_0: `${cwd}/hooks` };
    const publish = (attempts) =>
      mocoz(cwd, ["publish", "--to", `file://${url}`, "--attempts", attempts, "--retry-wait", "1"], env);
    expect(await publish("2")).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("pushed first in each of 2 attempts"),
    });
    expect((await publish("2")).code).toBe(0);
    expect(filesIn(url)).toEqual(["1", "2", "3", "README", "contracts/a.json"]);
  });
});
