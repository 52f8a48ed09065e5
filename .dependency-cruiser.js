// A folder of src/ imports only from those before it.
const LAYERS = [
  "util",
  "json",
  "model",
  "languages",
  "http",
  "schema",
  "shape",
  "solver",
  "openapi",
  "formats",
  "load",
  "match",
  "respond",
  "requests",
  "compare",
  "run",
  "simulate",
  "gate",
  "server",
  "verify",
  "registry",
  "record",
  "generate",
  "dsl",
  "report",
  "config",
  "testing",
  "cli",
];

const inFolders = (names) => `^src/(${names.join("|")})/`;

const layering = LAYERS.map((layer, index) => ({
  name: `layer-${layer}`,
  from: { path: inFolders([layer]) },
  to: { path: "^src/", pathNot: inFolders(LAYERS.slice(0, index + 1)) },
}));

const others = [
  { name: "no-circle", from: {}, to: { circular: true } },
  { name: "folder-is-no-layer", from: {}, to: { path: "^src/[^/]+/", pathNot: inFolders([...LAYERS, "page"]) } },
  {
    name: "page-runs-in-a-browser",
    from: { path: "^src/page/" },
    to: { pathNot: "^src/page/", dependencyTypesNot: ["type-only"] },
  },
];

/** @type {import("dependency-cruiser").IConfiguration} */
export default {
  forbidden: [...layering, ...others].map((rule) => ({ ...rule, severity: "error" })),
  options: {
    // Imports of types count too.
    tsPreCompilationDeps: true,
    doNotFollow: { path: "node_modules" },
  },
};
