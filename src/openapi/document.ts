import path from "node:path";
import { encodeComponent, percentDecode, toWire } from "../http/text.js";
import { FixedPlace, Place, type Position, type SourceText } from "../json/place.js";
import { getMember, isObject, type Json, type JsonKey, type JsonObject, objectAt, valueAt } from "../json/value.js";
import { pointerToPath } from "../schema/resolver.js";
import { getOrCreate } from "../util/collections.js";
import { ContractLoadError, MocozError } from "../util/errors.js";
import { SchemaResources } from "./schema-resources.js";

/** A part of the document cannot be read. Only the operations that need that part fail. */
export class UnreadableError extends MocozError {
  override name = "UnreadableError";
}

/** Returns no items if `read` meets a part that cannot be read, so that it does not affect the rest of the document. */
export function unlessUnreadable<T>(read: () => T[]): T[] {
  try {
    return read();
  } catch (error) {
    if (error instanceof UnreadableError) return [];
    throw error;
  }
}

/** A file of a document, as the loader provides it. */
export interface DocumentFile {
  readonly path: string;
  readonly text: string;
  readonly data: unknown;
  readonly source: SourceText;
  sibling(relativePath: string): DocumentFile;
  fail(message: string, where?: readonly JsonKey[]): never;
  refuse(message: string, where?: readonly JsonKey[]): void;
  warn(message: string, where?: readonly JsonKey[]): void;
}

export const REMOTE = /^([a-z][\w+.-]+:|\/\/)/i;
const VERSIONS = ["2.0", "3.0", "3.1", "3.2"] as const;

export const refTo = (where: readonly JsonKey[]): string =>
  ["#", ...where.map((key) => encodeComponent(String(key).replaceAll("~", "~0").replaceAll("/", "~1")))].join("/");

const fileData = (file: DocumentFile): Json => (file.data ?? null) as Json;
const decoded = (text: string): string => percentDecode(toWire(text));

function* walkObjects(value: Json, where: JsonKey[] = []): Iterable<[JsonObject, JsonKey[]]> {
  if (isObject(value)) yield [value, where];
  if (Array.isArray(value)) for (const [index, item] of value.entries()) yield* walkObjects(item, [...where, index]);
  if (isObject(value)) for (const [key, item] of Object.entries(value)) yield* walkObjects(item, [...where, key]);
}

export const isOpenApi = ({ data }: { data: unknown }): boolean =>
  isObject(data) &&
  (data.openapi ?? data.swagger) !== undefined &&
  ["paths", "info"].some((key) => isObject(data[key]));

/**
 * An OpenAPI or Swagger document with the files that it refers to. References are resolved on demand, and URLs are
 * never fetched.
 */
export class OpenApiDocument {
  readonly root: JsonObject;
  readonly version: (typeof VERSIONS)[number];
  /** The `$id`s and anchors of the files that are open. References may name them from OpenAPI 3.1 on. */
  readonly resources = new SchemaResources();
  readonly #files = new Map<string, DocumentFile>();
  /** For each object that is not in the main file, the file that it is in. */
  readonly #sourceFiles = new WeakMap<JsonObject, DocumentFile>();
  readonly #targets = new Map<string, Json | undefined>();
  readonly #warned = new Set<string>();
  readonly #paths = new Map<DocumentFile, Map<JsonObject, JsonKey[]>>();
  /** For a copy that `derive` made, the object as it is written. */
  readonly #originals = new WeakMap<JsonObject, JsonObject>();

  /** A file in another format, such as AsyncAPI, gives the `version` of OpenAPI whose schemas are most like its own. */
  constructor(
    readonly file: DocumentFile,
    version?: (typeof VERSIONS)[number],
  ) {
    this.root = objectAt(fileData(file));
    const key = this.root.openapi === undefined ? "swagger" : "openapi";
    const [major, minor = "0"] = String(this.root[key]).split(".");
    this.version =
      version ??
      VERSIONS.find((each) => each === `${major}.${minor}`) ??
      file.fail(`This is version ${this.root[key]}. Swagger 2.0 and OpenAPI 3.0 to 3.2 are supported.`, [key]);
    this.#files.set(path.resolve(file.path), file);
    if (this.version >= "3.1") this.resources.addFile(file, this.root);
  }

  /** The path to an object in a file. The first call for a file walks all of it. */
  placeOf(object: JsonObject, file = this.file): JsonKey[] | undefined {
    return getOrCreate(this.#paths, file, () => new Map(walkObjects(fileData(file)))).get(
      this.#originals.get(object) ?? object,
    );
  }

  /** Marks an object as a changed copy of a part of the document, so that it has that part's place. */
  derive(written: JsonObject, copy: JsonObject): JsonObject {
    this.#originals.set(copy, this.#originals.get(written) ?? written);
    const file = this.#sourceFiles.get(written);
    if (file) this.#sourceFiles.set(copy, file);
    return copy;
  }

  /** Where an object, or a member of it, is written. A value that is in no file gets the position of `fallback`. */
  positionOf(value: Json | undefined, fallback: Place, keys: readonly JsonKey[] = []): Position {
    if (!isObject(value)) return fallback.position();
    const written = this.#originals.get(value) ?? value;
    const file = this.#sourceFiles.get(written) ?? this.file;
    const where = this.placeOf(written, file);
    return (where ? new Place(file.source).below([...where, ...keys]) : fallback).position();
  }

  /** Like `positionOf`, as a place that is looked up only when it is shown. */
  at(value: Json | undefined, fallback: Place, ...keys: JsonKey[]): Place {
    return new FixedPlace(this.file.source, () => this.positionOf(value, fallback, keys));
  }

  warn(holder: JsonObject, key: string, message: string): void {
    const sourceFile = this.#sourceFiles.get(holder);
    const where = this.placeOf(holder);
    const full = sourceFile ? `In ${path.basename(sourceFile.path)}: ${message}` : message;
    if (this.#warned.has(`${where} ${full}`)) return;
    this.#warned.add(`${where} ${full}`);
    this.file.warn(full, where && [...where, key]);
  }

  /** Opens a file by its path relative to the file that contains `holder`. */
  fileFrom(holder: JsonObject, location: string): DocumentFile {
    const sourceFile = this.#sourceFiles.get(holder) ?? this.file;
    return location === "" ? sourceFile : sourceFile.sibling(decoded(location));
  }

  #open(file: DocumentFile): DocumentFile {
    return getOrCreate(this.#files, path.resolve(file.path), () => {
      try {
        for (const [object] of walkObjects(fileData(file))) this.#sourceFiles.set(object, file);
        if (this.version >= "3.1") this.resources.addFile(file, fileData(file));
        return file;
      } catch (error) {
        if (!(error instanceof ContractLoadError)) throw error;
        throw new UnreadableError(error.message.replace(/^Cannot load contracts: |\.?(\n[\s\S]*)?$/g, ""));
      }
    });
  }

  #findFragment(root: Json | undefined, fragment: string): Json | undefined {
    if (root === undefined) return undefined;
    if (fragment === "" || fragment.startsWith("/")) return valueAt(root, pointerToPath(decoded(fragment), root));
    return this.resources.findAnchor(root, fragment);
  }

  #findInFile(holder: JsonObject, ref: string): Json | undefined {
    const [location = "", fragment = ""] = ref.split("#");
    // Early Swagger tools wrote "Pet" for "#/definitions/Pet".
    const named = location === "" ? undefined : getMember(this.root.definitions, location);
    if (named === undefined && REMOTE.test(location))
      throw new UnreadableError(`the remote reference ${ref} is not fetched: save that file beside this one`);
    return this.#findFragment(named ?? fileData(this.#open(this.fileFrom(holder, location))), fragment);
  }

  /** Resolves a reference that is written in `holder`: relative to the nearest `$id`, or else to its file. */
  target(holder: JsonObject, ref: string): Json {
    const sourceFile = this.#sourceFiles.get(holder);
    const key = `${sourceFile?.path} ${this.resources.containing(holder)?.uri} ${ref}`;
    const found = getOrCreate(
      this.#targets,
      key,
      () =>
        this.#findFragment(this.resources.findRoot(holder, ref), ref.split("#")[1] ?? "") ??
        this.#findInFile(holder, ref),
    );
    if (found === undefined || found === null) throw new UnreadableError(`the reference ${ref} leads nowhere`);
    return found;
  }

  /** Follows `$ref` until it reaches an object that has none. */
  follow(value: Json | undefined): JsonObject {
    let object = objectAt(value);
    for (let hops = 0; typeof object.$ref === "string"; hops++) {
      if (hops > 100) throw new UnreadableError(`the reference ${object.$ref} leads back to itself`);
      object = objectAt(this.target(object, object.$ref));
    }
    return object;
  }
}
