import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";

export const ROOT = fileURLToPath(new URL("../..", import.meta.url));

/** A string or bytes are written as they are, and anything else as JSON. */
export function write(folder, files) {
  for (const [name, content] of Object.entries(files)) {
    const isRaw = typeof content === "string" || content instanceof Uint8Array;
    fs.mkdirSync(path.dirname(path.join(folder, name)), { recursive: true });
    fs.writeFileSync(path.join(folder, name), isRaw ? content : JSON.stringify(content, null, 2));
  }
}

/** A folder with files, which is removed with the test. */
export function project(files = {}, cleanUp = onTestFinished) {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "mocoz-test-")));
  cleanUp(() => fs.rmSync(folder, { recursive: true, force: true }));
  write(folder, files);
  return folder;
}

export const read = (folder, name) => fs.readFileSync(path.join(folder, name), "utf8");
export const readJson = (folder, name) => JSON.parse(read(folder, name));

/** Makes packages of this checkout, and mocoz itself, importable from a folder. */
export function linkPackages(folder, ...names) {
  fs.mkdirSync(path.join(folder, "node_modules"), { recursive: true });
  for (const name of names) {
    fs.symlinkSync(
      name === "mocoz" ? ROOT : path.join(ROOT, "node_modules", name),
      path.join(folder, "node_modules", name),
    );
  }
}
