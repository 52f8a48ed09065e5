import fs from "node:fs";
import os from "node:os";
import path from "node:path";
import { once } from "../util/lazy.js";

const parentFolder = once((): string => {
  const folder = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), "mocoz-")));
  process.once("exit", () => fs.rmSync(folder, { recursive: true, force: true }));
  return folder;
});

/** A new, empty folder. Body files are read on demand, so it lasts as long as the process. */
export const temporaryFolder = (): string => fs.mkdtempSync(path.join(parentFolder(), path.sep));
