import path from "node:path";
import { fileURLToPath } from "node:url";
import { readContract } from "../formats/moco/read.js";
import { withLeadingSlash } from "../formats/moco/uri.js";
import { writeContract } from "../formats/moco/write.js";
import { type Place, placeInCode } from "../json/place.js";
import { asJson, toPlain } from "../json/value.js";
import { locateFile, withSlashes } from "../load/files.js";
import { readQueryFiles } from "../load/query-files.js";
import { resolveReferences } from "../load/resolve-references.js";
import type { Contract } from "../model/contract.js";
import type { ContractDefinition } from "../model/definition.js";
import { containsFunction } from "../model/walk.js";
import { findServingDefects } from "../respond/inspect.js";
import { Mock } from "../server/mock.js";
import type { ServeOptions } from "../server/options.js";
import { reportToConsole } from "../server/serve.js";
import type { Protocol } from "../server/transport.js";
import { UsageError } from "../util/errors.js";
import { type Answers, mergeAnswers } from "./answer.js";
import { buildResource, buildWebSocket, type ResourceOptions, type WebSocketOptions } from "./endpoints.js";
import { type Matcher, unwrapMatcher } from "./matcher.js";
import type { ProxyCacheOptions, ProxyMapping } from "./responses.js";
import { type Completion, Stub } from "./stub.js";

export interface ServerOptions
  extends Omit<ServeOptions, "watch" | "env" | "encoding" | "globalResponseTemplating" | "plugins" | "git"> {
  /** The folder of the files that contracts name. */
  fileRoot?: string;
  /** A path to put before each uri. */
  context?: string;
}

export interface MountOptions {
  includes?: string[];
  excludes?: string[];
  /** More parts for every response, such as headers. */
  respond?: Answers;
}

interface BuiltContract {
  definition: ContractDefinition;
  at: Place;
  contracts: Contract[];
}

const OWN_FOLDER = path.dirname(fileURLToPath(import.meta.url));

/** Finds the line of user code that called the DSL, so that a report can point at the contract. */
function callerPlace(): Place {
  const frames = Array.from(
    (new Error().stack ?? "").matchAll(/^\s+at (?:.*\()?(.+?):(\d+):\d+\)?$/gm),
    ([, file = "", line]) => ({ file: file.startsWith("file:") ? fileURLToPath(file) : file, line }),
  );
  const { file = "(code)", line = 1 } = frames.find((frame) => path.dirname(frame.file) !== OWN_FOLDER) ?? {};
  return placeInCode(withSlashes(path.relative(".", file)), Number(line));
}

/** A mock whose contracts are built in code, before or after it starts. They are read like those in a file. */
export class MockBuilder extends Mock {
  readonly #cwd: string;
  readonly #built: BuiltContract[] = [];
  readonly #globalEvents: Completion["complete"] = [];
  #contracts: Contract[] = [];

  /** @internal */
  constructor({ fileRoot = ".", context, ...options }: ServerOptions, protocol: Protocol) {
    super(options, protocol);
    this.#cwd = path.resolve(options.cwd ?? ".");
    this.settings = {
      folders: { roots: [path.resolve(this.#cwd, fileRoot)] },
      context: context ? withLeadingSlash(context) : undefined,
    };
    this.engine.observers.push({ problem: reportToConsole });
  }

  #read(built: BuiltContract, definition: ContractDefinition): void {
    const complete = [definition.on?.complete ?? [], this.#globalEvents].flat();
    const contracts = readContract(
      complete.length > 0 ? { ...definition, on: { complete } } : definition,
      built.at,
      this.settings,
    );
    readQueryFiles(contracts);
    const [defect] = contracts.flatMap(findServingDefects);
    if (defect) throw new UsageError(defect.message);
    const replaced = built.contracts.length;
    Object.assign(built, { definition, contracts });
    if (built === this.#built.at(-1)) this.#contracts.splice(this.#contracts.length - replaced, replaced, ...contracts);
    else this.#contracts = this.#built.flatMap((each) => each.contracts);
    // References are resolved only once the mock runs, since until then `after` may name a later contract.
    this.engine.use(this.transport ? resolveReferences(this.#contracts) : this.#contracts);
    this.transport?.refresh();
  }

  #add(definition: ContractDefinition): Stub {
    const built: BuiltContract = { definition, at: callerPlace(), contracts: [] };
    this.#built.push(built);
    this.#read(built, definition);
    return new Stub(
      (change) => this.#read(built, change(built.definition)),
      (matcher) => this.when(matcher),
    );
  }

  /** Starts a contract. The first one that matches a request answers it. */
  when(matcher: Matcher): Stub {
    return this.#add({ request: unwrapMatcher(matcher) });
  }

  /** Sets the response for requests that no contract matches. */
  respond(first: Answers, ...rest: Answers[]): Stub {
    return this.#add({ response: mergeAnswers([first, ...rest]) });
  }

  /** Serves the files of a folder under a path. */
  mount(dir: string, uri: string, { respond = [], ...globs }: MountOptions = {}): this {
    this.#add({ mount: { dir, uri, ...globs, ...mergeAnswers([respond]) } });
    return this;
  }

  /** Passes all the paths below `from` to another server. */
  proxy(batch: ProxyMapping, saved?: ProxyCacheOptions): this {
    this.#add({ proxy: { ...batch, ...saved } });
    return this;
  }

  resource(name: string, options: ResourceOptions): this {
    this.#add({ resource: buildResource(name, options) });
    return this;
  }

  webSocket(uri: string, options: WebSocketOptions): this {
    this.#add({ websocket: buildWebSocket(uri, options) });
    return this;
  }

  /** Calls to make for every contract. */
  on({ complete }: Completion): this {
    this.#globalEvents.push(...complete);
    for (const built of this.#built) this.#read(built, built.definition);
    return this;
  }

  /** @internal */
  override async open(where?: { port?: number; host?: string }): Promise<this> {
    this.engine.use(resolveReferences(this.#contracts));
    return super.open(where);
  }

  start(): Promise<this> {
    return this.open();
  }

  /** The contracts as Moco JSON, for the provider to verify. */
  contracts(): ContractDefinition[] {
    const unwritable = this.#contracts.filter(containsFunction).map(({ description, at }) => `${description} (${at})`);
    if (unwritable.length > 0)
      throw new UsageError(`A function cannot be written as JSON, and there is one in: ${unwritable.join(", ")}.`);
    const definitions = resolveReferences(this.#contracts).map((contract) =>
      writeContract(contract, (file) => withSlashes(path.relative(this.#cwd, locateFile(file))) || "."),
    );
    return toPlain(asJson(definitions), true) as ContractDefinition[];
  }
}

export const httpServer = (options: ServerOptions = {}): MockBuilder => new MockBuilder(options, "http");

/** Moco's raw TCP server: a message is a request with nothing but a body. */
export const socketServer = (
  options: Pick<ServerOptions, "port" | "host" | "fileRoot" | "cwd" | "log" | "limits"> = {},
): MockBuilder => new MockBuilder(options, "socket");
