import { asyncApiConverter } from "./asyncapi/converter.js";
import type { ModelConverter } from "./built-in-converter.js";
import type { ContractConverter, ExportedContract, WriteOptions, Written } from "./converter.js";
import { mocfConverter } from "./mocf/converter.js";
import { jsonConverter, mocoConverter } from "./moco/converter.js";
import { nodeMocoConverter } from "./node-moco/converter.js";
import { openApiConverter } from "./openapi/converter.js";
import { pactConverter } from "./pact/converter.js";
import { springConverter } from "./spring/converter.js";
import { wireMockConverter } from "./wiremock/converter.js";
import { yamlConverter } from "./yaml/converter.js";

/** The order matters. Our own formats come last, since they accept any file with a request or a response. */
const BUILT_IN = [
  pactConverter,
  openApiConverter,
  asyncApiConverter,
  springConverter,
  wireMockConverter,
  nodeMocoConverter,
  mocfConverter,
  yamlConverter,
  mocoConverter,
  jsonConverter,
];

export const isMocoFormat = (converter: ContractConverter): boolean =>
  [yamlConverter, mocoConverter, jsonConverter].includes(converter);

export function listConverters(
  plugins: readonly { converters?: ContractConverter[] }[] = [],
  onlyPlugins = false,
): (ContractConverter | ModelConverter)[] {
  return [...plugins.flatMap((plugin) => plugin.converters ?? []), ...(onlyPlugins ? [] : BUILT_IN)];
}

export const stubGenerators = [wireMockConverter, pactConverter, mocoConverter].map(({ name, write }) => ({
  name,
  generate: write as (contracts: readonly ExportedContract[], options: WriteOptions) => Written,
}));
