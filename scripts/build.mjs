// Bundles the source into dist/: a few files start faster than a hundred.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { build } from "esbuild";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
fs.rmSync("dist", { recursive: true, force: true });
fs.mkdirSync("dist/page", { recursive: true });

// The contract schema, for editors.
const schemaModule = new URL("../dist/schema.mjs", import.meta.url);
const bundling = { bundle: true, format: "esm", platform: "node", packages: "external" };
await build({ ...bundling, entryPoints: ["src/formats/moco/schema.ts"], outfile: fileURLToPath(schemaModule) });
const { contractSchema } = await import(schemaModule);
fs.rmSync(schemaModule);
fs.writeFileSync("dist/schema.json", `${JSON.stringify(contractSchema, null, 2)}\n`);

const { version } = JSON.parse(fs.readFileSync("package.json", "utf8"));
await build({
  entryPoints: {
    cli: "src/cli/main.ts",
    index: "src/index.ts",
    dsl: "src/dsl/index.ts",
    vitest: "src/vitest.ts",
    download: "src/load/sources/download-main.ts",
    "record-writer": "src/record/writer-main.ts",
  },
  outdir: "dist",
  ...bundling,
  splitting: true,
  target: "node20",
  // Less text to parse at each start. Names are kept, for stack traces.
  minifyWhitespace: true,
  minifySyntax: true,
  lineLimit: 160,
  define: { MOCOZ_VERSION: JSON.stringify(version) },
});
fs.chmodSync("dist/cli.js", 0o755);

// For Jest, whose `require` takes no ES module. Node's own goes by "module-sync" in package.json.
fs.copyFileSync("src/testing/require.cjs", "dist/require.cjs");
for (const [name, types] of Object.entries({ index: "index", dsl: "dsl/index" })) {
  fs.writeFileSync(`dist/${name}.cjs`, `module.exports = require("./require.cjs")("./${name}.js");\n`);
  const note = "// @ts-ignore Only a recent TypeScript knows that an ES module can be required.";
  fs.writeFileSync(`dist/${name}.d.cts`, `${note}\nexport * from "./types/${types}.js";\n`);
}

await build({
  entryPoints: ["src/page/main.ts", "src/page/style.css"],
  outdir: "dist/page",
  bundle: true,
  format: "esm",
});
fs.copyFileSync("src/page/index.html", "dist/page/index.html");

if (!process.argv.includes("--no-types")) {
  const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
  execFileSync(process.execPath, [tsc, "--emitDeclarationOnly", "--noCheck"], { stdio: "inherit" });
}
