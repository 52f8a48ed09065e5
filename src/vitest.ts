import { afterAll, afterEach, beforeAll, beforeEach, expect, test } from "vitest";
import type { Sources } from "./load/load.js";
import type { Description } from "./model/description.js";
import { ContractMismatchError } from "./model/mismatch.js";
import { Mock } from "./server/mock.js";
import type { ServeOptions } from "./server/options.js";
import { createMock } from "./server/serve.js";
import { type AssertOptions, assertContract as assertByDescription } from "./testing/assert-contract.js";
import { type ContractTestsOptions, listContractTests } from "./testing/contract-tests.js";
import { PendingFailure } from "./testing/registry-tests.js";
import { errorMessage, NotVerifiedError, RequestVerificationError, UsageError } from "./util/errors.js";
import { DEFAULT_TIMEOUT_MS } from "./util/limits.js";
import type { VariableValues } from "./verify/assertion-session.js";

export { configure } from "./testing/assert-contract.js";

function runningTest(): string {
  const { currentTestName } = expect.getState();
  const own = (globalThis as { __vitest_worker__?: { current?: { type: string; name: string; concurrent?: boolean } } })
    .__vitest_worker__?.current;
  if (own?.concurrent)
    throw new UsageError(
      "In a concurrent test, pass assertContract the description: the running test's name is not reliable.",
    );
  const name = own?.type === "test" ? own.name : currentTestName?.split(" > ").at(-1);
  if (name === undefined) throw new UsageError("Outside a test, assertContract needs a description.");
  return name;
}

/** Verifies the contracts whose description is the running test's name, or the one that is given. */
export function assertContract(options?: AssertOptions): Promise<VariableValues>;
export function assertContract<Text extends string>(
  description: Description<Text>,
  options?: AssertOptions,
): Promise<VariableValues>;
export async function assertContract(first?: string | AssertOptions, options?: AssertOptions): Promise<VariableValues> {
  return typeof first === "string" ? assertByDescription(first, options) : assertByDescription(runningTest(), first);
}

/** Declares one test for each description in the contracts. */
export function testContracts(options: ContractTestsOptions = {}): void {
  const { tests, assert } = listContractTests(options, true);
  let verified = 0;
  let started = 0;
  for (const { description, skip, pending, extraMs = 0 } of tests) {
    // The test's timeout is longer than a request's, so that a provider that hangs is reported by mocoz and not by the
    // runner.
    const timeout = 2 * (options.timeout ?? DEFAULT_TIMEOUT_MS) + extraMs + 5000;
    test(pending ? `${description} (pending)` : description, { timeout }, async (context) => {
      if (skip !== undefined) context.skip(skip);
      started++;
      try {
        await assert(description);
        verified++;
      } catch (error) {
        if (error instanceof PendingFailure && error.failure instanceof ContractMismatchError) verified++;
        if (error instanceof NotVerifiedError) context.skip(errorMessage(error.cause ?? error));
        verified++;
        throw error;
      }
    });
  }
  afterAll(() => {
    if (started > 0 && verified === 0) throw new NotVerifiedError("Nothing was verified: every contract was skipped.");
  });
}

export interface UseMockOptions extends ServeOptions {
  /** Let a test pass although it sent a request that no contract matches. */
  allowUnmatched?: boolean;
}

/** A mock for the tests of this file or suite. It is reset before each test, and an unmatched request fails the test. */
export function useMock<M extends Mock>(mock: M, options?: Pick<UseMockOptions, "allowUnmatched">): M;
export function useMock(sources?: Sources, options?: UseMockOptions): Mock;
export function useMock(source?: Sources | Mock, options: UseMockOptions = {}): Mock {
  const mock = source instanceof Mock ? source : createMock(source, options);
  beforeAll(async () => {
    if (!mock.transport) await mock.open();
  });
  /** The tests that are running. Concurrent tests share the mock, which cannot tell whose request it got. */
  const running = new Set<string>();
  let overlapping: string[] = [];
  const failures: string[] = [];
  beforeEach(({ task }) => {
    if (running.size === 0) {
      overlapping = [];
      mock.reset();
      mock.engine.variation?.startTest(task.name);
    }
    running.add(task.id);
    overlapping.push(task.name);
  });
  afterEach(({ task }) => {
    running.delete(task.id);
    const [failure] = task.result?.errors ?? [];
    if (failure && mock.varied) failure.message += `\n\n${mock.varied}`;
    try {
      if (!options.allowUnmatched && running.size === 0) mock.verify({ unexpected: true });
    } catch (error) {
      if (error instanceof Error && !failure && mock.varied) error.message += `\n\n${mock.varied}`;
      if (overlapping.length === 1) throw error;
      const names = overlapping.map((name) => JSON.stringify(name)).join(", ");
      failures.push(
        `One of the concurrent tests ${names} sent a request that no contract matches. To learn which, run them one at a time.\n${errorMessage(error)}`,
      );
    }
  });
  afterAll(async () => {
    await mock.close();
    if (failures.length > 0) throw new RequestVerificationError(failures.join("\n\n"));
  });
  return mock;
}
