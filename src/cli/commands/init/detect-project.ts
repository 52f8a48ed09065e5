import path from "node:path";
import { parseJson } from "../../../json/parse.js";
import { isObject, type Json, type JsonObject } from "../../../json/value.js";
import { readFileAt, tryStat } from "../../../load/files.js";
import { tryParse } from "../../../util/errors.js";

const RUNNERS = ["vitest", "jest", "mocha"] as const;
const JEST_COMPILERS = ["ts-jest", "@swc/jest", "@babel/preset-typescript"];

export type TestRunner = (typeof RUNNERS)[number] | "node:test";

/** The language and test runner of the user's project, which decide what `init` writes. */
export interface ProjectSetup {
  isTypeScript: boolean;
  runner: TestRunner;
  testExtension: "ts" | "js" | "mjs";
  usesRequire: boolean;
  /** The command that runs the test files named after it. */
  testCommand: string;
}

export function readIn(folder: string, name: string): string | undefined {
  const file = path.join(folder, name);
  return tryStat(file) && readFileAt(file, name).toString();
}

const objectOr = (value: Json | undefined): JsonObject => (isObject(value) ? value : {});

/** Returns the test runner that `npm test` runs, or else one that is installed. */
function detectRunner(script: string, packages: readonly string[]): TestRunner {
  const named = RUNNERS.find((runner) => script.split(/[^\w-]+/).includes(runner));
  if (named) return named;
  if (/(^|\s)--test(\s|$)/.test(script)) return "node:test";
  return RUNNERS.find((runner) => packages.includes(runner)) ?? "node:test";
}

/**
 * Node 20 needs a loader for TypeScript. tsx is used if it is installed. jiti comes with mocoz, but its wrapping of
 * default exports breaks Express and must be turned off.
 */
function testCommandFor(runner: "mocha" | "node:test", isTypeScript: boolean, packages: readonly string[]): string {
  if (!isTypeScript) return runner === "mocha" ? "npx mocha" : "node --test";
  const loader = packages.includes("tsx") ? "tsx" : "jiti/register";
  const command = runner === "mocha" ? `npx mocha --require ${loader}` : `node --import ${loader} --test`;
  return loader === "tsx" ? command : `JITI_INTEROP_DEFAULT=false ${command}`;
}

export function detectProject(folder: string): ProjectSetup {
  const manifest = objectOr(tryParse(() => parseJson(readIn(folder, "package.json") ?? "{}", { lenient: true })));
  const packages = Object.keys({ ...objectOr(manifest.dependencies), ...objectOr(manifest.devDependencies) });
  const isTypeScript = packages.includes("typescript") || readIn(folder, "tsconfig.json") !== undefined;
  const runner = detectRunner(String(objectOr(manifest.scripts).test ?? ""), packages);
  if (runner === "jest") {
    const compiles = isTypeScript && JEST_COMPILERS.some((name) => packages.includes(name));
    const isModule = manifest.type === "module";
    const testCommand = `${isModule ? "NODE_OPTIONS=--experimental-vm-modules " : ""}npx jest`;
    return {
      isTypeScript,
      runner,
      testExtension: compiles ? "ts" : "js",
      usesRequire: !compiles && !isModule,
      testCommand,
    };
  }
  const command = runner === "vitest" ? "npx vitest run" : testCommandFor(runner, isTypeScript, packages);
  const testExtension = isTypeScript ? "ts" : "mjs";
  return { isTypeScript, runner, testExtension, usesRequire: false, testCommand: command };
}
