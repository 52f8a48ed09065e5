import type { ResponseDefinition } from "../../../model/definition.js";
import type { MappingNode } from "./mapping-node.js";

// Four in five values of a normal distribution lie within this many standard deviations.
const SPREAD = 1.28;

/** The shortest and longest delay of a distribution, in milliseconds. */
export function delayRange(distribution: MappingNode): [number, number] {
  const number = (key: string): number => distribution.get(key).number() ?? 0;
  const type = distribution.get("type").text();
  if (type === "uniform") return [number("lower"), number("upper")];
  if (type === "fixed") return [number("milliseconds"), number("milliseconds")];
  if (type === "lognormal") {
    const at = (deviations: number): number =>
      Math.min(number("maxValue") || Infinity, Math.round(number("median") * Math.exp(deviations * number("sigma"))));
    distribution.warn(
      `A log-normal delay is served evenly from ${at(-SPREAD)} to ${at(SPREAD)} ms, without its long tail.`,
    );
    return [at(-SPREAD), at(SPREAD)];
  }
  if (distribution.isSet) distribution.refuse('Expected the "type" uniform, lognormal or fixed.');
  return [0, 0];
}

/** WireMock's delays add up. */
export function readLatency(response: MappingNode): ResponseDefinition["latency"] {
  const dribble = response.get("chunkedDribbleDelay");
  if (dribble.isSet) dribble.warn("The body is sent in one piece, after the whole duration.");
  const fixed = (response.get("fixedDelayMilliseconds").number() ?? 0) + (dribble.get("totalDuration").number() ?? 0);
  const [least, most] = delayRange(response.get("delayDistribution"));
  return least < most ? { min: fixed + least, max: fixed + most } : fixed + least || undefined;
}
