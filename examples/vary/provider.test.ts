import { contractTests } from "mocoz";
import { expect, test } from "vitest";
import { type Bug, createApp, TOKEN } from "./app.js";

/** Runs all the tests of some contracts against a new app, and returns the messages of those that fail. */
async function failures(contracts: string, bug: Bug | undefined, vary: boolean): Promise<string> {
  const options = { cwd: import.meta.dirname, contracts, auth: { token: TOKEN }, vary, seed: 1, runs: 20 };
  const { tests, assert } = contractTests({ ...options, provider: createApp(bug) });
  const messages: string[] = [];
  for (const { description } of tests.filter(({ skip }) => skip === undefined))
    await assert(description).catch((error: Error) => messages.push(error.message));
  return messages.join("\n");
}

test.each(["contracts", "openapi.yaml"])("the correct provider passes %s with varied requests", async (contracts) => {
  expect(await failures(contracts, undefined, true)).toBe("");
});

test.each<[Bug, string, string]>([
  ["query-given", "contracts", 'when queries.sort is "newest"'],
  ["query-omitted", "contracts", "when queries.limit is absent"],
  ["field-omitted", "contracts", "when $.note is absent"],
  ["empty-list", "contracts", "when $.items is empty"],
  ["long-text", "contracts", "when $.note has 5000 characters"],
  ["invalid-body-crashes", "contracts", "items is not iterable"],
  ["invalid-body-accepted", "openapi.yaml", "expected a 4xx, because the document forbids this request, got 201"],
  ["delete-without-login", "openapi.yaml", "when credentials are left out"],
])("the bug %s passes the examples of %s, and only varied requests catch it", async (bug, contracts, message) => {
  expect(await failures(contracts, bug, false)).toBe("");
  expect(await failures(contracts, bug, true)).toContain(message);
});
