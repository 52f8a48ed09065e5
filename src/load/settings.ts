import path from "node:path";
import { itemsWithPlaces, type ReadSettings, refuse, trim } from "../formats/moco/read-values.js";
import { readRequest } from "../formats/moco/request.js";
import { readResponse } from "../formats/moco/response.js";
import { withLeadingSlash } from "../formats/moco/uri.js";
import { validateDefinition } from "../formats/moco/validate.js";
import { Place } from "../json/place.js";
import { isGlob } from "../languages/glob.js";
import { didYouMean } from "../util/wording.js";
import type { LazyContractFile } from "./contract-file.js";
import { expandGlob, tryStat, withSlashes } from "./files.js";

export interface SettingsInclude {
  files: string[];
  folders: string[];
  settings: ReadSettings;
}

/** Reads the entries of a Moco settings file. Paths are relative to the working folder, or else to the file. */
export function readSettings(file: LazyContractFile, cwd: string, outer: ReadSettings): SettingsInclude[] {
  const entries = itemsWithPlaces(file.data, new Place(file.source)).map(
    ([setting, at]) => [validateDefinition("setting", setting, at), at] as const,
  );
  const { env } = file.options;
  const chosen = entries.filter(([setting]) => env === undefined || setting.env?.toLowerCase() === env.toLowerCase());
  if (chosen.length === 0 && env !== undefined) {
    const known = entries.flatMap(([setting]) => setting.env ?? []);
    file.warn(`No entry has the env "${env}".${didYouMean(env, known)}`);
  }
  return chosen.map(([setting, at]) => {
    const include = withSlashes(trim(setting.include ?? ""));
    const bases = [cwd, path.dirname(file.path)].map((base) =>
      path.resolve(base, withSlashes(setting.file_root ?? "")),
    );
    const [base = cwd] = [...bases.filter((each) => tryStat(path.resolve(each, include))?.isFile()), ...bases];
    const plain = path.resolve(base, include);
    let found = { files: [plain], folders: [path.dirname(plain)] };
    if (!tryStat(plain)?.isFile()) {
      if (!isGlob(include)) refuse(at.child("include"), `The included file "${include}" does not exist.`);
      const expansions = bases
        .slice(0, file.options.mocoRules ? 1 : 2)
        .map((each) => expandGlob(include, each, "moco"));
      found = expansions.find(({ files }) => files.length > 0) ?? {
        files: [],
        folders: expansions.flatMap((each) => each.folders),
      };
    }
    const roots = [...new Set([base, ...bases, ...outer.folders.roots])];
    const baseSettings: ReadSettings = { ...outer, folders: { ...outer.folders, roots } };
    const context = trim(setting.context ?? "");
    const settings = {
      ...baseSettings,
      context: context === "" ? undefined : withLeadingSlash(context),
      request: setting.request ? readRequest(setting.request, at.child("request"), baseSettings) : undefined,
      response: setting.response ? readResponse(setting.response, at.child("response"), baseSettings) : undefined,
    };
    return { ...found, settings };
  });
}
