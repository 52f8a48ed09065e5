// Verifies messages with Pact and with mocoz, each against a pact that the other wrote.
import assert from "node:assert/strict";
import fs from "node:fs";
import path from "node:path";
import { scratchFile, startServer, timed } from "../../support/processes.mjs";
import { cli, node, serving } from "../../support/servers.mjs";

const pactJs = (...args) => node("agreement/pact/message-side.mjs", ...args);

const HTTP = { description: "reads", request: { method: "get", uri: "/" }, response: { json: { id: 1 } } };
const MESSAGE = {
  description: "paid",
  message: { headers: { type: "paid" }, json: { id: 1, sku: "A-1", total: 9.5, lines: [{ count: 1 }] } },
  verify: {
    necessity: true,
    match: {
      "$.id": "integer",
      "$.sku": { matches: "[A-Z]-\\d+" },
      "$.total": "number",
      "$.lines": ["like", { minItems: 1 }],
    },
  },
};

const json = { id: 7, sku: "Z-9", total: 1.25, lines: [{ count: 3 }, { count: 4 }], extra: true };
const headers = { type: "paid", trace: "1" };
/** Only the first is right. */
const SENT = {
  "other values": { json, headers },
  "a wrong type": { json: { ...json, id: "7" }, headers },
  "a broken pattern": { json: { ...json, sku: "z" }, headers },
  "a missing field": { json: { ...json, total: undefined }, headers },
  "an empty array": { json: { ...json, lines: [] }, headers },
  "a wrong header": { json, headers: { type: "sent" } },
  "a header in another case": { json, headers: { Type: "paid" } },
};

/** Pact verifies `pact`, and mocoz verifies `source`. Each must pass the right message, and fail all the others. */
async function compareVerdicts(pact, source, url) {
  for (const [index, [name, message]] of Object.entries(SENT).entries()) {
    const text = JSON.stringify(message);
    const config = scratchFile("mocoz.config.mjs", `export default { messages: { paid: () => (${text}) } };`);
    const theirs = await timed(pactJs("verify", pact, text, url), { mayFail: true });
    const ours = await timed(cli("verify", source, "--base-url", url, "--config", config, "--strict"), {
      mayFail: true,
    });
    assert.match(theirs.output, /Verifying a pact/);
    assert.deepEqual(
      [theirs.code === 0, ours.code === 0],
      [index === 0, index === 0],
      `${name}\n${theirs.output}\n${ours.output}`,
    );
  }
}

export async function messagesAgreeWithPact() {
  const provider = await startServer(serving([HTTP]), { path: "/" });
  const count = Object.keys(SENT).length;
  for (const [version, contracts] of Object.entries({ V3: [MESSAGE], V4: [MESSAGE, HTTP] })) {
    const [source, ours] = [scratchFile("contracts.json", contracts), scratchFile("pact.json", "")];
    await timed(cli("convert", source, "--to", "pact", "--output", ours, "--force"));
    await compareVerdicts(ours, source, provider.url);
    console.log(`Pact judges ${count} messages against a ${version} pact of ours as we do.`);

    const folder = path.dirname(scratchFile("README", ""));
    await timed(pactJs("write", folder, version));
    const theirs = path.join(
      folder,
      fs.readdirSync(folder).find((name) => name.endsWith(".json")),
    );
    await compareVerdicts(theirs, theirs, provider.url);
    console.log(`We judge ${count} messages against a ${version} pact that Pact wrote as Pact does.`);
  }
  await provider.stop();
}
