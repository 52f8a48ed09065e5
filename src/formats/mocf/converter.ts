import { METHODS } from "node:http";
import path from "node:path";
import { decodePairs, percentDecode, toWire } from "../../http/text.js";
import { parseJson } from "../../json/parse.js";
import { objectFrom } from "../../json/value.js";
import type { ResponseDefinition } from "../../model/definition.js";
import { tryParse } from "../../util/errors.js";
import type { ContractConverter, ContractFile, ConvertedContract } from "../converter.js";
import { exactMatcher, untrimmedText } from "../literal.js";

const URL_LINE = /^(?:https?:\/\/[^/?#\s]+|(?=\/))([^?#\s]*)(?:\?([^#\s]*))?(?:#\S*)?$/i;

interface Endpoint {
  line: number;
  url: RegExpExecArray;
  method?: string;
  status?: number;
  body: string[];
}

function parseEndpoints(file: ContractFile): Endpoint[] {
  const endpoints: Endpoint[] = [];
  for (const [index, written] of file.text.split(/\r\n?|\n/).entries()) {
    const text = written.trim();
    const current = endpoints.at(-1);
    if (text === "" || text.startsWith("#")) continue;
    const url = URL_LINE.exec(text);
    if (url) endpoints.push({ line: index + 1, url, body: [] });
    else if (!current) file.fail("A mocf file starts with a URL or a path on a line of its own.", index + 1);
    else if (current.body.length === 0 && !current.method && !current.status && METHODS.includes(text.toUpperCase()))
      current.method = text.toUpperCase();
    else if (current.body.length === 0 && !current.method && METHODS.includes(text)) current.method = text;
    else if (current.body.length === 0 && !current.status && /^[1-5]\d\d$/.test(text)) current.status = Number(text);
    else current.body.push(written.trimEnd());
  }
  return endpoints;
}

function isJsonContent(file: ContractFile, name: string): boolean {
  try {
    return parseJson(file.sibling(name).text) !== undefined;
  } catch {
    // The file is not JSON, or is missing. `mocoz check` reports a missing file.
    return false;
  }
}

function readBody({ body }: Endpoint, file: ContractFile): ResponseDefinition {
  const text = body.join("\n");
  const name = /^\s*file:\s*(.+)$/.exec(text)?.[1]?.replaceAll("\\", "/");
  const jsonHeaders = { headers: { "Content-Type": "application/json" } };
  if (name !== undefined) {
    const located = path.resolve(path.dirname(file.path), name);
    // mocf derives the Content-Type from a file's content, not from its name.
    return /\.json$/i.test(name) || !isJsonContent(file, name) ? { file: located } : { file: located, ...jsonHeaders };
  }
  const json = tryParse(() => parseJson(text));
  if (json === undefined) return text === "" ? {} : { text: untrimmedText(text) };
  return { json: typeof json === "object" && json !== null ? json : text.trim() };
}

export const mocfConverter: ContractConverter = {
  name: "mocf",
  accepts: (file) => file.named && file.data === undefined,
  read: (file) => ({
    contracts: parseEndpoints(file).map((endpoint): ConvertedContract => {
      const [, uri = "", query = ""] = endpoint.url;
      const queries = decodePairs(toWire(query)).map(([name, value]) => [name, exactMatcher(value)] as const);
      const request = {
        method: endpoint.method ?? "GET",
        uri: percentDecode(toWire(uri)) || "/",
        queries: objectFrom(queries),
      };
      // An endpoint with a query comes before the same path without one.
      return {
        contract: { request, response: { status: endpoint.status, ...readBody(endpoint, file) } },
        where: endpoint.line,
        priority: -queries.length,
      };
    }),
  }),
};
