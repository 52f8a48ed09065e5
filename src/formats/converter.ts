import type { ContractDefinition, RequestDefinition, ResponseDefinition } from "../model/definition.js";

/** A place in a file: a path into its data, or a line number. */
export type FileLocation = readonly (string | number)[] | number;

/** A file that is offered to the converters. */
export interface ContractFile {
  readonly path: string;
  /** Whether the user named this very file, rather than a folder that contains it. */
  readonly named: boolean;
  readonly text: string;
  readonly bytes: Uint8Array;
  /**
   * Its content, if it is JSON or YAML. A number that a double would change is an object with `toString` and `toJSON`:
   * pass it on as it is, and it keeps its digits.
   */
  readonly data: unknown;
  /** Opens another file by its path relative to this one. */
  sibling(relativePath: string): ContractFile;
  /** Throws a load error that points at `where`. */
  fail(message: string, where?: FileLocation): never;
  /** Records an error and returns, so that one run can report every error before the loading fails. */
  refuse(message: string, where?: FileLocation): void;
  warn(message: string, where?: FileLocation): void;
}

export interface ConvertedContract {
  contract: ContractDefinition;
  where?: FileLocation;
  /** False for a contract that starts switched off. */
  enabled?: boolean;
  /**
   * Orders contracts across files, the lowest number first. Among equals the later one comes first, and replaces an
   * earlier one that has the same request.
   */
  priority?: number;
}

export interface ConvertedFile {
  contracts: ConvertedContract[];
  /** Defaults for `mocoz serve`. */
  serve?: { port?: number; proxy?: string };
}

/** A contract as programs and plug-ins see it. */
export interface LoadedContract {
  readonly description: string;
  readonly file: string;
  readonly line: number;
  /** The contract as plain Moco JSON, with its settings applied. */
  readonly definition: ContractDefinition;
  /** For a message contract these two are empty, and `definition.message` is set. */
  readonly request: RequestDefinition;
  readonly response: ResponseDefinition;
}

export interface ExampleMessage {
  headers: [name: string, value: string][];
  body: Uint8Array | undefined;
}

/** A contract as it is handed to a converter that writes another format. */
export interface ExportedContract {
  readonly description: string;
  /** The contract as it is written, with its variables. */
  readonly definition: ContractDefinition;
  /** The contract with each variable replaced by its example. `{host}` and `{port}` stay, here and in `example`. */
  readonly filled: ContractDefinition;
  /** The variables that it uses, and those of them that it captures. */
  readonly variables: readonly string[];
  readonly captures: readonly string[];
  readonly enabled: boolean;
  /** A request that the contract matches and each response that the mock gives, or the reason why there are none. */
  readonly example:
    | {
        request: ExampleMessage & { method: string; path: string; queries: [name: string, value: string][] };
        responses: (ExampleMessage & { status: number })[];
      }
    | { unavailable: string };
  /** For a message contract, whose `example` is unavailable: its headers and body, unless they cannot be made. */
  readonly exampleMessage?: ExampleMessage;
  /** Reads a file that the contract refers to. */
  readFile(name: string): Uint8Array;
}

export interface GeneratedFile {
  /** Relative to the output folder. */
  name: string;
  content: string;
}

export interface Written {
  files: GeneratedFile[];
  /** Everything that was left out because the format cannot express it. */
  lost: { description: string; what: string }[];
}

export interface WriteOptions {
  consumer: string;
  provider: string;
}

/** Reads a file format, and may write it. */
export interface ContractConverter {
  name: string;
  accepts(file: ContractFile): boolean;
  read(file: ContractFile): ConvertedFile;
  write?(contracts: readonly ExportedContract[], options: WriteOptions): Written;
}
