// A third-party plug-in with one of each kind. Try it from the project's root:
//   mocoz serve examples/plugin/shop.routes --plugin examples/plugin/plugin.ts --runner tiny
import { createServer } from "node:http";
import type { AddressInfo } from "node:net";
import { fileURLToPath } from "node:url";
import type {
  ContractConverter,
  ContractSource,
  LoadedContract,
  Plugin,
  StubRunner,
  TestGenerator,
  Written,
} from "mocoz";

const ROUTE = /^(\w+) (\S+) -> (\d{3}) ?(.*)$/;

/** Reads and writes lines such as `GET /ping -> 200 pong`. */
const routes: Required<ContractConverter> = {
  name: "routes",
  accepts: (file) => file.path.endsWith(".routes"),
  read(file) {
    const contracts = file.text.split(/\r?\n/).flatMap((line, index) => {
      if (line.trim() === "") return [];
      const [, method, uri, status, text] =
        ROUTE.exec(line) ?? file.fail("Expected: METHOD /uri -> STATUS text", index + 1);
      return { contract: { request: { method, uri }, response: { status, text } }, where: index + 1 };
    });
    return { contracts };
  },
  write(contracts) {
    const lost: Written["lost"] = [];
    const lines = contracts.flatMap(({ description, example }) => {
      if ("unavailable" in example) {
        lost.push({ description, what: example.unavailable });
        return [];
      }
      const { request, responses } = example;
      if (request.body || request.queries.length + request.headers.length > 0) {
        lost.push({ description, what: "matchers other than the method and the uri" });
      }
      const text = Buffer.from(responses[0]?.body ?? []).toString();
      return `${request.method} ${request.path} -> ${responses[0]?.status} ${text.replaceAll("\n", " ")}\n`;
    });
    return { files: [{ name: "contracts.routes", content: lines.join("") }], lost };
  },
};

/** `example:shop` is the file shop.routes beside this module. */
const exampleSource: ContractSource = {
  name: "example",
  accepts: (source) => source.startsWith("example:"),
  fetch: (source) => ({
    path: `${source.slice("example:".length)}.routes`,
    root: fileURLToPath(new URL(".", import.meta.url)),
    label: "example:",
  }),
};

/** A script that needs no test runner. */
const script: TestGenerator = {
  name: "script",
  generate(tests, { sources }) {
    const lines = [
      'import { contractTests } from "mocoz";',
      `const contracts = contractTests({ contracts: ${JSON.stringify(sources)} });`,
      ...tests
        .filter(({ skip }) => !skip)
        .map(({ description }) => `await contracts.assert(${JSON.stringify(description)});`),
    ];
    return { name: "contracts.mjs", content: `${lines.join("\n")}\n` };
  },
};

/** A server that knows only methods, uris, statuses and texts. */
function tinyRunner(): StubRunner {
  let contracts: readonly LoadedContract[] = [];
  const server = createServer((incoming, outgoing) => {
    const found = contracts.find(({ request }) => request.method === incoming.method && request.uri === incoming.url);
    outgoing.writeHead(found ? Number(found.response.status ?? 200) : 404).end(found?.response.text);
  });
  return {
    name: "tiny",
    start: ({ port, host }) =>
      new Promise((resolve, reject) => server.once("error", reject).listen(port, host, resolve)),
    stop: () => new Promise((resolve) => server.close(() => resolve()).closeAllConnections()),
    port: () => (server.address() as AddressInfo | null)?.port,
    isRunning: () => server.listening,
    register(given) {
      contracts = given;
    },
    registered: () => contracts,
  };
}

export default {
  name: "example",
  converters: [routes],
  sources: [exampleSource],
  testGenerators: [script],
  stubGenerators: [{ name: "routes", generate: routes.write }],
  runners: [tinyRunner()],
  postProcessStub: (file, format) => (format === "routes" ? { ...file, name: `generated-${file.name}` } : file),
} satisfies Plugin;
