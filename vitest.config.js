import { defineConfig } from "vitest/config";

// These start other programs, wait for timers or try thousands of inputs. So do the tests that are tagged "slow".
const SLOW_FILES = [
  "examples/**",
  "test/{cli,http,page,providers,record,registry}/**",
  "test/**/{git,url,runners,failures,admin-reload,graphql,vary,update,openapi-provider,shared-definitions}.test.ts",
  "test/**/{round-trip,verdicts,properties,document-mutations,moco-cases,schema,types,automata,parsers}.test.ts",
];

// `--mode quick` leaves out the slow tests.
// `--mode full` adds the install tests, and gives each test file and each command a new process.
export default defineConfig(({ mode }) => ({
  test: {
    include: ["test/**/*.test.ts", "examples/**/*.test.ts"],
    exclude: [
      "**/node_modules/**",
      ...(mode === "full" ? [] : ["test/package.test.ts"]),
      ...(mode === "quick" ? SLOW_FILES : []),
    ],
    tags: [{ name: "slow", skip: mode === "quick" }],
    isolate: mode === "full",
    // Many providers in the tests are careless on purpose.
    execArgv: ["--disable-warning=MocozWarning"],
    setupFiles: ["test/support/setup.ts"],
    // The tests use the built package as its users do, so Node loads it.
    server: { deps: { external: [/\/dist\//] } },
    testTimeout: 60_000,
    hookTimeout: 60_000,
    maxWorkers: 3,
    expect: { requireAssertions: false, poll: { timeout: 15_000, interval: 25 } },
  },
}));
