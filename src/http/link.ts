import { splitTarget } from "./text.js";

/** Whether a value leads somewhere, and is not just a segment of a path. */
export const isLink = (value: unknown): value is string => typeof value === "string" && /[/?]/.test(value);

/** The path and query that a link leads to from a path. Those of an absolute link stay as they are written. */
export function targetOfLink(link: string, from: string): string {
  const [, origin, rest = ""] = /^((?:[a-z][\w+.-]*:)?\/\/[^/?#]*)?([^#]*)/i.exec(link) ?? [];
  if (rest.startsWith("/")) return rest;
  if (origin !== undefined) return `/${rest}`;
  const { path } = splitTarget(from);
  if (rest.startsWith("?")) return path + rest;
  const segments = path.split("/").slice(0, -1);
  const { path: way } = splitTarget(rest);
  for (const segment of way.split("/")) {
    if (segment === ".." && segments.length > 1) segments.pop();
    else if (segment !== "." && segment !== "..") segments.push(segment);
  }
  return `${segments.join("/") || "/"}${rest.slice(way.length)}`;
}
