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
/** A reference that is not recursive is expanded in place up to this depth, so that equal parts become one set. */
const MAX_EXPANDED_REFS = 24;

let lastTextId = 0;
const textId = memoize(() => ++lastTextId, 50_000);
const known = new WeakMap<JsonObject, ValueSet>();

interface SchemaSummary {
  /** It is equal only for schemas with the same text. */
  id: number;
  refs: string[];
  /** Whether its references mean more than a place in the root, because of `$id` or a dynamic reference. */
  isContextual: boolean;
}

const summaries = new WeakMap<JsonObject, SchemaSummary>();

function summaryOf(schema: Json): SchemaSummary {
  const summarize = (): SchemaSummary => {
    const text = canonicalJson(schema);
    const refs = Array.from(text.matchAll(/"\$ref":("(?:[^"\\]|\\.)*")/g), ([, ref = ""]): string => JSON.parse(ref));
    return { id: textId(text), refs, isContextual: /"\$(id|dynamicRef|recursiveRef)":/.test(text) };
  };
  return isObject(schema) ? getOrCreate(summaries, schema, summarize) : summarize();
}

class SchemaReader extends SchemaResolver implements SubschemaReader {
  readonly #references = new Map<string, ValueSet>();
  #depth = 0;

  /**
   * A key for the meaning of a subschema: its text, and that of all that it refers to. It does not depend on the rest of
   * the root, so the operations of a document share the sets for their schemas, and what is proved about them.
   */
  #identify(schema: Json): { key: string; refs: ReadonlySet<string> } {
    const own = summaryOf(schema);
    const refs = new Set(own.refs);
    const ids: string[] = [];
    let needsRoot = own.isContextual;
    for (const ref of refs) {
      const target = this.resolve(ref);
      const summary = summaryOf(target ?? null);
      needsRoot ||= target === undefined || summary.isContextual;
      ids.push(`${summary.id}${ref}`);
      for (const further of summary.refs) refs.add(further);
    }
    return {
      key: `schema ${textId(`${own.id} ${needsRoot ? summaryOf(this.root).id : ""} ${JSON.stringify(ids)}`)}`,
      refs,
    };
  }

  #reference(ref: string): ValueSet {
    const target = this.resolve(ref);
    if (target === undefined) return opaque(`the reference ${ref}`, this.#identify({ $ref: ref }).key);
    const { key, refs } = this.#identify(target);
    const set = deferred(() => this.read(target), key);
    if (set.kind !== "deferred" || refs.has(ref) || this.#depth >= MAX_EXPANDED_REFS) return set;
    this.#depth++;
    const expanded = set.get();
    this.#depth--;
    return expanded;
  }

  #keyword(name: string, argument: Json, schema: JsonObject): ValueSet {
    if (name === "$ref")
      return getOrCreate(this.#references, String(argument), () => this.#reference(String(argument)));
    if (ANNOTATION.test(name) || COMPANION.test(name) || name === "$id") return EVERYTHING;
    const set = Object.hasOwn(KEYWORD_SETS, name) ? KEYWORD_SETS[name]?.(argument, schema, this) : undefined;
    const type = KEYWORDS.get(name)?.type;
    if (!set) return this.#opaque(name, schema);
    return type ? implies(ofType(type), set) : set;
  }

  #opaque(keyword: string, schema: JsonObject): ValueSet {
    return opaque(`the keyword ${keyword}`, this.#identify(schema).key);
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
