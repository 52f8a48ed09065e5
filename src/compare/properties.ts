import { types } from "node:util";
import { toText } from "../json/print.js";
import { fromPlain, getMember, type Json, mapLeaves, valueAt } from "../json/value.js";
import { SetupError } from "../util/errors.js";

/** Gives the values for `${a.b}` in expected JSON. */
export type PropertyProvider =
  ((name: string) => unknown) | ReadonlyMap<string, unknown> | Readonly<Record<string, unknown>>;

function propertyOf(provider: PropertyProvider, name: string): unknown {
  if (typeof provider === "function") return provider(name);
  if (types.isMap(provider)) return provider.get(name);
  return getMember(provider as Json, name) ?? valueAt(provider as Json, name.split("."));
}

/** Fills Moscow's `${a.b}` placeholders in expected JSON. Without a property provider they are plain text. */
export function fillProperties(expected: Json, provider: PropertyProvider | undefined): Json {
  if (provider === undefined) return expected;
  const fill = (_: string, name: string): string => {
    const value = propertyOf(provider, name);
    if (value === undefined || value === null) throw new SetupError(`the property "${name}" has no value`);
    return toText(fromPlain(value));
  };
  return mapLeaves(expected, (leaf) => (typeof leaf === "string" ? leaf.replace(/\$\{([\w.-]+)\}/g, fill) : leaf));
}
