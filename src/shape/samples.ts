import type { Json } from "../json/value.js";
import { matchesShape } from "./matcher.js";
import { applyChange } from "./samples/change.js";
import { findEdges } from "./samples/edges.js";
import { sampleValue } from "./samples/sample.js";
import type { Shape } from "./shape.js";

/** Lazily yields values that match a shape: first its example, then the example with each edge applied. */
export function* shapeSamples(shape: Shape): Generator<Json> {
  const first = sampleValue(shape);
  if (first === undefined) return;
  yield first;
  for (const edge of findEdges(shape, first)) {
    const sample = applyChange(first, edge);
    if (matchesShape(shape, sample)) yield sample;
  }
}
