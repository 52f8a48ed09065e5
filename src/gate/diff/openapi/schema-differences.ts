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
import { groupBy } from "../../../util/collections.js";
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
export interface SchemaNode {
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

export const nodeOf = (document: OpenApiDocument, schemas: readonly (Json | undefined)[]): SchemaNode => ({
  document,
  parts: [...new Set(schemas.flatMap((schema) => sourceSubschemas(document, schema)))],
});

const argumentsOf = ({ parts }: SchemaNode, keyword: string): Json[] =>
  parts.filter((part) => keyword in part).map((part) => part[keyword] ?? null);
const membersOf = (node: SchemaNode, keyword: string, name: string): Json[] =>
  argumentsOf(node, keyword).flatMap((map) =>
    [(Array.isArray(map) ? map[Number(name)] : getMember(map, name)) ?? []].flat(),
  );
const namesIn = (node: SchemaNode, keyword: string): string[] =>
  argumentsOf(node, keyword).flatMap((map) => (map instanceof Object ? Object.keys(map) : []));

/** Whether each `type` of the second node allows a value of a type that the first one names. */
function shareType(first: SchemaNode, second: SchemaNode): boolean {
  const typesIn = (argument: Json): Json[] => [argument].flat(2).map((type) => (type === "integer" ? "number" : type));
  const known = typesIn(argumentsOf(first, "type"));
  return (
    known.length === 0 ||
    argumentsOf(second, "type").every((each) => typesIn(each).some((type) => known.includes(type)))
  );
}

/** Each keyword with its argument as text, and whether the solver sees it. */
function factsOf({ document, parts }: SchemaNode): Map<string, { keyword: string; isSeen: boolean }> {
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

function branchesIn({ document, parts }: SchemaNode): Branch[] {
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

/** Compares two versions of the schemas of one value. Its paths start at that value. */
export class NodeComparison {
  readonly found: SchemaDifference[] = [];
  /** The subschemas that are still to be compared. */
  readonly inner: [old: SchemaNode, now: SchemaNode, path: string[]][] = [];

  constructor(
    readonly hidden: "readOnly" | "writeOnly",
    old: SchemaNode,
    now: SchemaNode,
  ) {
    this.#compare(old, now);
  }

  #visit(old: SchemaNode, before: readonly Json[], now: SchemaNode, after: readonly Json[], path: string[]): void {
    if (before.length + after.length > 0)
      this.inner.push([nodeOf(old.document, before), nodeOf(now.document, after), path]);
  }

  /** Where only one version has branches, the other is compared with the first branch of its own type. */
  #withFirstBranch(node: SchemaNode, other: SchemaNode): SchemaNode {
    const branches =
      branchesIn(other).length > 0 ? [] : branchesIn(node).map(({ schema }) => nodeOf(node.document, [schema]));
    const first = branches.find((branch) => shareType(branch, other) && String(argumentsOf(branch, "type")) !== "null");
    return first ? { ...node, parts: [...new Set([...node.parts, ...first.parts])] } : node;
  }

  #compare(before: SchemaNode, after: SchemaNode): void {
    const old = this.#withFirstBranch(before, after);
    const now = this.#withFirstBranch(after, before);
    this.#compareFacts(old, now);
    this.#compareProperties(old, now);
    this.#compareBranches(before, after);
    for (const keyword of [...ITEM_KEYWORDS, ...SAME_VALUE_KEYWORDS])
      this.#visit(
        old,
        argumentsOf(old, keyword),
        now,
        argumentsOf(now, keyword),
        ITEM_KEYWORDS.includes(keyword) ? ["*"] : [],
      );
    for (const keyword of MAP_KEYWORDS)
      for (const name of new Set([...namesIn(old, keyword), ...namesIn(now, keyword)]))
        this.#visit(
          old,
          membersOf(old, keyword, name),
          now,
          membersOf(now, keyword, name),
          keyword === "dependentSchemas" ? [] : ["*"],
        );
  }

  #compareFacts(old: SchemaNode, now: SchemaNode): void {
    const before = factsOf(old);
    const after = factsOf(now);
    const changed = [
      ...[...before].filter(([key]) => !after.has(key)),
      ...[...after].filter(([key]) => !before.has(key)),
    ];
    for (const [what, facts] of groupBy(changed, ([, { keyword }]) => keyword)) {
      const kind = facts.every(([, { isSeen }]) => isSeen) ? "constraint" : "unmodelled";
      this.found.push({
        path: [],
        kind,
        what,
        isRetyped: what === "type" && !shareType(old, now),
        values: [old, now].map((node) =>
          argumentsOf(node, what).map((each) => digestOf(node.document, { [what]: each })),
        ),
      });
    }
  }

  #compareProperties(old: SchemaNode, now: SchemaNode): void {
    const isSent = (node: SchemaNode, name: string): boolean => {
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
      const inner = [name];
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

  #compareBranches(old: SchemaNode, now: SchemaNode): void {
    const before = new Set(branchesIn(old));
    const after = new Set(branchesIn(now));
    const isOneSided = before.size === 0 || after.size === 0;
    const keys: ((branch: Branch, node: SchemaNode) => string | undefined)[] = [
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
        this.#visit(old, [branch.schema], now, [partner.schema], []);
        if (branch.name !== partner.name && argumentsOf(old, "discriminator").length > 0)
          this.found.push({
            path: [],
            kind: "constraint",
            what: "discriminator",
            values: [branch.name ?? null, partner.name ?? null],
          });
      }
    }
    const digests = (branches: Set<Branch>, { document }: SchemaNode): string[] =>
      Array.from(branches, ({ schema }) => digestOf(document, schema)).sort();
    if (before.size + after.size > 0)
      this.found.push({
        path: [],
        kind: "constraint",
        what: "branches",
        values: [digests(before, old), digests(after, now)],
      });
    // The provider may now ignore the properties of a branch that is gone, even if another branch accepts such a value.
    const hasProperties = ({ schema }: Branch): boolean =>
      namesIn(nodeOf(old.document, [schema]), "properties").length > 0;
    if (this.hidden === "readOnly" && [...before].filter(hasProperties).length > Number(isOneSided))
      this.found.push({ path: [], kind: "gone", what: "alternative" });
  }
}
