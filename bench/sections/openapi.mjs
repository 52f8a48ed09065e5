// OPENAPI_DOCUMENT names a large OpenAPI document in JSON, such as openapi.json of github.com/box/box-openapi.
import fs from "node:fs";
import path from "node:path";
import { inTurns, judged, median, table, whole } from "../support/measure.mjs";
import { startServer } from "../support/processes.mjs";
import { cli, installPeers, mocoz, node } from "../support/servers.mjs";
import { firstAnswer } from "./starting.mjs";

const PRISM = "node_modules/@stoplight/prism-cli/dist/index.js";

/** The first GET that needs no parameter and answers with JSON. */
function plainPath({ paths }) {
  const isPlain = ([key, { get, parameters = [] }]) =>
    !/[{#?]/.test(key) &&
    get?.responses?.[200]?.content?.["application/json"] &&
    [...parameters, ...(get.parameters ?? [])].every((parameter) => parameter.in && !parameter.required);
  return Object.entries(paths).find(isPlain)[0];
}

/** The time to the first answer. The memory after a second one, which must be a success, goes into `memory`. */
const costOf = (command, target, memory) => async () => {
  const server = await startServer(command, { path: target });
  // Prism answers 401 without a token, so its first answer is the cheaper one.
  const response = await fetch(server.url + target, { headers: { Authorization: "Bearer token" } });
  if (response.status !== 200) throw new Error(`GET ${target} answered ${response.status}: ${await response.text()}`);
  await response.json();
  memory.push(server.megabytes());
  await server.stop();
  return server.firstMs;
};

export async function openapi() {
  if (!process.env.OPENAPI_DOCUMENT) {
    console.log("Not measured: set OPENAPI_DOCUMENT to the path of a large OpenAPI document in JSON.");
    return;
  }
  installPeers();
  const file = path.resolve(process.env.OPENAPI_DOCUMENT);
  const document = JSON.parse(fs.readFileSync(file, "utf8"));
  const target = plainPath(document);
  const memory = { ours: [], prism: [] };
  const ours = (port) => cli("serve", file, "-q", "-p", port);
  const prism = (port) => node(PRISM, "mock", file, "--port", port, "--multiprocess=false", "--verboseLevel", "silent");
  const [floor, oursMs] = await inTurns(15, [firstAnswer(mocoz(1), 1), costOf(ours, target, memory.ours)]);
  const [prismMs] = await inTurns(5, [costOf(prism, target, memory.prism)]);
  const size = (fs.statSync(file).size / 1e6).toFixed(1);
  console.log(`${document.info.title}: ${size} MB, ${Object.keys(document.paths).length} paths. GET ${target}\n`);
  table(
    ["Server", "First answer, ms", "Times one contract", "Memory, MB"],
    [
      ["mocoz, one contract", whole(floor), "", ""],
      [
        "mocoz",
        whole(oursMs),
        judged(oursMs / floor, "≤", 5),
        judged(median(memory.ours), "≤", Math.floor(median(memory.prism))),
      ],
      ["Prism 5.14", whole(prismMs), (prismMs / floor).toFixed(0), whole(median(memory.prism))],
    ],
  );
}
