// Changes one value of an OpenAPI document, and judges such a change without any of mocoz's own code.
import { Ajv2020 } from "ajv/dist/2020.js";

type Path = (string | number)[];
type Side = "request" | "response";

const DOCUMENTATION =
  /^(?:x-(?!nullable)|(?:description|summary|title|examples?|externalDocs|tags|deprecated|operationId|info|host|openapi|swagger)$)/;
const NAME_MAPS =
  /^(?:properties|patternProperties|headers|content|encoding|responses|paths|schemas|definitions|scopes|variables|mapping)$/;
const HIDDEN = { request: "readOnly", response: "writeOnly" };
const TYPES = ["string", "integer", "number", "boolean", "array", "object"];
const isContainer = (value) => typeof value === "object" && value !== null;
const at = (root, path: Path) => path.reduce((value, key) => value?.[key], root);
const pointerPath = (ref: string): Path =>
  ref
    .split("/")
    .slice(1)
    .map((key) => decodeURIComponent(key).replaceAll("~1", "/").replaceAll("~0", "~"));

/** Whether the key at the end of a path is a name that the author chose, and not a keyword. */
const isName = (path: Path): boolean => NAME_MAPS.test(String(path.at(-2))) && !isName(path.slice(0, -1));

/** The path of every value that is not documentation. */
export function listSites(value, path: Path = []): Path[] {
  return (isContainer(value) ? Object.keys(value) : []).flatMap((key) => {
    const inner = [...path, Array.isArray(value) ? Number(key) : key];
    return DOCUMENTATION.test(key) && !isName(inner) ? [] : [inner, ...listSites(value[key], inner)];
  });
}

/** Returns a copy of a document in which the value at a path is removed or replaced. `random(n)` is below n. */
export function mutate(document, path: Path, random: (below: number) => number) {
  const copy = structuredClone(document);
  const [parent, key, value] = [at(copy, path.slice(0, -1)), path.at(-1), at(copy, path)];
  const pick = (options) => options[random(options.length)];
  const siblingRefs = () =>
    Object.keys(at(copy, pointerPath(value).slice(0, -1)) ?? {}).map((name) => value.replace(/[^/]*$/, name));
  const others = () => {
    if (typeof value === "boolean") return [!value];
    if (typeof value === "number") return [value + 1, value - 1];
    if (typeof value !== "string")
      return Array.isArray(value) && typeof value[0] === "string" ? [[...value, "other"]] : [];
    if (key === "$ref") return siblingRefs();
    return { type: TYPES, in: ["query", "header"] }[key] ?? [`${value}x`];
  };
  const replacement = random(3) === 0 ? undefined : pick(others().filter((each) => each !== value));
  if (replacement !== undefined) parent[key] = replacement;
  else if (Array.isArray(parent)) parent.splice(key, 1);
  else delete parent[key];
  return copy;
}

/** For each object that operations use, whether it is part of requests or of responses, and whether it is a schema. */
function findUses(document): Map<object, Set<string>> {
  const uses = new Map<object, Set<string>>();
  const named = Object.values(document.definitions ?? document.components?.schemas ?? {});
  const visit = (value, side: Side | "other", inSchema: boolean, areNames: boolean) => {
    const use = inSchema && !areNames && !Array.isArray(value) ? `${side} schema` : side;
    if (!isContainer(value) || uses.get(value)?.has(use)) return;
    if (inSchema && !areNames && value[HIDDEN[side]] === true) return;
    uses.set(value, (uses.get(value) ?? new Set()).add(use));
    const target = typeof value.$ref === "string" ? at(document, pointerPath(value.$ref)) : undefined;
    visit(target, side, inSchema, false);
    if (target?.discriminator)
      for (const child of named)
        if (child.allOf?.some(({ $ref }) => $ref === value.$ref)) visit(child, side, true, false);
    for (const [key, inner] of Object.entries(value)) {
      if (areNames) visit(inner, side, inSchema, false);
      else if (key === "security" && !inSchema)
        for (const name of inner.flatMap(Object.keys))
          visit((document.securityDefinitions ?? document.components?.securitySchemes)?.[name], "other", false, false);
      if (areNames || DOCUMENTATION.test(key)) continue;
      const innerSide = inSchema
        ? side
        : ({ parameters: "request", requestBody: "request", responses: "response" }[key] ?? side);
      const isData = /^(?:enum|const|default|required|xml|discriminator)$/.test(key) && inSchema;
      visit(inner, innerSide, !isData && (inSchema || key === "schema" || key === "items"), NAME_MAPS.test(key));
    }
  };
  const { components, definitions, parameters, responses, securityDefinitions, ...used } = document;
  visit(used, "other", false, false);
  return uses;
}

/** Values near the boundaries of some schemas. The first is meant to be valid for the first schema. */
function probes(document, schemas, depth = 2): unknown[] {
  const parts = new Set(schemas.filter(isContainer));
  for (const { $ref, allOf = [], anyOf = [], oneOf = [] } of parts)
    for (const inner of [$ref && at(document, pointerPath($ref)), ...allOf, ...anyOf, ...oneOf].filter(isContainer))
      parts.add(inner);
  const all = (key: string) => [...parts].flatMap((part) => (part[key] === undefined ? [] : [part[key]]));
  const around = (...keys: string[]) =>
    keys
      .flatMap(all)
      .filter(Number.isFinite)
      .flatMap((bound) => [bound, bound - 1, bound + 1]);
  const names = depth > 0 ? [...new Set(all("properties").flatMap(Object.keys))] : [];
  const members = names.map(
    (name) =>
      [
        name,
        probes(
          document,
          all("properties").map((each) => each[name]),
          depth - 1,
        ),
      ] as const,
  );
  const full = Object.fromEntries(members.map(([name, values]) => [name, values[0]]));
  const items = depth > 0 && all("items").length > 0 ? probes(document, all("items"), depth - 1) : [1];
  const typical = { string: "a", integer: 1, number: 1.5, boolean: true, array: [items[0]], object: full };
  return [
    ...all("enum").flat(),
    ...all("const"),
    ...around("minimum", "maximum", "exclusiveMinimum", "exclusiveMaximum", "multipleOf"),
    ...around("minLength", "maxLength")
      .filter((length) => length >= 0 && length < 1e4)
      .map((length) => "a".repeat(length)),
    ...all("type")
      .flat()
      .flatMap((type) => [typical[type] ?? null]),
    ...around("minItems", "maxItems")
      .filter((length) => length >= 0 && length < 1e4)
      .map((length) => Array(length).fill(items[0])),
    ...items.map((item) => [item, item]),
    ...members.flatMap(([name, values]) =>
      [undefined, ...values.slice(1, 12)].map((value) => JSON.parse(JSON.stringify({ ...full, [name]: value }))),
    ),
    ...Object.values(typical),
    ...[null, "", "A 1", -1, [], {}],
  ];
}

/** The schema at a path as ajv reads it. A response may gain fields, so for one `additionalProperties: false` is left out. */
function compile(document, path: Path, side: Side) {
  function translate(key, value) {
    if (key === "additionalProperties" && value === false && side === "response") return undefined;
    if (/^(?:exclusiveM\w+|required|id)$/.test(key) && !isContainer(value) && typeof value !== "number")
      return undefined;
    if (key === "required" && Array.isArray(value))
      return value.filter((name) => !this.properties?.[name]?.[HIDDEN[side]]);
    if (typeof (value?.nullable ?? value?.["x-nullable"]) !== "boolean") return value;
    const { "x-nullable": old, nullable = old, ...rest } = value;
    return nullable ? { anyOf: [rest, { type: "null" }] } : rest;
  }
  const { components, definitions } = document;
  const root = { ...at(document, path), components: { schemas: components?.schemas }, definitions };
  return new Ajv2020({
    strict: false,
    validateFormats: false,
    validateSchema: false,
    logger: false,
    inlineRefs: false,
  }).compile(JSON.parse(JSON.stringify(root, translate)));
}

const VALIDATION =
  /^(?:\$ref|type|enum|const|required|(?:x-)?nullable|pattern|uniqueItems|multipleOf|items|(?:all|any|one)Of|additionalProperties|properties|(?:exclusiveM|m)(?:in|ax)\w+)$/;
const CHECKED_FORMAT = /^(?:int32|int64|date|date-time|time|uuid|email|uri|byte|duration|hostname|ipv[46])$/;

function confirmSchemaChange(old, now, path: Path, depth: number, sides: Side[]): string | undefined {
  const [node, keyword] = [path.slice(0, depth), String(path[depth])];
  const isRemoved = at(now, path) === undefined;
  if (keyword === "format")
    return isRemoved && CHECKED_FORMAT.test(at(old, path)) && String(sides) === "request"
      ? "a request loses a format"
      : undefined;
  if (/^(?:read|write)Only$/.test(keyword))
    return at(now, path) === true ? undefined : "a property is no longer hidden";
  const isProperty = keyword === "properties" && path.length <= depth + 2;
  const isUnused = (side: Side) =>
    [at(old, path), ...Object.values(at(old, path) ?? {})].some((each) => each?.[HIDDEN[side]]);
  if (
    !VALIDATION.test(keyword) ||
    (isProperty && isRemoved && Object.keys(at(old, path)).length > 0 && !sides.every(isUnused))
  )
    return undefined;
  // A member of an `allOf` is judged together with the others.
  const whole = node.at(-2) === "allOf" ? node.slice(0, -2) : node;
  const values = [...probes(old, [at(old, whole)]), ...probes(now, [at(now, whole)])];
  const holds = (side: Side): boolean => {
    const [narrow, wide] = (side === "request" ? [old, now] : [now, old]).map((document) =>
      compile(document, whole, side),
    );
    return values.every((value) => !narrow(value) || wide(value));
  };
  return isProperty || sides.every(holds) ? "ajv finds no value that tells the schemas apart" : undefined;
}

/** Gives the reason why the change at a path breaks no consumer, or undefined if none is known. */
export function confirmSafe(old, now, path: Path): string | undefined {
  const uses = findUses(old);
  const [before, after, holder] = [at(old, path), at(now, path), at(old, path.slice(0, -1))];
  const isRemoved = after === undefined || (Array.isArray(holder) && at(now, path.slice(0, -1)).length < holder.length);
  const sides = (value, suffix = ""): Side[] =>
    (["request", "response"] as const).filter((side) => uses.get(value)?.has(side + suffix));
  const text = path.join(" ");
  const isInComponents = /^(?:components|definitions|parameters|responses|securityDefinitions)\b/.test(text);
  if (isInComponents && !uses.has(holder) && !listSites({ before }).some((inner) => uses.has(at({ before }, inner))))
    return "no operation uses it";
  const header = /^(.* headers \S+) (?:schema|type)\b/.test(text)
    ? at(old, path.slice(0, path.lastIndexOf("headers") + 2))
    : undefined;
  if (String(Object.entries(header?.schema ?? {})) === "type,string") return "a header was any text already";
  const depth = path.findLastIndex((_, index) => sides(at(old, path.slice(0, index)), " schema").length > 0);
  const inSchema =
    depth >= 0 && confirmSchemaChange(old, now, path, depth, sides(at(old, path.slice(0, depth)), " schema"));
  if (depth >= 0) return inSchema || undefined;
  const side = String(sides(holder));
  const isSwaggerKeyword =
    old.swagger &&
    "type" in holder &&
    side !== "" &&
    path.at(-1) !== "required" &&
    VALIDATION.test(String(path.at(-1)));
  const inEnum = old.swagger && path.at(-2) === "enum";
  if (isSwaggerKeyword || inEnum || (old.swagger && path.at(-1) === "format"))
    return confirmSchemaChange(old, now, path, path.length - (inEnum ? 2 : 1), sides(holder));
  const response = /\bresponses (\w+)/.exec(text)?.[1] ?? "";
  const hasParts = /array|object/.test(JSON.stringify(holder.schema ?? holder.type ?? ""));
  const rules: [string, boolean][] = [
    [
      "a part of a request becomes optional",
      path.at(-1) === "required" && side === "request" && (after !== true || holder.in === "path"),
    ],
    ["a part of a request stays optional", path.at(-1) === "required" && before === false && isRemoved],
    ["a response header becomes required", path.at(-1) === "required" && side === "response" && after === true],
    [
      "a path parameter may be any text",
      [before].flat().every((each) => each?.in === "path") || (holder.in === "path" && path.at(-1) === "name"),
    ],
    ["credentials are no longer demanded", isRemoved && before.name === "Authorization"],
    [
      "a bare success is what no response means too",
      isRemoved && /^(?:\{"2XX":)?\{\}\}?$/.test(JSON.stringify(before)) && /responses(?: 2XX)?$/.test(text),
    ],
    ["a request's value may be anything", path.at(-1) === "schema" && side === "request" && isRemoved],
    ["a parameter may be empty or reserved", /^allow/.test(String(path.at(-1))) && before === false],
    [
      "the style of a single value changes",
      /^(?:explode|style|collectionFormat)$/.test(String(path.at(-1))) && !hasParts,
    ],
    [
      "a style that is the default is left out",
      isRemoved && /^(?:style,(?:form|simple)|collectionFormat,csv)$/.test(String([path.at(-1), before])),
    ],
    [
      "explode is left to its default",
      isRemoved &&
        path.at(-1) === "explode" &&
        before === ((holder.style ?? (/query|cookie/.test(holder.in) ? "form" : "")) === "form"),
    ],
    ["an error is no longer declared", isRemoved && path.at(-1) === response && /^(?:[45]|default)/.test(response)],
    [
      "a security requirement is dropped",
      isRemoved &&
        /\bsecurity(?: \d+(?: \S+(?: \d+)?)?)?$/.test(text) &&
        (!/security \d+$/.test(text) || holder.length === 1),
    ],
    ["a scope is only described", /\bscopes \S+$/.test(text) && !isRemoved],
    [
      "only a host changes",
      /\bservers\b/.test(text) &&
        String(serverPaths(old, path))
          .split(",")
          .every((each) => serverPaths(now, path).includes(each)),
    ],
    [
      "a scheme or a media type is offered in addition",
      /^(?:schemes|consumes|produces)$/.test(String(path.at(-1))) && after?.length > before.length,
    ],
    [
      "a form is the default for form fields",
      isRemoved && /consumes/.test(text) && /^\[?"application\/x-www-form-urlencoded"\]?$/.test(JSON.stringify(before)),
    ],
    ["the body's name is only a label", path.at(-1) === "name" && holder.in === "body"],
  ];
  return rules.find(([, applies]) => applies)?.[0];
}

/** The paths of the servers that a path into a `servers` list is about. */
function serverPaths(document, path: Path): string[] {
  const servers = at(document, path.slice(0, path.indexOf("servers") + 1)) ?? document.servers ?? [];
  return (servers.length > 0 ? servers : [{}]).flatMap(({ url = "", variables = {} }) =>
    Object.entries(variables)
      .reduce(
        (urls, [name, { default: usual, enum: all = [] }]) =>
          urls.flatMap((each) => [usual, ...all].map((value) => each.replaceAll(`{${name}}`, value))),
        [url],
      )
      .map((each) => each.replace(/^[^/]*(?:\/\/[^/]*)?|\/$/g, "")),
  );
}
