import { type MediaType, parseMediaType } from "../http/media-type.js";
import type { MediaContent } from "./operation.js";

// Chooses among the media types that an operation declares, by a Content-Type or an Accept header.

const significant = ({ parameters }: MediaType): [string, string][] =>
  [...parameters].filter(([name]) => !/^(?:charset|boundary|q)$/.test(name));

/**
 * How closely a media type or range describes a type: the higher, the more specific. Undefined if it does not cover
 * the type. A parameter that only the range has makes it a weaker match, and one with another value makes it none.
 */
export function specificityFor(range: string, type: string): number | undefined {
  const wide = parseMediaType(range);
  const narrow = parseMediaType(type);
  const covering = ["*/*", narrow.type.replace(/\/.*/, "/*"), narrow.type.replace(/\/.*\+/, "/*+"), narrow.type];
  const level = covering.indexOf(wide.type);
  const shared = significant(wide).filter(([name]) => narrow.parameters.has(name));
  if (level < 0 || shared.some(([name, value]) => narrow.parameters.get(name) !== value)) return undefined;
  return level * 100 + (shared.length < significant(wide).length ? 0 : 1 + shared.length);
}

/** The first of the items with the highest score. Those without a score do not count. */
function best<T>(items: readonly T[], scoreOf: (item: T) => number | undefined): T | undefined {
  const scores = items.map((item) => scoreOf(item) ?? Number.NEGATIVE_INFINITY);
  const highest = Math.max(...scores);
  return Number.isFinite(highest) ? items[scores.indexOf(highest)] : undefined;
}

/** The most specific declared media type or range that matches a Content-Type. */
export const findMedia = (content: readonly MediaContent[], contentType: string): MediaContent | undefined =>
  best(content, ({ type }) => specificityFor(type, contentType));

/**
 * The media type that an Accept header prefers. Each type has the weight `q` of the most specific range that covers it.
 * Between equal weights, the more specific range wins, and then the earlier one.
 */
export function findAcceptedMedia(content: readonly MediaContent[], accept: string): MediaContent | undefined {
  const ranges: string[] = accept.match(/(?:[^,"]|"[^"]*")+/g) ?? [];
  return best(content, ({ type }) => {
    // A declared range, such as `image/*`, can serve any type that it covers.
    const specificity = (range: string): number | undefined =>
      specificityFor(range, type) ?? specificityFor(type, range);
    const range = best(ranges, specificity);
    const weight = range === undefined ? 0 : Number(parseMediaType(range).parameters.get("q") ?? 1);
    if (range === undefined || !(weight > 0)) return undefined;
    return Math.round(weight * 1000) * 1e6 + (specificity(range) ?? 0) * 1e3 - ranges.indexOf(range);
  });
}
