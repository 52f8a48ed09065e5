// The commands whose start is not measured load as one module. A module each would split the code that they share
// with serve and verify into many small files, and each file costs those two a millisecond.
export { check } from "./check.js";
export { openConsole } from "./console.js";
export { convert } from "./convert.js";
export { diff } from "./diff.js";
export { generate } from "./generate.js";
export { helpFor, version } from "./help.js";
export { init } from "./init.js";
export { publish } from "./publish.js";
export { record } from "./record.js";
export { shutdown } from "./shutdown.js";
