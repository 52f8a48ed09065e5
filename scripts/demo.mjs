// Verifies the example provider, and then the same provider with a fault. It fails unless the fault is caught.
import { spawnSync } from "node:child_process";

function verify(title, flags) {
  const start = `npx jiti examples/orders/server.ts${flags}`;
  console.log(`\n${title}\n$ mocoz verify contracts --start "${start}"\n`);
  const args = ["dist/cli.js", "verify", "contracts", "--start", start];
  return spawnSync(process.execPath, args, { cwd: new URL("..", import.meta.url), stdio: "inherit" }).status;
}

if (verify("The order service keeps its contracts.", "") !== 0) process.exit(1);
if (verify("Now it has a cache, which a delete does not clear.", " --stale-cache") !== 1) process.exit(1);
console.log("\nThat failure was meant. The contracts are in contracts/, and both sides' code in examples/orders/.");
