// npm run bench [-- SECTION…]
import os from "node:os";
import { agreement } from "./sections/agreement.mjs";
import { gate } from "./sections/gate.mjs";
import { graphql } from "./sections/graphql.mjs";
import { growth } from "./sections/growth.mjs";
import { openapi } from "./sections/openapi.mjs";
import { peers } from "./sections/peers.mjs";
import { registry } from "./sections/registry.mjs";
import { rules } from "./sections/rules.mjs";
import { serving } from "./sections/serving.mjs";
import { soak } from "./sections/soak.mjs";
import { starting } from "./sections/starting.mjs";
import { streaming } from "./sections/streaming.mjs";
import { varying } from "./sections/varying.mjs";
import { verifying } from "./sections/verifying.mjs";
import { workloads } from "./sections/workloads.mjs";
import { needs } from "./support/processes.mjs";

const SECTIONS = {
  starting,
  serving,
  graphql,
  growth,
  workloads,
  verifying,
  rules,
  varying,
  gate,
  registry,
  openapi,
  streaming,
  soak,
  peers,
  agreement,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(SECTIONS);
const unknown = names.find((name) => !Object.hasOwn(SECTIONS, name));
if (unknown) {
  console.error(`There is no section "${unknown}". There are: ${Object.keys(SECTIONS).join(", ")}.`);
  process.exit(2);
}
if (names.some((name) => ["serving", "graphql", "soak", "peers"].includes(name))) needs("wrk");
console.log(`Node ${process.version}, ${os.availableParallelism()} cores of ${os.cpus()[0].model}, ${os.type()}`);
for (const name of names) {
  console.log(`\n## ${name}\n`);
  await SECTIONS[name]();
}
