import { ENCODED_SLASH, type Pair } from "../http/text.js";

export const PATH_PARAMETER = /\{([^{}]+)\}/g;

/** A limit on the ways to split one segment between several parameters, as in `{from}-{to}`. */
const MAX_SPLITS = 200;

/** `pieces` alternates between literal text and the name of a parameter, and starts and ends with text. */
function* splitSegment([literal = "", name, ...rest]: readonly string[], segment: string): Iterable<Pair[]> {
  if (!segment.startsWith(literal)) return;
  const text = segment.slice(literal.length);
  if (name === undefined) {
    if (text === "") yield [];
    return;
  }
  for (let end = text.length; end > 0; end--)
    for (const others of splitSegment(rest, text.slice(end)))
      yield [[name, text.slice(0, end).replaceAll(ENCODED_SLASH, "/")], ...others];
}

/**
 * The values of the parameters in a path that ends with a template. A server's prefix may come before that. Where a
 * segment can be split in several ways, the first way with only valid values counts.
 */
export function readPathValues(template: string, path: string, isValid: (value: Pair) => boolean): Pair[] {
  const templates = template.split(/\/(?![^{]*\})/);
  const segments = path.split("/").slice(-templates.length);
  return templates.flatMap((each, index) => {
    const pieces = each.split(PATH_PARAMETER);
    const tried: Pair[][] = [];
    for (const split of pieces.length > 1 ? splitSegment(pieces, segments[index] ?? "") : []) {
      if (pieces.length === 3 || split.every(isValid)) return split;
      if (tried.push(split) >= MAX_SPLITS) break;
    }
    return tried[0] ?? [];
  });
}
