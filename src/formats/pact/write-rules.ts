import { isObject, type Json, type JsonObject, objectFrom } from "../../json/value.js";
import type { Shape, ShapeOf } from "../../shape/shape.js";
import { groupValues } from "../../util/collections.js";
import type { ReportLoss } from "../losses.js";
import { memberPath, type PathMatchers, schemaMatchers } from "./write-schema.js";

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
    const ofSchemas = shape.schemas.flatMap(({ schema }) => schemaMatchers(path, schema, shape.example, this.lose));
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
    const byPosition = items.flatMap((item, index) => this.matchers(item, memberPath(path, index), isOpen || isLoose));
    if (!isOpen && !isLoose) return byPosition;
    // Pact's `equality` compares a whole array, whatever the rules for its items.
    if (!isOpen && items.every(({ kind, nullable }) => kind === "equal" && !nullable))
      return [[path, { match: "equality" }]];
    if (!isOpen) return [[path, { ...TYPE, min: items.length, max: items.length }], ...byPosition];
    const ofAll = rest.example === undefined && rest.kind === "any" ? [] : this.matchers(rest, `${path}[*]`, true);
    return [[path, notEmpty ? { ...TYPE, min: 1 } : TYPE], ...ofAll, ...byPosition];
  }

  #unorderedList({ items, others }: ShapeOf<"bag">, path: string): PathMatchers {
    if (!others) this.lose('that an "anyOrder" list holds no other items');
    const variants = items.map((item, index) => ({ index, rules: ruleLists(this.matchers(item, "$")) }));
    return [[path, { match: "arrayContains", variants }]];
  }
}
