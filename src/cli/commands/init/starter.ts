import type { ProjectSetup, TestRunner } from "./detect-project.js";

export const CONTRACT = `[
  {
    "description": "can_say_hello",
    "request": { "method": "get", "uri": "/hello" },
    "response": { "json": { "message": "Hello" } }
  }
]
`;

const SETTINGS = `{
  contracts: "contracts",
  // baseUrl: "http://localhost:3000",
  // states: { "a user exists": async () => ({ "user-id": 1 }) },
}`;

export const configFor = ({ isTypeScript }: ProjectSetup): string =>
  isTypeScript
    ? `import type { Config } from "mocoz";\n\nexport default ${SETTINGS} satisfies Config;\n`
    : `/** @type {import("mocoz").Config} */\nexport default ${SETTINGS};\n`;

const SCHEMA = "./node_modules/mocoz/dist/schema.json";
export const EDITOR_SETTINGS = `{
  "json.schemas": [{ "fileMatch": ["/contracts/**/*.json"], "url": "${SCHEMA}" }],
  "yaml.schemas": { "${SCHEMA}": ["contracts/**/*.yaml", "contracts/**/*.yml"] }
}
`;

function imports({ usesRequire }: ProjectSetup, modules: Record<string, string>): string {
  const line = ([from, names]: [string, string]): string =>
    usesRequire ? `const ${names} = require("${from}");` : `import ${names} from "${from}";`;
  return Object.entries(modules).map(line).join("\n");
}

const moduleOf = (runner: TestRunner): string => (runner === "jest" ? "@jest/globals" : runner);
const testOf = (runner: TestRunner): string => (runner === "mocha" ? "it" : "test");

export function providerTest(project: ProjectSetup): string {
  const test = testOf(project.runner);
  return `${imports(project, { [moduleOf(project.runner)]: `{ ${test} }`, mocoz: "{ assertContract, configure }" })}

// Put your own provider here: a URL, an http.Server, an Express app or a fetch handler.
const provider = () => Response.json({ message: "Hello" });
configure({ provider });

${test}("can_say_hello", async () => {
  await assertContract("can_say_hello");
});
`;
}

const CALL = `// Call your own client here. If its base URL is fixed, give the mock the option \`intercept\`.
const response = await fetch(\`\${mock.url}/hello\`);`;

const VITEST_CONSUMER = `import { useMock } from "mocoz/vitest";
import { expect, test } from "vitest";

// A request that no contract matches fails its test.
const mock = useMock("contracts");

test("the client reads the greeting", async () => {
  ${CALL.replace("\n", "\n  ")}
  expect(await response.json()).toEqual({ message: "Hello" });
});
`;

export function consumerTest(project: ProjectSetup): string {
  if (project.runner === "vitest") return VITEST_CONSUMER;
  const test = testOf(project.runner);
  const modules = {
    "node:assert": "{ deepEqual }",
    [moduleOf(project.runner)]: `{ ${test} }`,
    mocoz: "{ serve }",
    "mocoz/dsl": "{ unexpected }",
  };
  return `${imports(project, modules)}

${test}("the client reads the greeting", async () => {
  const mock = await serve("contracts");
  try {
    ${CALL.replace("\n", "\n    ")}
    deepEqual(await response.json(), { message: "Hello" });
    // A request that no contract matches fails the test.
    mock.verify(unexpected());
  } finally {
    await mock.close();
  }
});
`;
}
