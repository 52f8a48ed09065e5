import type { ProxyDefinition, ResponseDefinition } from "../../../contract/definition.js";
import type { Forward } from "../../../contract/model.js";
import type { Place } from "../../../contract/place.js";
import { underContext, withTrailingSlash } from "../context.js";
import type { NameFile, ResponseKeys } from "../keys.js";
import type { Surroundings } from "../reading.js";
import { isLongForm, isSet, itemsOf, readFile, readStatus, refuse, trim } from "../reading.js";
import type { Schema } from "../schema-forms.js";
import { fields, list, of, ref, string } from "../schema-forms.js";
import { literal, readText, writeText } from "../text.js";

const savedFile = (description: string): Schema =>
  of(
    "string object",
    description,
    fields({ file: string("The file."), status: list(of("integer string"), "The statuses that count as an outage.") }, [
      "file",
    ]),
  );

export function readForward(proxy: string | ProxyDefinition, at: Place, around: Surroundings): Forward {
  if (!isLongForm(proxy)) return { target: { url: literal(proxy, at) } };
  const { url, from, to } = proxy;
  if (!isSet(url) && !(isSet(from) && isSet(to))) refuse(at, 'A proxy needs "url", or "from" and "to".');
  const target = isSet(url)
    ? { url: readText(url, at.child("url")) }
    : { from: withTrailingSlash(underContext(trim(from ?? ""), around)), to: withTrailingSlash(trim(to ?? "")) };
  const mode = isSet(proxy.playback) ? "playback" : "failover";
  const saved = proxy[mode];
  if (!isSet(saved)) return { target };
  const { file, status } = isLongForm(saved) ? saved : { file: saved, status: undefined };
  const outages = itemsOf(status ?? [400], at.below([mode, "status"])).map(([code, place]) => readStatus(code, place));
  return { target, saved: { mode, file: readFile(file, at.child(mode), around), outages } };
}

function writeForward({ target, saved }: Forward, nameFile: NameFile): ResponseDefinition["proxy"] {
  const where = "url" in target ? { url: writeText(target.url) } : target;
  return saved ? { ...where, [saved.mode]: { file: nameFile(saved.file), status: [...saved.outages] } } : where;
}

export const proxy: ResponseKeys["proxy"] = {
  schema: ref("proxy", "Pass the request to another server."),
  defs: {
    proxy: of(
      "string object",
      "A URL, or a proxy with options.",
      fields({
        url: ref("text", "The URL that replaces the request's path."),
        from: string("The leading path to replace."),
        to: string("The URL that replaces it."),
        failover: savedFile("Save answers here, and serve them when the server is down."),
        playback: savedFile("Save answers here, and ask the server only for new requests."),
      }),
    ),
  },
  read: (value, at, { around }) => [{ kind: "proxy", forward: readForward(value, at, around), at }],
  write: (part, { nameFile }) => (part.kind === "proxy" ? writeForward(part.forward, nameFile) : undefined),
};
