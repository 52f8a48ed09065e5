import { isObject } from "../json/value.js";
import { nodeCrypto } from "../util/lazy.js";

// The files of a registry in format version 1: what each holds, and where it is. docs/teams.md describes the same.

export const FORMAT_VERSION = 1;
export const FORMAT_FILE = "mocoz-registry.json";

/** Whether parsed JSON has the form of a `T`. */
export type Validator<T> = (value: unknown) => value is T;
type Validated<V> = V extends Validator<infer T> ? T : never;

const text = (value: unknown): value is string => typeof value === "string";
const count = (value: unknown): value is number => Number.isSafeInteger(value);
const flag = (value: unknown): value is boolean => typeof value === "boolean";
const hash = (value: unknown): value is string => text(value) && /^[\da-f]{32}$/.test(value);
/** A path that cannot lead out of the folder that it is relative to. */
const innerPath = (value: unknown): value is string =>
  text(value) && !/^[/\\]|^\w:|(^|[/\\])\.\.([/\\]|$)|\0/.test(value);
const oneOf =
  <const T>(...values: T[]): Validator<T> =>
  (value): value is T =>
    values.includes(value as T);
const either =
  <A, B>(first: Validator<A>, second: Validator<B>): Validator<A | B> =>
  (value): value is A | B =>
    first(value) || second(value);
const maybe = <T>(given: Validator<T>): Validator<T | undefined> => either(given, oneOf(undefined));
const list =
  <T>(item: Validator<T>): Validator<T[]> =>
  (value): value is T[] =>
    Array.isArray(value) && value.every(item);
const record =
  <M extends Record<string, Validator<unknown>>>(members: M): Validator<{ [K in keyof M]: Validated<M[K]> }> =>
  (value): value is { [K in keyof M]: Validated<M[K]> } =>
    isObject(value) && Object.entries(members).every(([key, member]) => member(value[key]));

export const hashText = (content: string | Buffer): string => nodeCrypto().hash("sha256", content).slice(0, 32);

/** A folder name for any name. The hash keeps apart the names that a file system would confuse, such as `a` and `A`. */
function folderName(name: string): string {
  const readable = (name.toLowerCase().match(/[a-z\d]+/g) ?? ["x"]).join("-").slice(0, 20);
  return `${readable}-${hashText(JSON.stringify(name)).slice(0, 16)}`;
}

/** A record that changes. Its folder holds `1.json`, which is replaced by `2.json`, and so on. */
export interface RecordAddress<T> {
  folder: string;
  isValid: Validator<T>;
}

/** A kind of file that never changes, and that is named by the hash of its content. */
export interface ContentKind<T> {
  folder: string;
  isValid: Validator<T>;
}

export const isFormatRecord = record({ format: count });

const application = record({ name: text, providers: list(text), consumers: list(text) });
/** `position` counts the versions that were published on the branch, so that no clock decides which is the latest. */
const branchPosition = record({ name: text, position: count });
const publications = record({
  app: text,
  version: text,
  publications: list(record({ provider: text, set: hash, branches: list(branchPosition) })),
});
const result = record({
  id: hash,
  status: oneOf("passed", "failed"),
  /** A set that has the contract. */
  set: hash,
  reason: maybe(text),
  /** Set for a failure that only a varied request showed. */
  varied: maybe(flag),
  /** How the run differed from a plain one. A proof must allow for it. */
  necessity: maybe(flag),
  variables: maybe(list(text)),
  /** For an OpenAPI operation: the hash of the method and the target that were sent. */
  request: maybe(hash),
  provesOthers: maybe(flag),
});
const results = record({ app: text, version: text, results: list(result) });
const latest = record({ branch: text, version: text, position: count });
const passed = record({ branch: text, passed: list(hash) });
const deployment = record({ environment: text, app: text, versions: list(text) });
const piece = either(record({ lines: list(text) }), record({ base64: text }));
const storedContract = record({
  id: hash,
  description: text,
  file: text,
  line: count,
  /** Why `verify` skips it. */
  skip: maybe(text),
  /** It is only for the mock, and demands nothing of the provider. */
  mockOnly: maybe(flag),
});
const contractSet = record({
  contracts: list(storedContract),
  cwd: innerPath,
  sources: list(innerPath),
  options: record({ env: maybe(text), encoding: maybe(text), globalResponseTemplating: maybe(flag) }),
  files: list(record({ name: innerPath, content: list(either(text, record({ piece: hash }))) })),
});

export type ApplicationRecord = Validated<typeof application>;
export type PublicationsRecord = Validated<typeof publications>;
export type StoredResult = Validated<typeof result>;
export type DeploymentRecord = Validated<typeof deployment>;
export type StoredPiece = Validated<typeof piece>;
export type StoredContract = Validated<typeof storedContract>;
export type StoredSet = Validated<typeof contractSet>;

const at = <T>(isValid: Validator<T>, ...folders: string[]): RecordAddress<T> => ({
  folder: folders.join("/"),
  isValid,
});
const appFolder = (app: string): string => `apps/${folderName(app)}`;

/** Versions are spread over 256 folders, so that no folder grows large. */
function versionFolder(app: string, version: string): string {
  const name = folderName(version);
  return `${appFolder(app)}/versions/${name.slice(-2)}/${name}`;
}

export const environmentFolder = (environment: string): string => `environments/${folderName(environment)}`;

export const RECORDS = {
  application: (app: string) => at(application, appFolder(app), "app"),
  applicationIn: (folder: string) => at(application, folder, "app"),
  publications: (app: string, version: string) => at(publications, versionFolder(app, version), "publications"),
  results: (app: string, version: string) => at(results, versionFolder(app, version), "results"),
  latest: (consumer: string, provider: string, branch: string) =>
    at(latest, appFolder(consumer), "latest", folderName(provider), folderName(branch)),
  passed: (provider: string, branch: string) => at(passed, appFolder(provider), "passed", folderName(branch)),
  deployment: (environment: string, app: string) => at(deployment, environmentFolder(environment), folderName(app)),
  deploymentIn: (folder: string) => at(deployment, folder),
};

export const SETS: ContentKind<StoredSet> = at(contractSet, "sets");
export const PIECES: ContentKind<StoredPiece> = at(piece, "pieces");

export const contentFile = ({ folder }: ContentKind<unknown>, id: string): string =>
  `${folder}/${id.slice(0, 2)}/${id}.json`;

export const contentId = (value: unknown): string => hashText(JSON.stringify(value));
