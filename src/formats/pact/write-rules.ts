import { printPath, toText } from "../../json/print.js";
import { entriesOf, isObject, type Json, type JsonObject, objectFrom } from "../../json/value.js";
import { quoteRegex } from "../../languages/regex/quote.js";
import type { Shape, ShapeOf } from "../../shape/shape.js";
import { groupValues } from "../../util/collections.js";
import type { ReportLoss } from "../losses.js";

/** Pact's matchers, each with its path. */
export type PathMatchers = [path: string, matcher: JsonObject][];

const FORMATS = new Map([
  ["date-time", "\\d{4}-\\d{2}-\\d{2}[Tt ]\\d{2}:\\d{2}:\\d{2}(\\.\\d+)?([Zz]|[+-]\\d{2}:?\\d{2})"],
  ["date", "\\d{4}-\\d{2}-\\d{2}"],
  ["time", "\\d{2}:\\d{2}:\\d{2}(\\.\\d+)?([Zz]|[+-]\\d{2}:?\\d{2})"],
  ["uuid", "[0-9a-fA-F]{8}(-[0-9a-fA-F]{4}){3}-[0-9a-fA-F]{12}"],
  ["email", "[^@\\s]+@[^@\\s]+"],
  ["uri", "[A-Za-z][A-Za-z0-9+.-]*:\\S*"],
  ["ipv4", "\\d{1,3}(\\.\\d{1,3}){3}"],
]);

const SUPPORTED_KEYWORDS = new Set(
  "type matches pattern format enum const decimal minItems maxItems items prefixItems properties required additionalProperties propertyNames description title".split(
    " ",
  ),
);

export const byRegex = (regex: string): JsonObject => ({ match: "regex", regex });

const memberPath = (path: string, key: string | number): string => path + printPath([key]).slice(1);

function schemaRegex({ matches, pattern, format, enum: choices }: JsonObject): string | undefined {
  if (typeof matches === "string") return matches;
  if (typeof pattern === "string")
    return `${pattern.startsWith("^") ? "" : ".*"}(?:${pattern})${pattern.endsWith("$") ? "" : ".*"}`;
  if (Array.isArray(choices)) return [...new Set(choices.map((choice) => quoteRegex(toText(choice))))].join("|");
  return FORMATS.get(String(format));
}

function schemaMatcher(schema: JsonObject, type: Json | undefined): JsonObject {
  const { minItems: min, maxItems: max } = schema;
  const regex = schemaRegex(schema);
  if (regex !== undefined) return byRegex(regex);
  if (schema.const !== undefined) return { match: "equality" };
  if (schema.decimal) return { match: "decimal" };
  if (type === "integer" || type === "number" || type === "null") return { match: type };
  return { match: "type", ...(min !== undefined && { min }), ...(max !== undefined && { max }) };
}

/** The Pact matchers that come closest to a JSON Schema. */
export function schemaMatchers(path: string, schema: JsonObject, lose: ReportLoss): PathMatchers {
  const { format, items, properties, propertyNames } = schema;
  const types = [schema.type ?? []].flat();
  const [type, ...others] = types.length > 1 ? types.filter((each) => each !== "null") : types;
  for (const keyword of Object.keys(schema))
    if (!SUPPORTED_KEYWORDS.has(keyword)) lose(`the schema keyword "${keyword}"`);
  if (format !== undefined && !FORMATS.has(String(format))) lose(`the schema format "${toText(format)}"`);
  if (types.length > 1) lose("a schema with several types");
  const keys = isObject(propertyNames) ? schemaRegex(propertyNames) : undefined;
  const own =
    keys === undefined
      ? schemaMatcher(schema, others.length > 0 ? undefined : type)
      : { match: "eachKey", rules: [byRegex(keys)] };
  const below = (inner: string, each: Json | undefined): PathMatchers =>
    isObject(each) ? schemaMatchers(inner, each, lose) : [];
  return [
    [path, own],
    ...below(`${path}[*]`, items),
    ...entriesOf(isObject(properties) ? properties : {}).flatMap(([key, each]) => below(memberPath(path, key), each)),
  ];
}

const TYPE = { match: "type" };
const NULL = { match: "null" };

/** Groups matchers by path, as a pact file has them. A `null` matcher is combined with the others by OR. */
export function ruleLists(matchers: PathMatchers): JsonObject {
  const lists = groupValues(matchers).map(([path, all]): [string, Json] => {
    // The `type` matchers of a path are merged, so that one of them has both `min` and `max`.
    const types = all.filter(({ match }) => match === "type");
    const others = all.filter((each) => !types.includes(each));
    const merged = types.length > 0 ? [Object.assign({}, ...types), ...others] : others;
    return [path, { matchers: merged, ...(all.includes(NULL) && { combine: "OR" }) }];
  });
  return objectFrom(lists);
}

/** Writes an example's rules as Pact matchers. `isLoose` says that a parent's matcher cascades to this value. */
export class PactMatcherWriter {
  constructor(readonly lose: ReportLoss) {}

  matchers(shape: Shape, path: string, isLoose = false): PathMatchers {
    if (shape.kind === "absent") {
      this.lose('the rule "absent"');
      return [];
    }
    const ofSchemas = shape.schemas.flatMap(({ schema }) => schemaMatchers(path, schema, this.lose));
    const found = [...this.#ofKind(shape, path, isLoose || ofSchemas.length > 0), ...ofSchemas];
    const own = found.filter(([each]) => each === path);
    // For an array, `min` says that it is not empty. A value that must equal its example needs no matcher.
    if (shape.notEmpty && (shape.kind === "type" || shape.kind === "any")) found.push([path, { match: "notEmpty" }]);
    if (shape.notEmpty && shape.kind === "object" && shape.required === 0) this.lose('the rule "notEmpty" on a map');
    if (!shape.nullable) return found;
    const isScalar = !Array.isArray(shape.example) && !isObject(shape.example);
    if (isScalar && own.length < 2 && !shape.notEmpty)
      return [own[0] ?? [path, shape.kind === "equal" ? { match: "equality" } : TYPE], [path, NULL]];
    this.lose('the rule "nullable" on a list, an object or a value with several rules');
    return found;
  }

  #ofKind(shape: Shape, path: string, isLoose: boolean): PathMatchers {
    switch (shape.kind) {
      case "equal":
        return isLoose ? [[path, { match: "equality" }]] : [];
      case "object":
        return this.#object(shape, path, isLoose);
      case "list":
        return this.#list(shape, path, isLoose);
      case "bag":
        return this.#unorderedList(shape, path);
      case "any":
        if (shape.schemas.length === 0) this.lose('the rule "any" (the type of the example is kept)');
        return shape.schemas.length > 0 ? [] : [[path, TYPE]];
      case "type":
        return isLoose ? [] : [[path, TYPE]];
      case "either":
        if (shape.schemas.length === 0) this.lose("a list of unlike items (the first stands for all)");
        return shape.options[0] ? this.matchers(shape.options[0], path, isLoose) : [];
      default:
        this.lose("a JSONPath with a descent, a filter or a position from the end");
        return isLoose ? [] : [[path, TYPE]];
    }
  }

  #object({ members, rest, example }: ShapeOf<"object">, path: string, isLoose: boolean): PathMatchers {
    const isMap = rest.example !== undefined && [...members.values()].every(({ optional }) => optional);
    const named = Array.from(members).flatMap(([key, member]) => {
      if (member.optional && member.kind !== "absent" && !isMap)
        this.lose('the rule "optional" (the value must be there)');
      return this.matchers(member, memberPath(path, key), isLoose);
    });
    if (!isMap || !isObject(example)) return named;
    return [[path, { match: "values" }], ...this.matchers(rest, `${path}.*`), ...named];
  }

  #list({ items, rest, notEmpty }: ShapeOf<"list">, path: string, isLoose: boolean): PathMatchers {
    const isOpen = rest.kind !== "absent";
    const byPosition = items.flatMap((item, index) => this.matchers(item, memberPath(path, index), isOpen));
    if (!isOpen) return isLoose ? [[path, { match: "equality" }], ...byPosition] : byPosition;
    const ofAll = rest.example === undefined && rest.kind === "any" ? [] : this.matchers(rest, `${path}[*]`, true);
    return [[path, notEmpty ? { ...TYPE, min: 1 } : TYPE], ...ofAll, ...byPosition];
  }

  #unorderedList({ items, others }: ShapeOf<"bag">, path: string): PathMatchers {
    if (!others) this.lose('that an "anyOrder" list holds no other items');
    const variants = items.map((item, index) => ({ index, rules: ruleLists(this.matchers(item, "$")) }));
    return [[path, { match: "arrayContains", variants }]];
  }
}
