import { canonicalJson } from "../json/print.js";
import { getMember, isObject, type Json, type JsonObject, objectAt } from "../json/value.js";
import { branchesOf } from "../schema/resolver.js";
import { getOrCreate } from "../util/collections.js";
import { nodeCrypto } from "../util/lazy.js";
import { type OpenApiDocument, UnreadableError } from "./document.js";
import { refName } from "./schema/discriminator.js";
import { subtypeChoiceAt } from "./schema/subtypes.js";

const DOCUMENTATION = new Set(
  "description summary title example examples externalDocs tags deprecated $comment $id $anchor $defs definitions".split(
    " ",
  ),
);
/** Under these keys, an object's keys are names and not keywords. */
const NAME_MAPS = new Set(
  "properties patternProperties dependentSchemas headers content encoding responses links callbacks variables".split(
    " ",
  ),
);
/** The values of these keys are data, in which nothing is documentation or a reference. */
const DATA = new Set("enum const default required dependentRequired security discriminator".split(" "));

/** Whether a key of an object in a document only describes it, so that changing it cannot affect a consumer. */
export const isDocumentation = (key: string): boolean =>
  DOCUMENTATION.has(key) || (key.startsWith("x-") && key !== "x-nullable");

/** The hash of a value, in which each reference to a recursive schema is only a mark. `targets` lists those in order. */
interface Summary {
  hash: string;
  targets: JsonObject[];
}

const plain = (value: Json): Summary => ({ hash: canonicalJson(value), targets: [] });
const hashOf = (text: string): string => nodeCrypto().hash("sha256", text, "base64");

const join = (label: string, members: readonly (readonly [string, Summary])[]): Summary => ({
  hash: hashOf(label + JSON.stringify(members.map(([key, { hash }]) => [key, hash]))),
  targets: members.flatMap(([, { targets }]) => targets),
});

/**
 * Hashes parts of one document with their references resolved and their documentation left out. Parts with equal digests
 * mean the same, in whichever document. Each object is read once, so a recursive schema is never expanded.
 */
class Digests {
  /** An entry is undefined while its object is being read. */
  readonly #summaries = new Map<JsonObject, Summary | undefined>();

  constructor(readonly document: OpenApiDocument) {}

  #target(target: Json): Summary {
    if (!isObject(target)) return plain(target);
    const summary = this.#summaries.has(target) ? this.#summaries.get(target) : this.#object(target);
    return summary?.targets.length === 0 ? summary : { hash: "recursive", targets: [target] };
  }

  #reference(holder: JsonObject, ref: string): Summary {
    try {
      const target = this.#target(this.document.target(holder, ref));
      const choice = subtypeChoiceAt(this.document, holder);
      if (!choice) return target;
      const subtypes = choice.subtypes.map(({ tags, schema }) => [canonicalJson(tags), this.#target(schema)] as const);
      return join(`subtypes ${choice.allowed}`, [["", target], ...subtypes]);
    } catch (error) {
      if (error instanceof UnreadableError) return plain(["unreadable", ref]);
      throw error;
    }
  }

  #members(object: JsonObject, read: (key: string, value: Json) => Summary | undefined): [string, Summary][] {
    return Object.keys(object)
      .sort()
      .flatMap((key): [string, Summary][] => {
        const summary = read(key, object[key] ?? null);
        return summary ? [[key, summary]] : [];
      });
  }

  #keyword(holder: JsonObject, key: string, value: Json): Summary | undefined {
    // An operation's id is only its name, whereas a link's says where the link leads.
    if (isDocumentation(key) || (key === "operationId" && "responses" in holder)) return undefined;
    if ((key === "$ref" || key === "$dynamicRef") && typeof value === "string") return this.#reference(holder, value);
    // Without a mapping, a discriminator's values are the names of the branches.
    if (key === "discriminator")
      return plain([value, branchesOf(holder).map((each) => refName(String(getMember(each, "$ref"))))]);
    if (DATA.has(key) || (key === "parameters" && isObject(value))) return plain(value);
    if (!NAME_MAPS.has(key) || !isObject(value) || typeof value.$ref === "string") return this.#summary(value);
    return join(
      "map",
      this.#members(value, (name, each) =>
        key === "responses" && isDocumentation(name) ? undefined : this.#summary(each),
      ),
    );
  }

  #object(object: JsonObject): Summary {
    this.#summaries.set(object, undefined);
    const members = this.#members(object, (key, value) => this.#keyword(object, key, value));
    const [only] = members;
    // The keywords beside a reference, an empty enum, and the definitions that a dynamic reference may choose, depend on more than the keys.
    const isNew = this.document.version >= "3.1";
    if (isNew && (object.$ref !== undefined ? members.length > 1 : String(object.enum) === ""))
      members.push(["3.1", plain(true)]);
    for (const each of Object.values(objectAt(object.$defs)))
      if (getMember(each, "$dynamicAnchor") !== undefined) members.push(["$defs", this.#target(each)]);
    const summary = members.length === 1 && only?.[0] === "$ref" ? only[1] : join("object", members);
    this.#summaries.set(object, summary);
    return summary;
  }

  #summary(value: Json): Summary {
    if (Array.isArray(value))
      return join(
        "array",
        value.map((item) => ["", this.#summary(item)]),
      );
    if (!isObject(value)) return plain(value);
    return this.#summaries.has(value) ? (this.#summaries.get(value) ?? this.#target(value)) : this.#object(value);
  }

  of(value: Json): string {
    const numbers = new Map<JsonObject, number>();
    const print = ({ hash, targets }: Summary): string =>
      hash + targets.map((target) => getOrCreate(numbers, target, () => numbers.size));
    const texts = [print(this.#summary(value))];
    for (const target of numbers.keys()) texts.push(print(this.#summary(target)));
    return hashOf(texts.join("\n"));
  }
}

const digests = new WeakMap<OpenApiDocument, Digests>();

/** A string that is equal for parts of documents that differ only in documentation, or in where a part is defined. */
export const digestOf = (document: OpenApiDocument, value: Json | undefined): string =>
  value === undefined ? "" : getOrCreate(digests, document, () => new Digests(document)).of(value);
