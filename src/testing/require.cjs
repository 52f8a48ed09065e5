// Jest's `require` cannot load an ES module, as Node's own can. So this steps out of Jest's sandbox to load mocoz.
const outside = require("node:vm").runInThisContext("globalThis");

// The sandbox has a `fetch` of its own, which `intercept` must reach too.
if (outside !== globalThis) outside[Symbol.for("mocoz.sandbox")] = globalThis;

module.exports = outside.process.getBuiltinModule("node:module").createRequire(__filename);
