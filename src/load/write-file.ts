import fs from "node:fs";
import path from "node:path";
import { errorCode, errorMessage } from "../util/errors.js";
import { FileError, realPath, tryStat } from "./files.js";

let temporaryFiles = 0;

/** A device, a pipe, or a name such as /dev/stdout can only be written in place. */
const isStream = (file: string): boolean =>
  /^\/(dev\/(std|fd\/)|proc\/)/.test(file) || tryStat(file)?.isFile() === false;

function replaceFile(target: string, content: string | Uint8Array): void {
  const mode = tryStat(target)?.mode;
  const temporary = path.join(path.dirname(target), `.mocoz-${process.pid}-${++temporaryFiles}.tmp`);
  if (mode === undefined) fs.mkdirSync(path.dirname(target), { recursive: true });
  else fs.accessSync(target, fs.constants.W_OK);
  try {
    fs.writeFileSync(temporary, content, { mode });
    if (mode !== undefined) fs.chmodSync(temporary, mode);
    fs.renameSync(temporary, target);
  } catch (error) {
    // A file that is mounted by itself, or that is in a folder which may not be changed, cannot be replaced.
    if (mode === undefined || !/^(EBUSY|EACCES|EPERM|EROFS)$/.test(errorCode(error) ?? "")) throw error;
    fs.writeFileSync(target, content);
  } finally {
    if (tryStat(temporary)) fs.rmSync(temporary);
  }
}

/**
 * Replaces a file whole or not at all, by renaming a temporary file. A reader sees the old or the new content, even if
 * the disk is full or the process dies. A link is followed, and the file keeps its permissions.
 */
export function writeFile(file: string, content: string | Uint8Array): void {
  try {
    if (isStream(path.resolve(file))) fs.writeFileSync(file, content);
    else replaceFile(realPath(path.resolve(file)), content);
  } catch (error) {
    // Node's message ends with the system call and the name of the temporary file.
    throw new FileError(`Cannot write ${file}: ${errorMessage(error).replace(/, \w+( '.*)?$/s, "")}`, { cause: error });
  }
}
