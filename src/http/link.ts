import { splitTarget } from "./text.js";

/** Whether a value is a path or URL, rather than a single path segment such as an id. */
export const isLink = (value: unknown): value is string => typeof value === "string" && /[/?]/.test(value);

/** Resolves a link against the path `from`, and returns a path and query. An absolute link is not normalised. */
export function resolveLinkTarget(link: string, from: string): string {
  const [, origin, rest = ""] = /^((?:[a-z][\w+.-]*:)?\/\/[^/?#]*)?([^#]*)/i.exec(link) ?? [];
  if (rest.startsWith("/")) return rest;
  if (origin !== undefined) return `/${rest}`;
  const { path } = splitTarget(from);
  if (rest.startsWith("?")) return path + rest;
  const segments = path.split("/").slice(0, -1);
  const { path: relativePath } = splitTarget(rest);
  for (const segment of relativePath.split("/")) {
    if (segment === ".." && segments.length > 1) segments.pop();
    else if (segment !== "." && segment !== "..") segments.push(segment);
  }
  return `${segments.join("/") || "/"}${rest.slice(relativePath.length)}`;
}
