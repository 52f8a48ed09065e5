import type {
  ContractConverter,
  ExportedContract,
  GeneratedFile,
  LoadedContract,
  WriteOptions,
  Written,
} from "../formats/converter.js";
import type { Limits } from "../util/limits.js";

export interface GitOptions {
  branch?: string;
  username?: string;
  password?: string;
}

export interface FetchedSource {
  /** A folder, file or glob on this machine. */
  path: string;
  /** For a remote source: the folder outside which its contracts cannot read files. */
  root?: string;
  /** The working folder for their relative paths. The default is `root`. */
  cwd?: string;
  /** What reports show in place of `root`. */
  label?: string;
}

/** Finds contracts. It is synchronous, like `new ContractContainer()`. */
export interface ContractSource {
  name: string;
  accepts(source: string): boolean;
  fetch(source: string, options: { cwd: string; git: GitOptions }): FetchedSource;
}

/** Writes a test file for `mocoz generate tests --for NAME`. */
export interface TestGenerator {
  name: string;
  /** `tests` are in the order in which they must run. `sources` are as the user gave them. */
  generate(
    tests: readonly { description: string; skip?: string }[],
    options: { sources: readonly string[] },
  ): GeneratedFile;
}

/** Writes stubs for `mocoz generate stubs --to NAME`. */
export interface StubGenerator {
  name: string;
  generate(contracts: readonly ExportedContract[], options: WriteOptions): Written;
}

/** A server for `mocoz serve --runner NAME`. `register` replaces its contracts, before or after it starts. */
export interface StubRunner {
  name: string;
  start(options: { port: number; host: string }): Promise<void>;
  stop(): Promise<void>;
  port(): number | undefined;
  isRunning(): boolean;
  register(contracts: readonly LoadedContract[]): void | Promise<void>;
  registered(): readonly LoadedContract[];
}

/** A plug-in. The entries of each list are tried before the built-in ones. */
export interface Plugin {
  name: string;
  converters?: ContractConverter[];
  sources?: ContractSource[];
  testGenerators?: TestGenerator[];
  stubGenerators?: StubGenerator[];
  runners?: StubRunner[];
  /** Changes a stub file before it is written. */
  postProcessStub?(file: GeneratedFile, format: string): GeneratedFile | undefined;
}

export interface LoadOptions {
  /** The working folder. */
  cwd?: string;
  /** Keep only the entries of settings files that have this `env`. */
  env?: string;
  /** The encoding of contract files that do not mark their own. */
  encoding?: string;
  /** Every WireMock stub is a template, as with WireMock's flag of that name. */
  globalResponseTemplating?: boolean;
  plugins?: readonly Plugin[];
  limits?: Partial<Limits>;
  git?: GitOptions;
  /** @internal Set for Moco's own command line, to use Moco's globs and to read each uri literally. */
  mocoRules?: boolean;
  /** @internal For a mock, which need not make a contract until a request reaches its path. */
  isForMock?: boolean;
}
