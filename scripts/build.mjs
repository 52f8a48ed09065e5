// Bundles the source into dist/: a few files start faster than a hundred.
import { execFileSync } from "node:child_process";
import fs from "node:fs";
import { createRequire } from "node:module";
import { fileURLToPath } from "node:url";
import { Ajv } from "ajv";
import standaloneCode from "ajv/dist/standalone/index.js";
import { build, transform } from "esbuild";

process.chdir(fileURLToPath(new URL("..", import.meta.url)));
fs.rmSync("dist", { recursive: true, force: true });
fs.mkdirSync("dist/page", { recursive: true });

async function compileSchema() {
  const { code } = await transform(fs.readFileSync("src/formats/moco/schema.ts", "utf8"), { loader: "ts" });
  const { contractSchema } = await import(`data:text/javascript,${encodeURIComponent(code)}`);
  const shipped = JSON.stringify(contractSchema, null, 2);
  fs.writeFileSync("dist/schema.json", `${shipped}\n`);

  const schema = JSON.parse(shipped, (key, value) =>
    key === "description" && typeof value === "string" ? undefined : value,
  );
  const ajv = new Ajv({
    code: { source: true, esm: true },
    strictTypes: false,
    inlineRefs: false,
    messages: false,
    verbose: true,
  });
  ajv.addSchema(schema, "file");
  const validators = standaloneCode(ajv, { contract: "file#/$defs/contract", setting: "file#/$defs/setting" });
  const names = ["contract", "setting", "request", "response", "verify"];
  const keys = Object.fromEntries(names.map((name) => [name, Object.keys(schema.$defs[name].properties)]));
  fs.writeFileSync(
    "src/formats/moco/validator.generated.js",
    `${validators}\nexport const keysByDefinition = ${JSON.stringify(keys)};\n`,
  );
}

await compileSchema();
const { version } = JSON.parse(fs.readFileSync("package.json", "utf8"));
await build({
  entryPoints: { cli: "src/cli/main.ts", index: "src/index.ts", dsl: "src/dsl/index.ts", vitest: "src/vitest.ts" },
  outdir: "dist",
  bundle: true,
  splitting: true,
  format: "esm",
  platform: "node",
  target: "node20",
  packages: "external",
  define: { MOCOZ_VERSION: JSON.stringify(version) },
});
fs.chmodSync("dist/cli.js", 0o755);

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
