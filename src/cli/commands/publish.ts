import path from "node:path";
import { listFolder, tryStat } from "../../load/files.js";
import { DEFAULT_SOURCE } from "../../load/load.js";
import { maskAddresses } from "../../load/sources/git.js";
import { parseRemote } from "../../load/sources/git-address.js";
import { publish as push } from "../../load/sources/git-publish.js";
import { UsageError } from "../../util/errors.js";
import { pluralize } from "../../util/wording.js";
import { LOADING, REPORTING, VARIABLE } from "../flags.js";
import type { Command, Invocation } from "../invocation.js";
import { APP_VERSION, BRANCH, REGISTRY } from "../registry-flags.js";
import { loadAndWarn } from "../reporting.js";

async function publish(invocation: Invocation): Promise<number> {
  const [source = DEFAULT_SOURCE, ...others] = invocation.sources();
  const to = invocation.text("to");
  const isForRegistry = ["consumer", "provider", "registry"].some((flag) => invocation.given.has(flag));
  if (isForRegistry && to === undefined)
    return (await import("./publish/to-registry.js")).publishToRegistry(invocation);
  if (to === undefined || isForRegistry || others.length > 0)
    throw new UsageError(
      "Use: mocoz publish SOURCE --to GIT_URL[#BRANCH:PATH], or: mocoz publish SOURCE --consumer NAME --provider NAME",
    );
  const { contracts } = loadAndWarn(invocation, [source]);
  const stat = tryStat(source);
  if (!stat || contracts.length === 0)
    throw new UsageError(
      `mocoz publish takes a folder or file with contracts in it, which ${maskAddresses(source)} is not.`,
    );
  const files = new Map(
    stat.isDirectory()
      ? listFolder(source).files.map((file) => [path.relative(source, file), file])
      : [[path.basename(source), source]],
  );
  const remote = parseRemote(to, process.cwd(), invocation.loadOptions.git ?? {});
  const { branch, commit } = await push(remote, {
    files,
    message: invocation.text("message") ?? "Update contracts",
    prune: invocation.isOn("prune"),
    attempts: invocation.integer("attempts", 1) ?? 10,
    waitMs: invocation.duration("retry-wait", 0) ?? 1000,
  });
  console.log(
    commit
      ? `Published ${pluralize(files.size, "file")} to ${branch} of ${remote.url} as ${commit}`
      : `${branch} of ${remote.url} is up to date`,
  );
  return 0;
}

export const command: Command = {
  usage: "[SOURCE] --consumer NAME --provider NAME, or [SOURCE] --to GIT_URL",
  about: "Store a version's contracts in the registry, or commit them to a git repository",
  flags: {
    consumer: { value: "NAME", about: "The application whose contracts these are" },
    provider: { value: "NAME", about: "The application that must fulfil them" },
    ...APP_VERSION,
    ...BRANCH,
    ...REGISTRY,
    var: VARIABLE,
    ...REPORTING,
    to: { value: "URL[#BRANCH:PATH]", about: "In place of the registry: a repository (default path: contracts)" },
    message: { short: "m", value: "TEXT", about: "The commit message" },
    prune: { about: "Delete the files there that the source does not have" },
    attempts: { value: "N", about: "How often to try when someone else pushes first (default: 10)" },
    "retry-wait": { value: "DURATION", about: "The pause between attempts (default: 1s)" },
    ...LOADING,
  },
  run: publish,
};
