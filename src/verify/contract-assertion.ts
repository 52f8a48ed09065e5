import { types } from "node:util";
import type { PropertyProvider } from "../compare/json.js";
import type { RestResponse } from "../compare/response.js";
import type { ResponseComparator } from "../compare/response-comparator.js";
import type { LoadedContract } from "../formats/converter.js";
import { toLoadedContract, unwrapLoadedContract } from "../load/container.js";
import { ContractMismatchError, describeMismatch, type Mismatch, toMismatchReport } from "../model/mismatch.js";
import { UsageError } from "../util/errors.js";
import { AssertionSession, type VariableValues } from "./assertion-session.js";
import type { CompareResponse } from "./contract-run.js";
import type { Provider, RestExecutor, States, VerifyOptions } from "./options.js";

/** Maps an error that assertStatusCode, assertHeaders or assertBody threw to the mismatches that caused it. */
const mismatchesByError = new WeakMap<object, Mismatch[]>();

/** Moscow's API: set the options, and then call `assertContract`. A subclass may override each comparison. */
export class ContractAssertion {
  readonly #contracts: readonly LoadedContract[];
  readonly #options: VerifyOptions;
  readonly #address = { scheme: "http", host: "localhost", port: "8080", prefix: "" };
  #comparator: ResponseComparator | undefined;

  constructor(contracts: readonly LoadedContract[], options: VerifyOptions = {}) {
    if (!Array.isArray(contracts) || contracts.length === 0)
      throw new UsageError("A ContractAssertion needs the contracts that findContracts() gives.");
    this.#contracts = contracts;
    this.#options = { ...options };
    const baseUrl = options.baseUrl ?? process.env.MOCOZ_BASE_URL;
    if (baseUrl && options.provider === undefined) this.setBaseUrl(baseUrl);
  }

  #set(options: VerifyOptions): this {
    Object.assign(this.#options, options);
    return this;
  }

  #moveTo(part: { scheme?: string; host?: string; port?: string; prefix?: string }): this {
    Object.assign(this.#address, part);
    return this.#set({ provider: undefined });
  }

  setScheme(scheme: string): this {
    return this.#moveTo({ scheme });
  }

  setHost(host: string): this {
    return this.#moveTo({ host });
  }

  setPort(port: number): this {
    return this.#moveTo({ port: String(port) });
  }

  /** If the URL has a path, that path is put before each contract's `uri`. */
  setBaseUrl(baseUrl: string | URL): this {
    const [, scheme, host, port = "", prefix] =
      /^(https?):\/\/([^/]+?)(?::(\d+))?(\/.*)?$/i.exec(String(baseUrl)) ?? [];
    if (!scheme) throw new UsageError(`The base URL must look like http://localhost:3000, not "${baseUrl}".`);
    return this.#moveTo({ scheme, host, port, prefix: prefix ?? "" });
  }

  setProvider(provider: Provider): this {
    return this.#set({ provider });
  }

  /** These headers are sent with every request, unless the contract has its own condition on them. */
  setHeaders(headers: Record<string, string | string[]>): this {
    return this.#set({ headers: { ...this.#options.headers, ...headers } });
  }

  setNecessity(necessity = true): this {
    return this.#set({ necessity });
  }

  setExecutionTimeout(timeout: number): this {
    if (!(timeout > 0)) throw new UsageError("The execution timeout is a number of milliseconds above 0.");
    return this.#set({ timeout });
  }

  setRestExecutor(executor: RestExecutor): this {
    return this.#set({ executor });
  }

  setStates(states: States): this {
    return this.#set({ states });
  }

  variable(name: string, value: unknown): this {
    return this.variables({ [name]: value });
  }

  variables(values: Readonly<Record<string, unknown>> | ReadonlyMap<string, unknown>): this {
    return this.#set({
      variables: { ...this.#options.variables, ...(types.isMap(values) ? Object.fromEntries(values) : values) },
    });
  }

  /** Sets a pattern for variables to use instead of `{name}`. Its first group is the variable's name. */
  withGlobPattern(globPattern: string | RegExp): this {
    return this.#set({ globPattern });
  }

  /** Sets the source of the values for `${a.b}` in expected JSON. */
  withPropertyProvider(properties: PropertyProvider): this {
    return this.#set({ properties });
  }

  #assertPart(part: "status" | "headers" | "body", response: RestResponse): void {
    if (!this.#comparator) throw new UsageError("This method can be called only while assertContract() runs.");
    const mismatches = this.#comparator[part](response);
    if (mismatches.length === 0) return;
    const error = new ContractMismatchError(
      mismatches.map(describeMismatch).join("\n"),
      mismatches.map(toMismatchReport),
    );
    mismatchesByError.set(error, mismatches);
    throw error;
  }

  assertStatusCode(response: RestResponse, _contract: LoadedContract): void | Promise<void> {
    this.#assertPart("status", response);
  }

  assertHeaders(response: RestResponse, _contract: LoadedContract): void | Promise<void> {
    this.#assertPart("headers", response);
  }

  assertBody(response: RestResponse, _contract: LoadedContract): void | Promise<void> {
    this.#assertPart("body", response);
  }

  /** Verifies the contracts in order, and returns the variables. An overriding method's error is rethrown. */
  async assertContract(): Promise<VariableValues> {
    const opened = this.#contracts.map(unwrapLoadedContract);
    const models = opened.map(({ model }) => model);
    const sets = [...new Set(opened.map(({ siblings }) => siblings))];
    const inspect: CompareResponse = async (comparator, response, { contract }) => {
      let found: Mismatch[] = [];
      comparator.capture(response);
      for (const method of [this.assertStatusCode, this.assertHeaders, this.assertBody]) {
        try {
          this.#comparator = comparator;
          await method.call(
            this,
            response,
            this.#contracts[models.indexOf(contract)] ?? toLoadedContract(contract, sets.flat()),
          );
        } catch (error) {
          const mismatches = error instanceof Error ? mismatchesByError.get(error) : undefined;
          if (!mismatches) throw error;
          found = found.concat(mismatches);
        }
      }
      return found;
    };
    const { scheme, host, port, prefix } = this.#address;
    const options = { ...this.#options, baseUrl: `${scheme}://${host}${port && ":"}${port}${prefix}` };
    const session = new AssertionSession(sets.length === 1 ? (sets[0] ?? []) : sets.flat(), models, options);
    return session.assertChosen(options, inspect);
  }
}
