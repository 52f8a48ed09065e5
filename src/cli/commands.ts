import type { Invocation } from "./invocation.js";

export interface Flag {
  about: string;
  /** The name of its value in the help. A flag without one is a switch. */
  value?: string;
  short?: string;
  repeats?: boolean;
  /** Other tools' spellings. */
  aliases?: string[];
}

export interface Command {
  usage: string;
  about: string;
  flags: Record<string, Flag>;
  /** A command's code is loaded only when it runs. It gives the exit code. */
  load(): Promise<(invocation: Invocation) => number | Promise<number>>;
}

const loading: Record<string, Flag> = {
  settings: { short: "g", value: "FILE", about: "A settings file: a list of includes" },
  env: { short: "e", value: "ENV", about: "Keep only the settings with this env" },
  encoding: { value: "NAME", about: "The encoding of contract files that are not UTF-8" },
  "max-file-size": { value: "BYTES", about: "The largest contract file" },
  plugin: { value: "MODULE", repeats: true, about: "Load a plug-in" },
  config: { value: "FILE", about: "The configuration file (default: mocoz.config.mjs or .json)" },
};

const reporting: Record<string, Flag> = {
  reporter: { value: "NAME[=FILE]", repeats: true, about: "text, json, junit or github" },
  output: { short: "o", value: "FILE", repeats: true, about: "Write the report to a file" },
};

const variable: Flag = { value: "NAME=VALUE", repeats: true, about: "Give a variable a value" };
const port: Flag = { short: "p", value: "PORT", about: "The port; 0 is a free one" };
const host: Flag = {
  short: "a",
  value: "ADDRESS",
  aliases: ["address"],
  about: "The address to listen on (default: 127.0.0.1)",
};
const quiet: Flag = { short: "q", about: "Log no requests" };
const shutdownPort: Flag = {
  short: "s",
  value: "PORT",
  about: "A port on loopback through which `mocoz shutdown` stops the mock",
};
const maxResponse: Flag = { value: "BYTES", about: "The largest response that is held in memory" };

const serving: Record<string, Flag> = {
  port,
  host,
  quiet,
  contracts: { short: "c", value: "FILE", repeats: true, about: "A contract file or glob" },
  var: variable,
  proxy: { value: "URL", about: "Pass requests that no contract matches to this server" },
  "proxy-path": {
    value: "PREFIX",
    repeats: true,
    aliases: ["proxypath"],
    about: "Pass on only the paths that start so",
  },
  cors: { about: "Answer every preflight, and allow every origin" },
  "content-length": { value: "BYTES", about: "The largest request body (default: 1048576)" },
  "max-response-size": maxResponse,
  https: { value: "FILE", about: "Serve HTTPS with this JKS, PKCS#12 or PEM file" },
  keystore: { value: "PASSWORD", about: "The password of the keystore" },
  cert: { value: "PASSWORD", about: "The password of its key (or, without --https, a PEM certificate)" },
  key: { value: "FILE", about: "The PEM key, if it is in a file of its own" },
  "shutdown-port": shutdownPort,
  "no-watch": { about: "Do not reload on edits" },
  "no-admin": { about: "Turn off the API and page under /__mocoz/" },
  "admin-token": { value: "TOKEN", about: "The token that the admin API asks for" },
  "admin-host": { value: "NAME", repeats: true, about: "Another host name under which the admin API answers" },
  log: { value: "FILE", about: "Append whole requests and responses to a file" },
  ...loading,
};

const naming: Record<string, Flag> = {
  consumer: { value: "NAME", about: "The consumer's name in a pact" },
  provider: { value: "NAME", about: "The provider's name in a pact" },
};

const moco = (about: string): Command => ({
  usage: "-c FILE | -g FILE",
  about,
  flags: serving,
  load: async () => (await import("./serve.js")).serve,
});

export const COMMANDS: Record<string, Command> = {
  serve: {
    usage: "[SOURCE…]",
    about: "Serve the contracts as a mock, on port 12306",
    flags: { ...serving, runner: { value: "NAME", about: "A plug-in's stub runner" } },
    load: async () => (await import("./serve.js")).serve,
  },
  verify: {
    usage: "[SOURCE…] --base-url URL",
    about: "Replay the contracts against a provider",
    flags: {
      "base-url": { value: "URL", about: "Where the provider is" },
      necessity: { about: "Let the provider's JSON objects hold more keys" },
      timeout: { value: "MS", about: "The time for each response (default: 30000)" },
      var: variable,
      header: { short: "H", value: "'NAME: VALUE'", repeats: true, about: "Send a header with every request" },
      grep: { value: "REGEX", about: "Verify only the descriptions that match" },
      ...reporting,
      "state-url": { value: "URL", about: "Where to POST provider states" },
      start: { value: "COMMAND", about: "Start the provider, and stop it afterwards. It gets its port in PORT" },
      wait: { value: "SECONDS", about: "Wait for the provider to answer (default with --start: 60)" },
      concurrency: { value: "N", about: "Verify this many independent files at a time" },
      shard: { value: "I/N", about: "Verify one of N parts" },
      bail: { about: "Stop after the first failure" },
      strict: { about: "Fail on a skipped contract" },
      insecure: { about: "Accept any TLS certificate" },
      ca: { value: "FILE", about: "Trust this certificate" },
      "max-response-size": maxResponse,
      ...loading,
    },
    load: async () => (await import("./verify.js")).verify,
  },
  check: {
    usage: "[SOURCE…]",
    about: "Find broken, shadowed and unverifiable contracts",
    flags: { strict: { about: "Fail on a warning" }, var: variable, ...reporting, ...loading },
    load: async () => (await import("./seldom.js")).check,
  },
  diff: {
    usage: "OLD NEW",
    about: "Say which changes break consumers. Either side may be git:REF or git:REF:path",
    flags: { strict: { about: "Fail on a change that could not be compared" }, ...reporting, ...loading },
    load: async () => (await import("./seldom.js")).diff,
  },
  convert: {
    usage: "[SOURCE…] --to FORMAT",
    about: "Write the contracts in another format",
    flags: {
      to: { value: "FORMAT", about: "json, yaml, moco, pact or wiremock" },
      output: { short: "o", value: "PATH", about: "A file or folder (default: the standard output)" },
      force: { about: "Overwrite files" },
      ...naming,
      ...loading,
    },
    load: async () => (await import("./seldom.js")).convert,
  },
  generate: {
    usage: "tests|stubs [SOURCE…]",
    about: "Write a test file, or stubs for other mock servers",
    flags: {
      for: { value: "RUNNER", about: "Tests: vitest, jest or node" },
      to: { value: "FORMATS", repeats: true, about: "Stubs: wiremock, pact or moco, with commas between" },
      output: { short: "o", value: "PATH", about: "The test file, or the folder of the stubs (default: stubs)" },
      force: { about: "Overwrite files that mocoz did not generate" },
      ...naming,
      ...loading,
    },
    load: async () => (await import("./seldom.js")).generate,
  },
  record: {
    usage: "--target URL",
    about: "Proxy real traffic, and write it as contracts",
    flags: {
      target: { value: "URL", about: "The real service" },
      output: { short: "o", value: "FOLDER", about: "Where to write (default: contracts)" },
      port,
      host,
      quiet,
      "content-length": serving["content-length"] as Flag,
      "max-response-size": maxResponse,
    },
    load: async () => (await import("./seldom.js")).record,
  },
  publish: {
    usage: "[SOURCE] --to GIT_URL",
    about: "Commit the contracts to a git repository, and push",
    flags: {
      to: { value: "URL[#BRANCH:PATH]", about: "The repository (default path: contracts)" },
      message: { short: "m", value: "TEXT", about: "The commit message" },
      prune: { about: "Delete the files there that the source does not have" },
      attempts: { value: "N", about: "How often to try when someone else pushes first (default: 10)" },
      "retry-wait": { value: "MS", about: "The pause between attempts (default: 1000)" },
      ...loading,
    },
    load: async () => (await import("./seldom.js")).publish,
  },
  init: {
    usage: "[FOLDER]",
    about: "Write a starter contract, configuration and provider test",
    flags: {},
    load: async () => (await import("./seldom.js")).init,
  },
  http: moco("Moco's HTTP server, on a free port unless -p gives one"),
  start: moco("The same as http"),
  https: moco("Moco's HTTPS server"),
  socket: moco("Moco's raw TCP server"),
  shutdown: {
    usage: "-s PORT",
    about: "Stop a mock through its shutdown port",
    flags: { "shutdown-port": shutdownPort },
    load: async () => (await import("./seldom.js")).shutdown,
  },
  version: {
    usage: "",
    about: "Print the version",
    flags: {},
    load: async () => (await import("./seldom.js")).version,
  },
};
