import { printable } from "../json/snippet.js";
import type { AppVersion } from "../registry/applications.js";
import type { FitOptions } from "../registry/compatibility.js";
import { Registry } from "../registry/registry.js";
import type { BranchOptions } from "../registry/selection.js";
import { hasUncommittedChanges, workingBranch, workingCommit } from "../registry/working-version.js";
import { UsageError } from "../util/errors.js";
import type { Flags } from "./flags.js";
import type { Invocation } from "./invocation.js";

export const REGISTRY: Flags = {
  registry: { value: "FOLDER|git+URL", about: "The registry of versions, results and deployments" },
};
export const APP: Flags = { app: { value: "NAME", about: "The application" } };
export const APP_VERSION: Flags = {
  "app-version": { value: "VERSION", about: "Its version (default: the current commit)" },
};
export const BRANCH: Flags = { branch: { value: "NAME", about: "Its branch (default: the current one)" } };
export const MAIN_BRANCH: Flags = {
  "main-branch": { value: "NAME", about: "The main branch (default: main or master)" },
};
export const ENVIRONMENT: Flags = { environment: { value: "NAME", about: "The environment, such as production" } };
export const FITTING: Flags = {
  strict: { about: "Accept only verified contracts, and no covered ones" },
  "allow-skipped": { about: "Accept contracts that verify skips" },
};

/** An empty name usually comes from a variable that a CI job did not set. */
export function optionalName(invocation: Invocation, flag: string): string | undefined {
  const name = invocation.text(flag);
  if (name === "") throw new UsageError(`--${flag} is empty.`);
  return name;
}

export function requiredName(invocation: Invocation, flag: string): string {
  const name = optionalName(invocation, flag);
  if (name === undefined)
    throw new UsageError(`mocoz ${invocation.name} needs --${flag} ${invocation.flags[flag]?.value}.`);
  return name;
}

export function openRegistry(invocation: Invocation): Registry {
  const address = optionalName(invocation, "registry");
  if (address !== undefined) return new Registry(address, invocation.loadOptions);
  throw new UsageError(
    `mocoz ${invocation.name} needs a registry. Name a folder or git+URL with --registry, MOCOZ_REGISTRY or "registry" in the configuration.`,
  );
}

export const versionOf = (invocation: Invocation, app: string): AppVersion => ({
  app,
  version: optionalName(invocation, "app-version") ?? workingCommit(process.cwd(), "--app-version"),
});

/** The version under which contracts or results are recorded. */
export function publishedVersionOf(invocation: Invocation, app: string): AppVersion {
  const subject = versionOf(invocation, app);
  if (optionalName(invocation, "app-version") === undefined && hasUncommittedChanges(process.cwd()))
    warn(`the working folder has uncommitted changes, which are recorded as if they were in ${subject.version}.`);
  return subject;
}

export const branchOptions = (invocation: Invocation): BranchOptions => ({
  branch: optionalName(invocation, "branch") ?? workingBranch(process.cwd()),
  mainBranch: optionalName(invocation, "main-branch"),
});

export const fitOptions = (invocation: Invocation): FitOptions => ({
  isStrict: invocation.isOn("strict"),
  allowsSkipped: invocation.isOn("allow-skipped"),
});

export function refuseOperands({ name, operands: [first] }: Invocation): void {
  if (first !== undefined)
    throw new UsageError(`mocoz ${name} takes only flags, and "${first}" is none. See mocoz ${name} --help.`);
}

export const warn = (message: string): void => console.error(printable(`mocoz: warning: ${message}`));
