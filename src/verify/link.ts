import { SetupError } from "../contract/errors.js";
import { splitUrl } from "../http/client.js";
import { targetOfLink } from "../http/link.js";
import { headerValues } from "../http/text.js";
import type { Target } from "./target.js";

/**
 * Where a link leads. `from` is the URL that was asked when the link came. A provider that was started anew may have
 * another port by now, and one behind a Host header of the user's names itself by that.
 */
export function followLink(name: string, link: string, from: string, { baseUrl, scheme, headers }: Target): string {
  const { origin } = new URL(baseUrl);
  const own = [origin, from, `${scheme}://${headerValues(headers, "host")[0]}`].filter((url) => URL.canParse(url));
  const to = URL.canParse(link, from) ? new URL(link, from).origin : undefined;
  if (!own.some((url) => new URL(url).origin === to))
    throw new SetupError(
      `the link {${name}} leads to ${to ?? `"${link}"`}, which is not the provider at ${origin}, so nothing was sent`,
    );
  return origin + targetOfLink(link, splitUrl(from).path);
}
