import { canonicalJson } from "../json/print.js";
import { entriesOf, getMember, isObject, type Json, type JsonObject } from "../json/value.js";
import { KEYWORDS } from "../schema/keywords.js";
import { SchemaResolver } from "../schema/resolver.js";
import { getOrCreate, memoize, toArray } from "../util/collections.js";
import { KEYWORD_SETS, type SubschemaReader } from "./schema-keywords.js";
import { all, deferred, EVERYTHING, implies, NOTHING, ofType, opaque, type ValueSet } from "./sets.js";

const ANNOTATION =
  /^(?:title|description|default|examples|deprecated|readOnly|writeOnly|content\w+|definitions|\$(?:schema|defs|comment))$/;
/** These keywords are handled together with the keyword that they modify. */
const COMPANION = /^(?:then|else|minContains|maxContains|additionalItems|nullable)$/;
/** References are expanded in place up to this depth, so that equal parts of two schemas become the same set. */
const MAX_EXPANDED_REFS = 24;

let lastSchemaId = 0;
const schemaId = memoize(() => ++lastSchemaId, 10_000);
const known = new WeakMap<JsonObject, ValueSet>();

class SchemaReader extends SchemaResolver implements SubschemaReader {
  readonly #targets = new Map<string, ValueSet>();
  readonly #expanding = new Set<string>();
  #id: number | undefined;

  #keyOf(part: string): string {
    this.#id ??= schemaId(canonicalJson(this.root));
    return `schema ${this.#id} ${part}`;
  }

  #reference(ref: string): ValueSet {
    const target = this.resolve(ref);
    if (target === undefined) return opaque(`the reference ${ref}`, this.#keyOf(ref));
    const expand = (): ValueSet =>
      getOrCreate(this.#targets, ref, () => {
        this.#expanding.add(ref);
        const set = this.read(target);
        this.#expanding.delete(ref);
        return set;
      });
    const isDeferred = this.#expanding.has(ref) || this.#expanding.size >= MAX_EXPANDED_REFS;
    return isDeferred ? deferred(expand, this.#keyOf(ref)) : expand();
  }

  #keyword(name: string, argument: Json, schema: JsonObject): ValueSet {
    if (name === "$ref") return this.#reference(String(argument));
    if (ANNOTATION.test(name) || COMPANION.test(name) || name === "$id") return EVERYTHING;
    const set = Object.hasOwn(KEYWORD_SETS, name) ? KEYWORD_SETS[name]?.(argument, schema, this) : undefined;
    const type = KEYWORDS.get(name)?.type;
    if (!set) return this.#opaque(name, schema);
    return type ? implies(ofType(type), set) : set;
  }

  #opaque(keyword: string, schema: JsonObject): ValueSet {
    const text = canonicalJson(schema);
    return opaque(`the keyword ${keyword}`, /"\$\w*ref"/i.test(text) ? this.#keyOf(text) : text);
  }

  read(schema: Json | undefined): ValueSet {
    if (!isObject(schema)) return schema === false ? NOTHING : EVERYTHING;
    // A nested `$id` changes what the references inside it resolve to.
    if (schema !== this.root && getMember(schema, "$id") !== undefined) return this.#opaque("$id", schema);
    return all(entriesOf(schema).map(([name, argument]) => this.#keyword(name, argument, schema)));
  }

  readEach(schemas: Json | undefined): ValueSet[] {
    return toArray<Json>(schemas).map((schema) => this.read(schema));
  }
}

/** The values that a JSON Schema allows. The set may include the absent value. */
export const schemaSet = (schema: JsonObject): ValueSet =>
  getOrCreate(known, schema, () => new SchemaReader(schema).read(schema));
