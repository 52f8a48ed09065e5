import type { Place } from "../../../json/place.js";
import type { Condition, Mount, ResponsePart } from "../../../model/contract.js";
import type { ContractDefinition } from "../../../model/definition.js";
import { toArray } from "../../../util/collections.js";
import { underContext, withTrailingSlash } from "../context.js";
import type { NameFile } from "../keys.js";
import type { Surroundings } from "../reading.js";
import { readFile, trim } from "../reading.js";
import { RESPONSE, readResponse } from "../response.js";
import type { Schema } from "../schema-forms.js";
import { object, string, words } from "../schema-forms.js";

export const MOUNT_SCHEMA: Schema = object(
  "Serve the files of a folder.",
  {
    dir: string("The folder."),
    uri: string("The path that it is served under."),
    includes: words("Globs that a file must all match."),
    excludes: words("Globs that a file must not match."),
    ...RESPONSE.schemas,
  },
  ["dir", "uri"],
);

type MountDefinition = NonNullable<ContractDefinition["mount"]>;

export function readMount(
  written: MountDefinition,
  at: Place,
  around: Surroundings,
): { request: Condition[]; response: ResponsePart[] } {
  const mount: Mount = {
    prefix: withTrailingSlash(underContext(trim(written.uri ?? ""), around)),
    dir: readFile(written.dir, at.child("dir"), around),
    includes: toArray(written.includes),
    excludes: toArray(written.excludes),
  };
  return {
    request: [{ kind: "mount", mount, at }],
    response: [{ kind: "body", content: { kind: "mounted", mount }, at }, ...readResponse(written, at, around)],
  };
}

export function writeMount({ dir, prefix, includes, excludes }: Mount, nameFile: NameFile): MountDefinition {
  const globs = (written: readonly string[]): string[] | undefined => (written.length > 0 ? [...written] : undefined);
  return { dir: nameFile(dir), uri: prefix, includes: globs(includes), excludes: globs(excludes) };
}
