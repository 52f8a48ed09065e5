import type { Json } from "../json/value.js";
import { fits } from "./fits.js";
import { applyChange } from "./samples/change.js";
import { edgesOf } from "./samples/edges.js";
import { sampleOf } from "./samples/sample.js";
import type { Shape } from "./shape.js";

/** Lazily yields values that match a shape: first its example, then the example with each edge applied. */
export function* samplesOf(shape: Shape): Generator<Json> {
  const first = sampleOf(shape);
  if (first === undefined) return;
  yield first;
  for (const edge of edgesOf(shape, first)) {
    const sample = applyChange(first, edge);
    if (fits(shape, sample)) yield sample;
  }
}
