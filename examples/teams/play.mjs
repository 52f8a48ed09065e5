// Runs the commands that three teams' CI jobs would run, on a registry in a temporary folder.
import { spawnSync } from "node:child_process";
import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";

const cwd = fileURLToPath(new URL(".", import.meta.url));
const registry = fs.mkdtempSync(path.join(os.tmpdir(), "mocoz-teams-"));
process.on("exit", () => fs.rmSync(registry, { recursive: true, force: true }));
const env = { ...process.env, MOCOZ_REGISTRY: registry, MOCOZ_BRANCH: "main" };

function mocoz(exitCode, ...args) {
  console.log(`\n$ mocoz ${args.map((arg) => (/[ $]/.test(arg) ? `'${arg}'` : arg)).join(" ")}`);
  const { status } = spawnSync(process.execPath, ["../../dist/cli.js", ...args], { cwd, env, stdio: "inherit" });
  if (status !== exitCode) throw new Error(`The command ended with ${status}, and not with ${exitCode}.`);
}

const [YES, NO] = [0, 1];
const say = (text) => console.log(`\n\n# ${text}`);
const inProduction = (app, version) => ["--app", app, "--app-version", version, "--environment", "production"];
const publish = (app, version) =>
  mocoz(0, "publish", `${app}-${version}`, "--consumer", app, "--provider", "orders", "--app-version", version);
const verify = (version) =>
  mocoz(
    0,
    "verify",
    "--provider",
    "orders",
    "--app-version",
    version,
    "--start",
    `node orders.mjs ${version}`,
    "--publish",
  );
const canIDeploy = (answer, app, version) => mocoz(answer, "can-i-deploy", ...inProduction(app, version));
const deploy = (app, version) => mocoz(0, "record-deployment", ...inProduction(app, version));

say("Two consumers and their provider work together, and are in production.");
publish("web", "1");
publish("mobile", "1");
verify("1");
for (const app of ["orders", "web", "mobile"]) deploy(app, "1");

say("web wants something new. Its contract is pending, so the provider's build stays green.");
publish("web", "2");
verify("1");

say("But web may not deploy yet.");
canIDeploy(NO, "web", "2");

say("mobile stops showing the coupon. It needs less than before, so it may deploy without a new run of the provider.");
publish("mobile", "2");
canIDeploy(YES, "mobile", "2");

say("The provider ships the feature.");
verify("2");
canIDeploy(YES, "orders", "2");
deploy("orders", "2");

say("Now web may deploy.");
canIDeploy(YES, "web", "2");
deploy("web", "2");

say("A rollback of the provider would break web, and is refused.");
canIDeploy(NO, "orders", "1");

say("The coupon cannot be removed yet, because the deployed mobile app still shows it.");
mocoz(0, "who-uses", "--provider", "orders", "GET /orders/{id}", "$.coupon");
mocoz(0, "status");
