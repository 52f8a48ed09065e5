import { createRequire } from "node:module";

let load: NodeJS.Require | undefined;

function lazy<T>(name: string): () => T {
  let loaded: T | undefined;
  return () => {
    load ??= createRequire(import.meta.url);
    loaded ??= load(name) as T;
    return loaded;
  };
}

/** Every heavy module, loaded on first use. `require` keeps the loading of contracts synchronous. */
export const libraries = {
  ajv2020: lazy<typeof import("ajv/dist/2020.js")>("ajv/dist/2020.js"),
  ajvDraft7: lazy<typeof import("ajv")>("ajv"),
  ajvFormats: lazy<typeof import("ajv-formats").default>("ajv-formats"),
  big: lazy<import("big.js").BigConstructor>("big.js"),
  childProcess: lazy<typeof import("node:child_process")>("node:child_process"),
  crypto: lazy<typeof import("node:crypto")>("node:crypto"),
  explainingValidators:
    lazy<Record<"contract" | "setting", import("ajv").ValidateFunction>>("./explaining-validators.cjs"),
  fastGlob: lazy<typeof import("fast-glob")>("fast-glob"),
  fs: lazy<typeof import("node:fs")>("node:fs"),
  http: lazy<typeof import("node:http")>("node:http"),
  https: lazy<typeof import("node:https")>("node:https"),
  iconv: lazy<typeof import("iconv-lite")>("iconv-lite"),
  jks: lazy<{ toPem(store: Buffer, password: string, keyPassword?: string): Record<string, Pem> }>("jks-js"),
  jsonPath: lazy<typeof import("jsonpath-plus")>("jsonpath-plus"),
  refParser: lazy<typeof import("@apidevtools/json-schema-ref-parser")>("@apidevtools/json-schema-ref-parser"),
  sampler: lazy<{ sample(schema: unknown, options: object, document: unknown): unknown }>("openapi-sampler"),
  // The agent alone: undici's index takes three times as long to load, and takes over the process's own fetch.
  undiciAgent: lazy<typeof import("undici").Agent>("undici/lib/dispatcher/agent.js"),
  v8: lazy<typeof import("node:v8")>("node:v8"),
  vm: lazy<typeof import("node:vm")>("node:vm"),
  ws: lazy<typeof import("ws")>("ws"),
  xmldom: lazy<typeof import("@xmldom/xmldom")>("@xmldom/xmldom"),
  xpath: lazy<{ parse(expression: string): { select(options: { node: unknown }): unknown[] } }>("xpath"),
  yaml: lazy<typeof import("yaml")>("yaml"),
  zlib: lazy<typeof import("node:zlib")>("node:zlib"),
};

interface Pem {
  cert?: string;
  key?: string;
}
