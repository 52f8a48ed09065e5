import { isObject, objectFrom } from "../../json/value.js";
import { quoteRegex } from "../../languages/regex/quote.js";
import type { ResponseDefinition } from "../../model/definition.js";
import type { ContractConverter, ContractFile, ConvertedContract } from "../converter.js";
import { substringMatcher, untrimmedText } from "../literal.js";
import { withLeadingSlash } from "../moco/uri.js";

interface Switches {
  isActive?: boolean;
  activeResponse?: number;
}

interface Endpoint extends Switches {
  request?: { path?: string; method?: string; headers?: Record<string, string | null> };
  responses?: { statusCode: number; headers?: Record<string, string>; body?: unknown }[];
}

interface Configuration extends Switches {
  port?: number;
  maskedHost?: string;
  endpoints: Endpoint[];
}

/** What `{*}` stands for: the unreserved characters of RFC 3986. */
const PARAMETER = "[\\w.~-]+";

const withScheme = (host: string): string => (/^https?:\/\//.test(host) ? host : `http://${host}`);

function readEndpoint(endpoint: Endpoint, defaults: Switches, index: number, file: ContractFile): ConvertedContract {
  const { request, responses = [], isActive = defaults.isActive, activeResponse } = endpoint;
  const where = ["endpoints", index];
  if (typeof request?.path !== "string" || typeof request.method !== "string")
    return file.fail('An endpoint needs a "request" with "path" and "method".', where);
  const path = withLeadingSlash(request.path);
  const headers = Object.entries(request.headers ?? {}).map(
    ([name, value]) => [name, value === null ? { exist: "true" } : substringMatcher("contain", String(value))] as const,
  );
  const all = responses.map(
    ({ statusCode, headers: own, body }): ResponseDefinition => ({
      status: statusCode,
      headers: own,
      ...(typeof body === "string" ? { text: untrimmedText(body) } : { json: body }),
    }),
  );
  const wanted = activeResponse ?? all.find(({ status }) => status === defaults.activeResponse)?.status;
  // If no response has the active status, node-moco sends that status with no body.
  const active = wanted === undefined ? all[0] : (all.find(({ status }) => status === wanted) ?? { status: wanted });
  if (!active) file.warn("This endpoint has no response, so it answers with an empty one.", where);
  const others = all.filter((response) => response !== active);
  return {
    contract: {
      description: `${request.method.toUpperCase()} ${path}`,
      request: {
        method: request.method,
        uri: path.includes("{*}") ? { match: path.split("{*}").map(quoteRegex).join(PARAMETER) } : path,
        headers: objectFrom(headers),
      },
      response: active && others.length > 0 ? { one_of: [active, ...others] } : (active ?? {}),
    },
    where,
    enabled: isActive !== false,
  };
}

export const nodeMocoConverter: ContractConverter = {
  name: "node-moco",
  accepts: ({ data }) =>
    isObject(data) &&
    Array.isArray(data.endpoints) &&
    ("port" in data || data.endpoints.some((each) => isObject(each) && "request" in each)) &&
    data.endpoints.every(isObject),
  read(file) {
    const { port, maskedHost, endpoints, ...defaults } = file.data as Configuration;
    if (port !== undefined && !(Number.isInteger(port) && port >= 0 && port <= 65535))
      file.fail("A port is a whole number from 0 to 65535.", ["port"]);
    return {
      contracts: endpoints.map((endpoint, index) => readEndpoint(endpoint, defaults, index, file)),
      serve: {
        port,
        proxy: maskedHost ? withScheme(maskedHost) : undefined,
      },
    };
  },
};
