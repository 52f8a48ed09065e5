import { getMember, isObject, type Json, type JsonObject, listAt, objectAt } from "../../json/value.js";
import type { SchemaConjunction } from "../../schema/conjunction.js";
import { declaredTypesOf } from "../../schema/implied-type.js";
import { subschemasOf } from "../../schema/keywords.js";
import { branchesOf, SchemaResolver } from "../../schema/resolver.js";
import { type SchemaViolation, schemaViolations, validatesSubschema } from "../../schema/validate.js";
import { getOrCreate } from "../../util/collections.js";
import { type OpenApiDocument, UnreadableError } from "../document.js";
import { convertSchema, type SchemaConversion } from "./convert.js";
import { refName, withDiscriminatorExample } from "./discriminator.js";
import { type DynamicScope, EMPTY_SCOPE } from "./dynamic-scope.js";

const DEFS = "#/$defs/";
const MAX_SCOPES = 1000;

const definitionName = ({ $ref }: JsonObject): string | undefined =>
  typeof $ref === "string" && $ref.startsWith(DEFS) ? $ref.slice(DEFS.length) : undefined;

function collectDefinitionNames(schema: Json | undefined, names: Set<string>): Set<string> {
  if (!isObject(schema)) return names;
  const name = definitionName(schema);
  if (name !== undefined) names.add(name);
  for (const inner of subschemasOf(schema)) collectDefinitionNames(inner, names);
  return names;
}

/**
 * An OpenAPI document's schemas as JSON Schema, either for requests or for responses. Each is converted once, on first
 * use, and is shared by all that refer to it.
 */
export class ConvertedSchemas extends SchemaResolver implements SchemaConversion {
  readonly hidden: SchemaConversion["hidden"];
  readonly #defs = objectAt(this.root.$defs);
  readonly #refs = new Map<Json, Map<string, string>>();
  readonly #sources = new Map<string, Json>();
  readonly #scopes = new Map<string, DynamicScope>();
  readonly #uses = new Map<Json, Set<string>>();
  readonly #standalone = new Map<Json, JsonObject>();
  readonly #acyclic = new Set<Json | undefined>();

  constructor(
    readonly document: OpenApiDocument,
    direction: "request" | "response",
  ) {
    super({ $defs: Object.create(null) });
    this.hidden = direction === "request" ? "readOnly" : "writeOnly";
  }

  convert(written: Json | undefined): JsonObject {
    const converted = convertSchema(this, written ?? {}, EMPTY_SCOPE);
    return this.standalone(converted === false ? { not: {} } : objectAt(converted));
  }

  /** Makes a converted schema or subschema self-contained, by adding all that it refers to as `$defs`. */
  override standalone(schema: JsonObject): JsonObject {
    return getOrCreate(this.#standalone, this.keyOf([schema]), () => {
      const names = collectDefinitionNames(schema, new Set());
      const $defs: JsonObject = {};
      for (const name of names) {
        const written = this.#sources.get(name);
        if (written === undefined) continue;
        this.#defs[name] ??= withDiscriminatorExample(
          this.document,
          name,
          written,
          convertSchema(this, written, this.#scopes.get(name) ?? EMPTY_SCOPE),
        );
        $defs[name] = this.#defs[name];
        for (const further of getOrCreate(this.#uses, name, () => collectDefinitionNames($defs[name], new Set())))
          names.add(further);
      }
      for (const name of names) this.#rejectCycle(this.#defs[name], name, []);
      return names.size > 0 ? { ...schema, $defs } : schema;
    });
  }

  /** A schema that includes itself other than through a property or item would make a validator loop for ever. */
  #rejectCycle(schema: Json | undefined, name: string, above: Json[]): void {
    if (!isObject(schema) || this.#acyclic.has(schema)) return;
    if (above.includes(schema)) throw new UnreadableError(`the schema ${name} includes itself`);
    const inner = [this.resolve(schema.$ref), ...listAt(schema.allOf), ...branchesOf(schema), schema.not];
    for (const each of inner) this.#rejectCycle(each, name, [...above, schema]);
    this.#acyclic.add(schema);
  }

  refer(written: Json, ref: string, scope: DynamicScope): string {
    const byScope = getOrCreate(this.#refs, written, () => new Map<string, string>());
    if (byScope.size > MAX_SCOPES)
      throw new UnreadableError(`${ref} is used with more than ${MAX_SCOPES} different dynamic anchors`);
    return getOrCreate(byScope, this.keyOf([...scope.keys()].sort().map((name) => scope.get(name) ?? null)), () => {
      const plain = refName(ref)
        .replace(/[^\w.-]+/g, "_")
        .replace(/^(__proto__)?$/, "root");
      let name = plain;
      for (let count = 2; this.#sources.has(name); count++) name = `${plain}_${count}`;
      this.#sources.set(name, written);
      this.#scopes.set(name, scope);
      return DEFS + name;
    });
  }

  /** The types that a converted schema declares, in any of its branches. */
  typesOf(schema: Json | undefined): string[] {
    return [...new Set(this.possibleParts(schema).flatMap(declaredTypesOf))];
  }

  /** Whether a property is not sent in this direction: `readOnly` in a request, or `writeOnly` in a response. */
  override isHidden(parts: SchemaConjunction, name: string): boolean {
    return this.conjunction(...parts.map(({ properties }) => getMember(properties, name))).some(
      (part) => this.hidden in part,
    );
  }

  violations(schema: Json, value: Json): SchemaViolation[] {
    return this.validates(schema, value)
      ? []
      : schemaViolations(this.standalone(isObject(schema) ? schema : { allOf: [schema] }), value);
  }

  /** Whether a value validates against a converted schema or subschema. */
  validates(schema: Json, value: Json): boolean {
    return validatesSubschema(this, schema, value);
  }
}
