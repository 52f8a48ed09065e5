import type { Place } from "../../../json/place.js";
import type { Condition, Mount } from "../../../model/condition.js";
import type { ContractDefinition } from "../../../model/definition.js";
import type { ResponsePart } from "../../../model/response-part.js";
import { toArray } from "../../../util/collections.js";
import type { FileNamer } from "../key-table.js";
import type { ReadSettings } from "../read-values.js";
import { readFileName, trim } from "../read-values.js";
import { RESPONSE, readResponse } from "../response.js";
import type { FormatSchema } from "../schema-builders.js";
import { object, string, stringOrList } from "../schema-builders.js";
import { underContext, withTrailingSlash } from "../uri.js";

export const MOUNT_SCHEMA: FormatSchema = object(
  "Serve the files of a folder.",
  {
    dir: string("The folder."),
    uri: string("The path that it is served under."),
    includes: stringOrList("Globs that a file must all match."),
    excludes: stringOrList("Globs that a file must not match."),
    ...RESPONSE.schemas,
  },
  ["dir", "uri"],
);

type MountDefinition = NonNullable<ContractDefinition["mount"]>;

export function readMount(
  written: MountDefinition,
  at: Place,
  settings: ReadSettings,
): { request: Condition[]; response: ResponsePart[] } {
  const mount: Mount = {
    prefix: withTrailingSlash(underContext(trim(written.uri ?? ""), settings)),
    dir: readFileName(written.dir, at.child("dir"), settings),
    includes: toArray(written.includes),
    excludes: toArray(written.excludes),
  };
  return {
    request: [{ kind: "mount", mount, at }],
    response: [{ kind: "body", content: { kind: "mounted", mount }, at }, ...readResponse(written, at, settings)],
  };
}

export function writeMount({ dir, prefix, includes, excludes }: Mount, nameFile: FileNamer): MountDefinition {
  const globs = (written: readonly string[]): string[] | undefined => (written.length > 0 ? [...written] : undefined);
  return { dir: nameFile(dir), uri: prefix, includes: globs(includes), excludes: globs(excludes) };
}
