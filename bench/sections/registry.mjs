import { execFileSync } from "node:child_process";
import crypto from "node:crypto";
import fs from "node:fs";
import http from "node:http";
import path from "node:path";
import { inTurns, judged, table, whole } from "../support/measure.mjs";
import { inBench, scratchFile, timed } from "../support/processes.mjs";

const APPS = 100;
const CONTRACTS = 20;
/** The application that is asked about has this many providers, and as many consumers. */
const NEIGHBOURS = 5;
const ROUNDS = 15;

const mocoz = (...args) => timed([process.execPath, inBench("../dist/cli.js"), ...args]);
const newFolder = () => path.dirname(scratchFile("empty", ""));
const hash = (text) => crypto.hash("sha256", text).slice(0, 32);
const folderName = (name) => `${name.slice(0, 20)}-${hash(JSON.stringify(name)).slice(0, 16)}`;

const contractsFile = (json) =>
  scratchFile(
    "contracts.json",
    Array.from({ length: CONTRACTS }, (_, index) => ({
      description: `r${index}`,
      request: { method: "get", uri: `/r${index}` },
      response: { json },
      verify: { necessity: true },
    })),
  );

/** The present state is made by the real commands. Version "less" of app0 drops a field from every contract. */
async function createPresent(registry) {
  const run = (...args) => mocoz(...args, "--registry", registry);
  const at = (version) => ["--app-version", version, "--branch", "main"];
  const names = (first) => Array.from({ length: NEIGHBOURS }, (_, index) => `app${first + index}`);
  const [providers, consumers] = [names(1), names(1 + NEIGHBOURS)];
  const publish = (consumer, provider, version, json) =>
    run("publish", contractsFile(json), "--consumer", consumer, "--provider", provider, ...at(version));
  const server = http.createServer((_, response) => {
    response.writeHead(200, { "content-type": "application/json" }).end('{"id":1,"sku":"A"}');
  });
  await new Promise((listening) => server.listen(0, "127.0.0.1", listening));
  const verify = (app, version) =>
    run(
      "verify",
      "--provider",
      app,
      "--publish",
      "--base-url",
      `http://127.0.0.1:${server.address().port}`,
      ...at(version),
    );
  for (const consumer of consumers) await publish(consumer, "app0", "now", { id: 1, sku: "A" });
  for (const provider of providers) await publish("app0", provider, "now", { id: 1, sku: "A" });
  for (const app of [...providers, "app0"]) await verify(app, "now");
  for (const provider of providers) await publish("app0", provider, "less", { id: 1 });
  await verify("app0", "less");
  server.close();
  for (const app of ["app0", ...providers, ...consumers])
    await run("record-deployment", "--app", app, "--app-version", "now", "--environment", "production");
}

/** The history is written directly in the documented layout. Each old version has contracts and results. */
function addHistory(registry, versions) {
  const write = (file, value) => {
    fs.mkdirSync(path.dirname(path.join(registry, file)), { recursive: true });
    fs.writeFileSync(path.join(registry, file), JSON.stringify(value, null, 2));
  };
  const [bucket] = fs.readdirSync(path.join(registry, "sets"));
  const [file] = fs.readdirSync(path.join(registry, "sets", bucket));
  const template = JSON.parse(fs.readFileSync(path.join(registry, "sets", bucket, file), "utf8"));
  let set;
  for (let index = 0; index < versions; index++) {
    const [app, version] = [`app${index % APPS}`, hash(String(index))];
    // One version in ten changes its contracts.
    if (index % 10 === 0) {
      const changed = { ...template, options: { env: version } };
      set = hash(JSON.stringify(changed));
      write(`sets/${set.slice(0, 2)}/${set}.json`, changed);
    }
    const appFolder = `apps/${folderName(app)}`;
    if (!fs.existsSync(path.join(registry, appFolder))) {
      write(`${appFolder}/app/1.json`, { name: app, providers: [], consumers: [] });
      const deployment = { environment: "production", app, versions: [version] };
      write(`environments/${folderName("production")}/${folderName(app)}/1.json`, deployment);
    }
    const folder = `${appFolder}/versions/${folderName(version).slice(-2)}/${folderName(version)}`;
    const publications = [{ provider: "app1", set, branches: [] }];
    write(`${folder}/publications/1.json`, { app, version, publications });
    const results = template.contracts.map(({ id }) => ({ id, status: "passed", set }));
    write(`${folder}/results/1.json`, { app, version, results });
  }
}

function toRepository(registry) {
  const remote = newFolder();
  const git = (...args) =>
    execFileSync("git", ["-c", "user.name=bench", "-c", "user.email=bench@localhost", "-c", "gc.auto=0", ...args], {
      cwd: registry,
      env: { ...process.env, GIT_DIR: remote },
    });
  git("init", "--quiet", "--bare", "--initial-branch=main");
  git("-c", "core.bigFileThreshold=1", "--work-tree=.", "add", "--all");
  git("--work-tree=.", "commit", "--quiet", "--message=History");
  git("repack", "--quiet", "-a", "-d");
  return `git+file://${remote}`;
}

export async function registry() {
  const present = newFolder();
  await createPresent(present);
  const [small, large] = [5_000, 50_000].map((versions) => {
    const folder = newFolder();
    fs.cpSync(present, folder, { recursive: true });
    addHistory(folder, versions);
    return { folder, repository: toRepository(folder) };
  });
  const ask = async (address, version, cache) => {
    const flags = ["--app", "app0", "--app-version", version, "--environment", "production", "--registry", address];
    const program = [process.execPath, inBench("../dist/cli.js"), "can-i-deploy", ...flags];
    return (await timed(program, { env: { MOCOZ_CACHE_DIR: cache } })).ms;
  };
  const rows = [];
  const cases = { Verified: "now", "Half of them covered": "less" };
  for (const [store, key] of Object.entries({ Folder: "folder", "git, warm cache": "repository" }))
    for (const [name, version] of Object.entries(cases)) {
      const cache = newFolder();
      const tasks = [small, large].map((each) => () => ask(each[key], version, cache));
      for (const task of tasks) await task();
      const [base, few, many] = await inTurns(ROUNDS, [async () => (await mocoz("version")).ms, ...tasks]);
      rows.push([
        store,
        name,
        whole(base),
        whole(few),
        whole(many),
        judged(many / base, "≤", 5),
        judged(many / few, "≤", 2),
      ]);
    }
  const cold = await inTurns(
    3,
    [small, large].map((each) => () => ask(each.repository, "now", newFolder())),
  );
  rows.push(["git, empty cache", "Verified", "", ...cold.map(whole), "", ""]);
  table(
    [
      "Store",
      "Contracts",
      "`mocoz version`, ms",
      "5,000 versions, ms",
      "50,000 versions, ms",
      "Times `version`",
      "Times a tenth",
    ],
    rows,
  );
}
