import childProcess from "node:child_process";
import fs from "node:fs";
import path from "node:path";
import { fileURLToPath } from "node:url";
import { percentDecode } from "../../http/text.js";
import { ContractLoadError, UsageError } from "../../util/errors.js";
import type { ContractSource } from "../plugin.js";
import { temporaryFolder } from "../temporary-folder.js";
import type { Download } from "./download-main.js";
import { maskAddresses } from "./git.js";

function authorizationFor({ username, password }: URL): string | undefined {
  const token = process.env.MOCOZ_SOURCE_TOKEN?.trim();
  if (username || password)
    return `Basic ${Buffer.from(`${percentDecode(username)}:${percentDecode(password)}`).toString("base64")}`;
  // An HTTP client's own error would show the token.
  if (token && /[^ -~]/.test(token))
    throw new UsageError("MOCOZ_SOURCE_TOKEN has a character that a header cannot have.");
  return token ? `Bearer ${token}` : undefined;
}

/** The name's extension chooses the format. An address such as `/pacts/latest` has none, so the content decides. */
function fileNameFor(url: URL, content: Buffer): string {
  const name = (url.pathname.split("/").at(-1) ?? "")
    .replace(/[^\w.-]/g, "_")
    .slice(-100)
    .replace(/^\.+/, "");
  if (/\.(jsonc?|ya?ml|mocf)$/i.test(name)) return name;
  return `${name || "index"}.${/^\s*[[{]/.test(content.toString("utf8", 0, 4096)) ? "json" : "yaml"}`;
}

/** A source as reports show it, without the credentials that a URL may have before its host or in its query. */
export const describeSource = (source: string): string => maskAddresses(source).replace(/^(https?:[^?]*)\?.*/is, "$1");

/** The `http(s)` URL of one file. Its contracts cannot read any other file. */
export const urlSource = (maxBytes: number): ContractSource => ({
  name: "url",
  accepts: (source) => /^https?:\/\//i.test(source),
  fetch(source) {
    if (!URL.canParse(source)) throw new UsageError(`"${maskAddresses(source)}" is not a valid URL.`);
    const url = new URL(source);
    // The query may hold a key, so messages leave it out.
    const shown = url.origin + url.pathname;
    const download: Download = { url: shown + url.search, authorization: authorizationFor(url), maxBytes };
    const program = fileURLToPath(new URL("./download.js", import.meta.url));
    const { status, stdout, stderr, error } = childProcess.spawnSync(process.execPath, ["--no-warnings", program], {
      input: JSON.stringify(download),
      maxBuffer: Number.POSITIVE_INFINITY,
    });
    if (status !== 0)
      throw new ContractLoadError(`Cannot load ${shown}: ${error?.message ?? stderr}.`, { file: shown });
    const root = temporaryFolder();
    const name = fileNameFor(url, stdout);
    fs.writeFileSync(path.join(root, name), stdout);
    return { path: name, root, label: shown.replace(/[^/]*$/, "") };
  },
});
