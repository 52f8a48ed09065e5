// Compiles the contract schema with ajv, so that no run has to.
import fs from "node:fs";
import { Ajv } from "ajv";
import standaloneCode from "ajv/dist/standalone/index.js";
import { build, transform } from "esbuild";

/** Writes the schema for editors, and the loader's validators. */
export async function writeValidators() {
  const entryPoints = ["src/formats/moco/schema.ts"];
  const outfile = new URL("../dist/schema.mjs", import.meta.url);
  await build({
    entryPoints,
    bundle: true,
    format: "esm",
    platform: "node",
    packages: "external",
    outfile: "dist/schema.mjs",
  });
  const { contractSchema } = await import(outfile);
  fs.rmSync(outfile);
  const shipped = JSON.stringify(contractSchema, null, 2);
  fs.writeFileSync("dist/schema.json", `${shipped}\n`);

  const schema = JSON.parse(shipped, (key, value) =>
    key === "description" && typeof value === "string" ? undefined : value,
  );
  const names = ["contract", "setting", "request", "response", "verify"];
  const keys = Object.fromEntries(names.map((name) => [name, Object.keys(schema.$defs[name].properties)]));
  const code = { source: true, esm: true };
  const ajv = new Ajv({ strictTypes: false, inlineRefs: false, messages: false, verbose: true, code });
  ajv.addSchema(schema, "file");
  const validators = standaloneCode(ajv, { contract: "file#/$defs/contract", setting: "file#/$defs/setting" });
  const module = `${validators}\nexport const keysByDefinition = ${JSON.stringify(keys)};`;
  const minified = await transform(module, { minify: true, lineLimit: 200 });
  fs.writeFileSync("src/formats/moco/validator.generated.js", minified.code);
}
