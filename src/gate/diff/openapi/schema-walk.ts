import type { Json, JsonObject } from "../../../json/value.js";
import { isDocumentation } from "../../../openapi/digest.js";
import type { OpenApiDocument } from "../../../openapi/document.js";
import { subtypeChoiceAt } from "../../../openapi/schema/subtypes.js";
import { getOrCreate } from "../../../util/collections.js";
import { once } from "../../../util/lazy.js";
import { NodeComparison, nodeOf, type SchemaDifference, type SchemaNode } from "./schema-differences.js";

/** Two versions of the schemas of one value. They are compared once, however many operations reach them. */
interface NodePair {
  read(): { found: SchemaDifference[]; inner: [pair: NodePair, path: string[]][] };
}

/** Walks the schemas of two versions of a document side by side. */
class SchemaWalk {
  readonly #pairs = new Map<string, NodePair>();
  readonly #ids = new Map<JsonObject, number>();

  constructor(readonly hidden: "readOnly" | "writeOnly") {}

  /** A bare reference is left out, so that all the uses of a schema are one pair. */
  #keyOf({ document, parts }: SchemaNode): number[] {
    const isBare = (part: JsonObject): boolean =>
      Object.keys(part).every((key) => key === "$ref" || isDocumentation(key)) && !subtypeChoiceAt(document, part);
    return parts.filter((part) => !isBare(part)).map((part) => getOrCreate(this.#ids, part, () => this.#ids.size));
  }

  #pairOf(old: SchemaNode, now: SchemaNode): NodePair {
    const compare: NodePair["read"] = () => {
      const { found, inner } = new NodeComparison(this.hidden, old, now);
      return { found, inner: inner.map(([before, after, path]) => [this.#pairOf(before, after), path]) };
    };
    return getOrCreate(this.#pairs, `${this.#keyOf(old)}|${this.#keyOf(now)}`, () => ({ read: once(compare) }));
  }

  /** Each pair is visited once, so recursion ends. The walk is breadth first, so that each difference gets its shortest path. */
  run(old: SchemaNode, now: SchemaNode): SchemaDifference[] {
    const differences: SchemaDifference[] = [];
    const paths = new Map<NodePair, string[]>([[this.#pairOf(old, now), []]]);
    for (const [pair, path] of paths) {
      const { found, inner } = pair.read();
      for (const each of found) differences.push({ ...each, path: [...path, ...each.path] });
      for (const [next, keys] of inner) if (!paths.has(next)) paths.set(next, [...path, ...keys]);
    }
    return differences;
  }
}

type Walks = Record<"request" | "response", SchemaWalk>;

const walks = new WeakMap<OpenApiDocument, Map<OpenApiDocument, Walks>>();

/** Lists the differences between two versions of a parameter's or a media type's schema, in one direction. */
export function findSchemaDifferences(
  old: { document: OpenApiDocument; schema: Json | undefined },
  now: { document: OpenApiDocument; schema: Json | undefined },
  direction: keyof Walks,
): SchemaDifference[] {
  const byNewDocument = getOrCreate(walks, old.document, () => new Map<OpenApiDocument, Walks>());
  const both = getOrCreate(byNewDocument, now.document, () => ({
    request: new SchemaWalk("readOnly"),
    response: new SchemaWalk("writeOnly"),
  }));
  return both[direction].run(nodeOf(old.document, [old.schema]), nodeOf(now.document, [now.schema]));
}
