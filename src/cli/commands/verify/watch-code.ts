import crypto from "node:crypto";
import fs from "node:fs";
import path from "node:path";
import { listFolder, tryStat } from "../../../load/files.js";
import { FolderWatch } from "../../../server/watch.js";

/** Only source files are watched, because a provider's own logs and data would restart it endlessly. */
const CODE = /\.([cm]?[jt]sx?|py|rb|go|rs|java|kt|scala|groovy|cs|php|exs?)$/;
const SETTLE_MS = 100;

function digestOf(file: string): string {
  try {
    return crypto.hash("sha256", fs.readFileSync(file));
  } catch {
    return "gone";
  }
}

/** Calls `changed` when the content of a source file below a folder changes. */
export function watchCode(root: string, changed: () => void, failed: (message: string) => void): void {
  const digests = new Map<string, string>();
  let timer: NodeJS.Timeout | undefined;
  const rescan = (): boolean => {
    const { files, folders } = listFolder(root);
    watch.use(folders);
    const code = new Set([...digests.keys(), ...files.filter((file) => CODE.test(file))]);
    const edited = [...code].map((file) => ({ file, digest: digestOf(file) }));
    const differs = edited.some(({ file, digest }) => digests.get(file) !== digest);
    for (const { file, digest } of edited) digests.set(file, digest);
    return differs;
  };
  const watch = new FolderWatch((file) => {
    if (path.basename(file).startsWith(".") || !(CODE.test(file) || tryStat(file)?.isDirectory())) return;
    clearTimeout(timer);
    timer = setTimeout(() => rescan() && changed(), SETTLE_MS);
  }, failed);
  rescan();
}
