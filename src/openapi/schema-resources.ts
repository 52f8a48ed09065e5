import { pathToFileURL } from "node:url";
import { isObject, type Json, type JsonObject } from "../json/value.js";
import { KEYWORDS } from "../schema/keywords.js";
import { getOrCreate } from "../util/collections.js";

/** A file, or a schema with an `$id`. The references inside it are relative to its URI. */
export interface SchemaResource {
  uri: string;
  root: Json;
  /** The schemas that have an `$anchor` or a `$dynamicAnchor`, by its name. */
  anchors: Map<string, JsonObject>;
  dynamicAnchors: Map<string, JsonObject>;
}

/** These keys hold data, in which an `$id` identifies nothing. */
const DATA_KEY = /^(const|enum|default|example|examples)$/;

/** Whether the keys below this key are names that the author chose, such as a property called "default". */
const holdsNames = (key: string): boolean =>
  key === "schemas" || key === "responses" || KEYWORDS.get(key)?.argument === "schemaMap";

function resolveUri(reference: string, base: string): string | undefined {
  const location = reference.replace(/#.*/s, "");
  if (location === "") return base;
  return URL.canParse(location, base) ? new URL(location, base).href : undefined;
}

/** An index of the identifiers and anchors in the files of a document, as JSON Schema 2020-12 defines them. */
export class SchemaResources {
  readonly #byUri = new Map<string, SchemaResource>();
  /** The first schema with each `$id` and each `#anchor`, as written. Many documents use these outside their scope. */
  readonly #byName = new Map<string, JsonObject>();
  readonly #byMember = new Map<Json, SchemaResource>();

  addFile({ path, text }: { path: string; text: string }, data: Json): void {
    if (/\$(id|anchor|dynamicAnchor)\b/.test(text))
      this.#index(data, this.#addResource(pathToFileURL(path).href, data), false);
  }

  #addResource(uri: string, root: Json): SchemaResource {
    const resource: SchemaResource = { uri, root, anchors: new Map(), dynamicAnchors: new Map() };
    // A file whose root has its own address as `$id` is one resource, not two.
    if ((this.#byUri.get(uri)?.root ?? root) === root) this.#byUri.set(uri, resource);
    return resource;
  }

  #index(value: Json, outer: SchemaResource, hasNames: boolean): void {
    if (Array.isArray(value)) for (const item of value) this.#index(item, outer, false);
    if (!isObject(value)) return;
    const { $id, $anchor, $dynamicAnchor } = value;
    const uri = typeof $id === "string" && !$id.startsWith("#") ? resolveUri($id, outer.uri) : undefined;
    const resource = uri === undefined ? outer : this.#addResource(uri, value);
    this.#byMember.set(value, resource);
    if (typeof $id === "string") getOrCreate(this.#byName, $id, () => value);
    for (const name of [$anchor, $dynamicAnchor].filter((each) => typeof each === "string")) {
      getOrCreate(resource.anchors, name, () => value);
      getOrCreate(this.#byName, `#${name}`, () => value);
    }
    if (typeof $dynamicAnchor === "string") getOrCreate(resource.dynamicAnchors, $dynamicAnchor, () => value);
    for (const [key, member] of Object.entries(value))
      if (hasNames || !DATA_KEY.test(key)) this.#index(member, resource, !hasNames && holdsNames(key));
  }

  /** The resource that an object is in. Undefined if its file has no identifier or anchor. */
  containing(object: Json): SchemaResource | undefined {
    return this.#byMember.get(object);
  }

  /** The root of the resource that a reference in `holder` names. */
  findRoot(holder: JsonObject, ref: string): Json | undefined {
    const own = this.containing(holder);
    if (ref.startsWith("#")) return own?.root;
    return (
      this.#byUri.get(resolveUri(ref, own?.uri ?? "file:///") ?? "")?.root ?? this.#byName.get(ref.replace(/#.*/s, ""))
    );
  }

  findAnchor(root: Json, name: string): Json | undefined {
    const resource = this.containing(root);
    return resource && (resource.anchors.get(name) ?? this.#byName.get(`#${name}`));
  }
}
