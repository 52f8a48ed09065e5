import { execFileSync } from "node:child_process";
import { project, write } from "./project.js";

export const git = (cwd, ...args) =>
  execFileSync("git", ["-c", "user.name=test", "-c", "user.email=test@localhost", ...args], {
    cwd,
    encoding: "utf8",
    stdio: "pipe",
  }).trim();

export function commit(cwd, files = {}) {
  write(cwd, files);
  git(cwd, "add", "--all");
  git(cwd, "commit", "--message", "Change");
}

export function repository(files) {
  const cwd = project();
  git(cwd, "init", "--initial-branch=main");
  commit(cwd, files);
  return cwd;
}

/** A bare repository with the files on main. */
export function remote(files) {
  const cwd = project();
  git(cwd, "clone", "--bare", repository(files), "shop.git");
  return `${cwd}/shop.git`;
}
