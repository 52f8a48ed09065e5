// A third-party plug-in with one of each kind. Try it from the project's root:
//   mocoz serve examples/plugin/shop.routes --plugin examples/plugin/plugin.js --runner tiny
import { createServer } from "node:http";
import { fileURLToPath } from "node:url";

const ROUTE = /^(\w+) (\S+) -> (\d{3}) ?(.*)$/;

/** Reads and writes lines such as `GET /ping -> 200 pong`. @type {import("mocoz").ContractConverter} */
const routes = {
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
    const lost = [];
    const lines = contracts.flatMap(({ description, example }) => {
      if ("unavailable" in example) {
        lost.push({ description, what: example.unavailable });
        return [];
      }
      const { request, responses } = example;
      if (request.body || request.queries.length + request.headers.length > 0) {
        lost.push({ description, what: "matchers other than the method and the uri" });
      }
      const text = Buffer.from(responses[0].body ?? []).toString();
      return `${request.method} ${request.path} -> ${responses[0].status} ${text.replaceAll("\n", " ")}\n`;
    });
    return { files: [{ name: "contracts.routes", content: lines.join("") }], lost };
  },
};

/** `example:shop` is the file shop.routes beside this module. @type {import("mocoz").ContractSource} */
const exampleSource = {
  name: "example",
  accepts: (source) => source.startsWith("example:"),
  fetch: (source) => ({
    path: `${source.slice("example:".length)}.routes`,
    root: fileURLToPath(new URL(".", import.meta.url)),
    label: "example:",
  }),
};

/** A script that needs no test runner. @type {import("mocoz").TestGenerator} */
const script = {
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

/** A server that knows only methods, uris, statuses and texts. @returns {import("mocoz").StubRunner} */
function tinyRunner() {
  let contracts = [];
  const server = createServer((incoming, outgoing) => {
    const found = contracts.find(({ request }) => request.method === incoming.method && request.uri === incoming.url);
    outgoing.writeHead(found ? (found.response.status ?? 200) : 404).end(found?.response.text);
  });
  return {
    name: "tiny",
    start: ({ port, host }) =>
      new Promise((resolve, reject) => server.once("error", reject).listen(port, host, resolve)),
    stop: () => new Promise((resolve) => server.close(() => resolve()).closeAllConnections()),
    port: () => server.address()?.port,
    isRunning: () => server.listening,
    register(given) {
      contracts = given;
    },
    registered: () => contracts,
  };
}

/** @type {import("mocoz").Plugin} */
export default {
  name: "example",
  converters: [routes],
  sources: [exampleSource],
  testGenerators: [script],
  stubGenerators: [{ name: "routes", generate: routes.write }],
  runners: [tinyRunner()],
  postProcessStub: (file, format) => (format === "routes" ? { ...file, name: `generated-${file.name}` } : file),
};
