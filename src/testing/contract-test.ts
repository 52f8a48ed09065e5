import type { VariableValues } from "../verify/assertion-session.js";

export interface ContractTest {
  description: string;
  /** Why the contract is not verified, if that is known before it runs. */
  skip?: string;
  /** For a contract from a registry: the consumer with its versions, such as "web 3". */
  consumer?: string;
  /** True if the provider has never passed it. `assert` then warns of a failure, and does not throw. */
  pending?: boolean;
  /** @internal The milliseconds that the contract's own `retry` and `timeout` may add to the test. */
  extraMs?: number;
}

/** The contracts as tests for any runner. They share their captured variables. */
export interface ContractTests {
  /** One test for each description, in the order in which they must run. With `vary`, a second one for each follows. */
  readonly tests: readonly ContractTest[];
  /** Verifies one description. It first runs the contracts that capture its variables, if they have not run yet. */
  assert(description: string): Promise<VariableValues>;
}
