import path from "node:path";
import { fileURLToPath } from "node:url";
import { ContractLoadError } from "../../util/errors.js";
import { withDefaultLimits } from "../../util/limits.js";
import { defaultPathIn, tryStat } from "../files.js";
import type { ContractSource, FetchedSource, LoadOptions } from "../plugin.js";
import { gitSource } from "./git-remote.js";
import { gitRevisionSource } from "./git-revision.js";
import { urlSource } from "./url.js";

const folderSource: ContractSource = {
  name: "folder",
  accepts: () => true,
  fetch: (source) => ({ path: source.startsWith("file://") ? fileURLToPath(source) : source }),
};

/** `npm:NAME/path`, in a package that is installed. Its `exports` need not list the contracts. */
const npmSource: ContractSource = {
  name: "npm",
  accepts: (source) => source.startsWith("npm:"),
  fetch(source, { cwd }) {
    const [, name = "", inside] = /^npm:((?:@[^/]+\/)?[^/.][^/]*)(?:\/(.*))?$/.exec(source) ?? [];
    for (let folder = cwd; name !== ""; folder = path.dirname(folder)) {
      const root = path.join(folder, "node_modules", name);
      if (tryStat(root)) return { path: inside || defaultPathIn(root), root, label: `npm:${name}/` };
      if (folder === path.dirname(folder)) break;
    }
    throw new ContractLoadError(`The package of ${source} is not installed. Run: npm install --save-dev ${name}`, {
      file: source,
    });
  },
};

export function fetchSource(source: string, cwd: string, options: LoadOptions): FetchedSource {
  const { plugins = [], git = {}, limits } = options;
  const builtIn = [gitSource, gitRevisionSource, npmSource, urlSource(withDefaultLimits(limits).contractFile)];
  const sources = [...plugins.flatMap((plugin) => plugin.sources ?? []), ...builtIn];
  return (sources.find((each) => each.accepts(source)) ?? folderSource).fetch(source, { cwd, git });
}
