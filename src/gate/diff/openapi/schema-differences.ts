import { printPath } from "../../../json/print.js";
import { entriesOf, getMember, type Json, type JsonObject, listAt, objectAt, textAt } from "../../../json/value.js";
import { type MismatchPath, printMismatchPath } from "../../../model/mismatch-path.js";
import { digestOf, isDocumentation } from "../../../openapi/digest.js";
import type { OpenApiDocument } from "../../../openapi/document.js";
import { BESIDE_REF } from "../../../openapi/schema/convert.js";
import { discriminatorProperty, refName, sourceSubschemas } from "../../../openapi/schema/discriminator.js";
import { KEYWORD_NORMALIZERS } from "../../../openapi/schema/keywords.js";
import { subtypeChoiceAt } from "../../../openapi/schema/subtypes.js";
import { requiredProperties } from "../../../schema/conjunction.js";
import { getOrCreate, groupBy } from "../../../util/collections.js";
/** One difference between two versions of a schema, at the path of a value. In a path, `*` stands for any item or key. */
export interface SchemaDifference {
  path: string[];
  /**
   * The solver judges a `constraint`, and a property that is `added`. It knows nothing of an `unmodelled` keyword such
   * as `default`, nor whether consumers depend on a property or a branch that is `gone`.
   */
  kind: "constraint" | "added" | "unmodelled" | "gone";
  /** The keyword, or for `gone` the noun, that it is about. */
  what: string;
  /** The old and the new argument. */
  values?: Json;
  /** Set if the value has a `type` that it could not have before. */
  isRetyped?: boolean;
}

export const describePath = (root: MismatchPath, path: readonly string[]): string =>
  printMismatchPath(root) + path.map((key) => (key === "*" ? "[*]" : printPath([key]).slice(1))).join("");

/** One version of the schemas that apply to a value, as they are written. */
interface Node {
  document: OpenApiDocument;
  parts: JsonObject[];
}

/** A branch of a `oneOf` or `anyOf`, or a discriminator's subtype. `name` finds it again in the other version. */
interface Branch {
  name: string | undefined;
  schema: Json;
}

const ITEM_KEYWORDS = ["items", "additionalProperties", "unevaluatedProperties", "unevaluatedItems", "contains"];
const SAME_VALUE_KEYWORDS = ["not", "if", "then", "else", "propertyNames"];
const MAP_KEYWORDS = ["prefixItems", "patternProperties", "dependentSchemas"];
const STRUCTURE = new Set([
  ...ITEM_KEYWORDS,
  ...SAME_VALUE_KEYWORDS,
  ...MAP_KEYWORDS,
  ..."$ref allOf anyOf oneOf properties required".split(" "),
]);
const FLAGS = [
  "nullable",
  "x-nullable",
  "readOnly",
  "writeOnly",
  "exclusiveMinimum",
  "exclusiveMaximum",
  "uniqueItems",
];

/** Whether the converted schema has what a keyword says, so that the solver sees it. */
function isModelled(keyword: string, argument: Json): boolean {
  if (keyword === "const" || (FLAGS.includes(keyword) && typeof argument === "boolean")) return true;
  const normalized = KEYWORD_NORMALIZERS.get(keyword)?.(argument, (inner) => inner);
  return normalized !== undefined && (normalized !== null || keyword === "required");
}

const nodeOf = (document: OpenApiDocument, schemas: readonly (Json | undefined)[]): Node => ({
  document,
  parts: [...new Set(schemas.flatMap((schema) => sourceSubschemas(document, schema)))],
});

const argumentsOf = ({ parts }: Node, keyword: string): Json[] =>
  parts.filter((part) => keyword in part).map((part) => part[keyword] ?? null);
const membersOf = (node: Node, keyword: string, name: string): Json[] =>
  argumentsOf(node, keyword).flatMap((map) =>
    [(Array.isArray(map) ? map[Number(name)] : getMember(map, name)) ?? []].flat(),
  );
const namesIn = (node: Node, keyword: string): string[] =>
  argumentsOf(node, keyword).flatMap((map) => (map instanceof Object ? Object.keys(map) : []));

/** Whether each `type` of the second node allows a value of a type that the first one names. */
function shareType(first: Node, second: Node): boolean {
  const typesIn = (argument: Json): Json[] => [argument].flat(2).map((type) => (type === "integer" ? "number" : type));
  const known = typesIn(argumentsOf(first, "type"));
  return (
    known.length === 0 ||
    argumentsOf(second, "type").every((each) => typesIn(each).some((type) => known.includes(type)))
  );
}

/** Each keyword with its argument as text, and whether the solver sees it. */
function factsOf({ document, parts }: Node): Map<string, { keyword: string; isSeen: boolean }> {
  const facts = parts.flatMap((part) =>
    entriesOf(part).flatMap(([keyword, argument]) => {
      const isIgnored = part.$ref !== undefined && document.version < "3.1" && !BESIDE_REF.includes(keyword);
      const isSeen = keyword === "$ref" || (!isIgnored && isModelled(keyword, argument));
      if (isDocumentation(keyword) || (isSeen && STRUCTURE.has(keyword) && typeof argument !== "boolean")) return [];
      // The subtypes and the branches show what a mapping does.
      const value =
        keyword === "discriminator" ? (discriminatorProperty(argument) ?? argument) : { [keyword]: argument };
      return [[`${isSeen} ${keyword} ${digestOf(document, value)}`, { keyword, isSeen }] as const];
    }),
  );
  return new Map(facts);
}

function branchesIn({ document, parts }: Node): Branch[] {
  return parts.flatMap((part) => {
    const mapping = entriesOf(objectAt(getMember(part.discriminator, "mapping")));
    const listed = [...listAt(part.oneOf), ...listAt(part.anyOf)].map((schema) => {
      const ref = textAt(getMember(schema, "$ref"));
      const tags = mapping
        .filter(([, target]) => ref !== undefined && refName(String(target)) === refName(ref))
        .map(([tag]) => tag);
      return { name: tags.sort().join() || (ref && refName(ref)), schema };
    });
    const subtypes = subtypeChoiceAt(document, part)?.subtypes ?? [];
    return [...listed, ...subtypes.map(({ tags, schema }) => ({ name: tags.join(), schema }))];
  });
}

/** Walks two versions of a schema side by side. Each pair of subschemas is visited once, so recursion ends. */
class SchemaWalk {
  readonly found: SchemaDifference[] = [];
  readonly #seen = new Set<string>();
  readonly #ids = new Map<JsonObject, number>();
  /** The walk is breadth first, so that each difference gets its shortest path. */
  readonly #queue: [old: Node, now: Node, path: string[]][] = [];

  constructor(readonly hidden: "readOnly" | "writeOnly") {}

  run(old: Node, now: Node): SchemaDifference[] {
    this.#queue.push([old, now, []]);
    for (const [before, after, path] of this.#queue) {
      const idOf = (part: JsonObject): number => getOrCreate(this.#ids, part, () => this.#ids.size);
      // A bare reference is left out, so that all the uses of a schema are one pair.
      const isBare = ({ document }: Node, part: JsonObject): boolean =>
        Object.keys(part).every((key) => key === "$ref" || isDocumentation(key)) && !subtypeChoiceAt(document, part);
      const key = [before, after].map((node) => node.parts.filter((part) => !isBare(node, part)).map(idOf)).join("|");
      if (this.#seen.size < this.#seen.add(key).size) this.#compare(before, after, path);
    }
    return this.found;
  }

  #visit(old: Node, before: readonly Json[], now: Node, after: readonly Json[], path: string[]): void {
    if (before.length + after.length > 0)
      this.#queue.push([nodeOf(old.document, before), nodeOf(now.document, after), path]);
  }

  /** Where only one version has branches, the other is compared with the first branch of its own type. */
  #withFirstBranch(node: Node, other: Node): Node {
    const branches =
      branchesIn(other).length > 0 ? [] : branchesIn(node).map(({ schema }) => nodeOf(node.document, [schema]));
    const first = branches.find((branch) => shareType(branch, other) && String(argumentsOf(branch, "type")) !== "null");
    return first ? { ...node, parts: [...new Set([...node.parts, ...first.parts])] } : node;
  }

  #compare(before: Node, after: Node, path: string[]): void {
    const old = this.#withFirstBranch(before, after);
    const now = this.#withFirstBranch(after, before);
    this.#compareFacts(old, now, path);
    this.#compareProperties(old, now, path);
    this.#compareBranches(before, after, path);
    for (const keyword of [...ITEM_KEYWORDS, ...SAME_VALUE_KEYWORDS])
      this.#visit(
        old,
        argumentsOf(old, keyword),
        now,
        argumentsOf(now, keyword),
        ITEM_KEYWORDS.includes(keyword) ? [...path, "*"] : path,
      );
    for (const keyword of MAP_KEYWORDS)
      for (const name of new Set([...namesIn(old, keyword), ...namesIn(now, keyword)]))
        this.#visit(
          old,
          membersOf(old, keyword, name),
          now,
          membersOf(now, keyword, name),
          keyword === "dependentSchemas" ? path : [...path, "*"],
        );
  }

  #compareFacts(old: Node, now: Node, path: string[]): void {
    const before = factsOf(old);
    const after = factsOf(now);
    const changed = [
      ...[...before].filter(([key]) => !after.has(key)),
      ...[...after].filter(([key]) => !before.has(key)),
    ];
    for (const [what, facts] of groupBy(changed, ([, { keyword }]) => keyword)) {
      const kind = facts.every(([, { isSeen }]) => isSeen) ? "constraint" : "unmodelled";
      this.found.push({
        path,
        kind,
        what,
        isRetyped: what === "type" && !shareType(old, now),
        values: [old, now].map((node) =>
          argumentsOf(node, what).map((each) => digestOf(node.document, { [what]: each })),
        ),
      });
    }
  }

  #compareProperties(old: Node, now: Node, path: string[]): void {
    const isSent = (node: Node, name: string): boolean => {
      const schemas = membersOf(node, "properties", name);
      return schemas.length > 0 && !nodeOf(node.document, schemas).parts.some((part) => part[this.hidden] === true);
    };
    const [wasRequired, isRequired] = [old, now].map((node) => requiredProperties(node.parts));
    const names = [
      ...namesIn(old, "properties"),
      ...namesIn(now, "properties"),
      ...(wasRequired ?? []),
      ...(isRequired ?? []),
    ];
    for (const name of new Set(names)) {
      const inner = [...path, name];
      const [was, is] = [isSent(old, name), isSent(now, name)];
      const values = [wasRequired?.includes(name) === true, isRequired?.includes(name) === true];
      if (was && is)
        this.#visit(old, membersOf(old, "properties", name), now, membersOf(now, "properties", name), inner);
      if (was !== is) this.found.push({ path: inner, kind: was ? "gone" : "added", what: "property" });
      // A new property of a response is safe whether or not it is required.
      if (values[0] !== values[1] && (was === is || (is && this.hidden === "readOnly")))
        this.found.push({ path: inner, kind: "constraint", what: "required", values });
    }
  }

  #compareBranches(old: Node, now: Node, path: string[]): void {
    const before = new Set(branchesIn(old));
    const after = new Set(branchesIn(now));
    const isOneSided = before.size === 0 || after.size === 0;
    const keys: ((branch: Branch, node: Node) => string | undefined)[] = [
      ({ name }) => name,
      ({ schema }, { document }) => digestOf(document, schema),
      ({ schema }) => textAt(getMember(schema, "title")),
      ({ schema }, { document }) => String(argumentsOf(nodeOf(document, [schema]), "type")),
    ];
    for (const keyOf of keys) {
      const candidates = groupBy(after, (branch) => keyOf(branch, now));
      for (const branch of before) {
        const key = keyOf(branch, old);
        const partner = key === undefined ? undefined : candidates.get(key)?.shift();
        if (!partner) continue;
        before.delete(branch);
        after.delete(partner);
        this.#visit(old, [branch.schema], now, [partner.schema], path);
        if (branch.name !== partner.name && argumentsOf(old, "discriminator").length > 0)
          this.found.push({
            path,
            kind: "constraint",
            what: "discriminator",
            values: [branch.name ?? null, partner.name ?? null],
          });
      }
    }
    const digests = (branches: Set<Branch>, { document }: Node): string[] =>
      Array.from(branches, ({ schema }) => digestOf(document, schema)).sort();
    if (before.size + after.size > 0)
      this.found.push({
        path,
        kind: "constraint",
        what: "branches",
        values: [digests(before, old), digests(after, now)],
      });
    // The provider may now ignore the properties of a branch that is gone, even if another branch accepts such a value.
    const hasProperties = ({ schema }: Branch): boolean =>
      namesIn(nodeOf(old.document, [schema]), "properties").length > 0;
    if (this.hidden === "readOnly" && [...before].filter(hasProperties).length > Number(isOneSided))
      this.found.push({ path, kind: "gone", what: "alternative" });
  }
}

/** Lists the differences between two versions of a parameter's or a media type's schema, in one direction. */
export function findSchemaDifferences(
  old: { document: OpenApiDocument; schema: Json | undefined },
  now: { document: OpenApiDocument; schema: Json | undefined },
  direction: "request" | "response",
): SchemaDifference[] {
  const walk = new SchemaWalk(direction === "request" ? "readOnly" : "writeOnly");
  return walk.run(nodeOf(old.document, [old.schema]), nodeOf(now.document, [now.schema]));
}
