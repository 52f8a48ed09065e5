import { ExactNumber, entriesOf, isObject, type Json } from "../../json/value.js";
import { lazy } from "../../util/lazy.js";
import type { ContractConverter } from "../converter.js";
import { ownFormatLosses } from "../losses.js";
import { containsContracts, readDefinitions, writeDefinitions } from "../moco/converter.js";

const yaml = lazy<typeof import("yaml")>("yaml");

/** An unquoted `<<` would be read as a merge. */
const toYamlKey = (key: string): unknown =>
  key === "<<" ? Object.assign(new (yaml().Scalar)(key), { type: "QUOTE_DOUBLE" }) : key;

/** Objects become Maps, which keep the order of numeric keys too. */
function toYamlValue(value: Json): unknown {
  if (Array.isArray(value)) return value.map(toYamlValue);
  if (value instanceof ExactNumber) return new (yaml().Scalar)(value);
  return isObject(value) ? new Map(entriesOf(value).map(([key, item]) => [toYamlKey(key), toYamlValue(item)])) : value;
}

const exactNumberTag = {
  tag: "tag:yaml.org,2002:float",
  default: true,
  identify: (value: unknown): boolean => value instanceof ExactNumber,
  resolve: (text: string): string => text,
  stringify: ({ value }: { value: unknown }): string => String(value),
};

export const yamlConverter: ContractConverter = {
  name: "yaml",
  accepts: (file) => /\.ya?ml$/i.test(file.path) && containsContracts(file),
  read: readDefinitions,
  write(contracts) {
    const definitions = toYamlValue(writeDefinitions(contracts));
    const content = yaml().stringify(definitions, { customTags: [exactNumberTag], lineWidth: 0 });
    return { files: [{ name: "contracts.yaml", content }], lost: ownFormatLosses(contracts) };
  },
};
