export { aValueOf } from "./faults.js";
