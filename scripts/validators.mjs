// Compiles the contract schema with ajv, so that no run has to.
import fs from "node:fs";
import { Ajv } from "ajv";
import standaloneCode from "ajv/dist/standalone/index.js";
import { build, transform } from "esbuild";

const minified = async (code) => (await transform(code, { minify: true, treeShaking: true, lineLimit: 200 })).code;

function validatorsOf(schema, options) {
  const ajv = new Ajv({ strictTypes: false, inlineRefs: false, messages: false, ...options });
  ajv.addSchema(schema, "file");
  return standaloneCode(ajv, { contract: "file#/$defs/contract", setting: "file#/$defs/setting" });
}

/** Ajv has no option to leave out its error reports, and they are most of its code and of its time. */
function withoutReports(code) {
  const terse = code
    .replace(/\{instancePath[^{}]*params:\{[^{}]*\}\}/g, "0")
    .replace(/, \{instancePath[^{}]*\}(=\{\})?\)/g, ")");
  if (/instancePath|rootData/.test(terse)) throw new Error("The code that ajv generates has changed its form.");
  return terse;
}

/** Writes the schema for editors, validators that only say yes or no, and ones that say why, for when they say no. */
export async function writeValidators() {
  const entryPoints = ["src/formats/moco/schema/contract.ts"];
  const { outputFiles } = await build({ entryPoints, bundle: true, format: "esm", write: false });
  const { contractSchema } = await import(`data:text/javascript,${encodeURIComponent(outputFiles[0].text)}`);
  const shipped = JSON.stringify(contractSchema, null, 2);
  fs.writeFileSync("dist/schema.json", `${shipped}\n`);

  const schema = JSON.parse(shipped, (key, value) =>
    key === "description" && typeof value === "string" ? undefined : value,
  );
  const names = ["contract", "setting", "request", "response", "verify"];
  const keys = Object.fromEntries(names.map((name) => [name, Object.keys(schema.$defs[name].properties)]));
  const quick = withoutReports(validatorsOf(schema, { code: { source: true, esm: true } }));
  fs.writeFileSync(
    "src/formats/moco/validator.generated.js",
    await minified(`${quick}\nexport const keysByDefinition = ${JSON.stringify(keys)};\n`),
  );
  const explaining = validatorsOf(schema, { code: { source: true }, verbose: true });
  fs.writeFileSync("dist/explaining-validators.cjs", await minified(explaining));
}
