import { headerValues, type Pair } from "../http/text.js";
import type { MockRequest } from "../match/request.js";
import type { Route } from "../match/route.js";
import { changeRequest } from "../requests/request-parts.js";
import type { ContractSuite } from "../run/contract-suite.js";
import { MocozError } from "../util/errors.js";
import { VERSION } from "../util/version.js";

/** The headers that every HTTP client sends. Some providers refuse a request without them. */
export const DEFAULT_HEADERS: readonly Pair[] = [
  ["Accept", "*/*"],
  ["User-Agent", `mocoz/${VERSION}`],
];

/** Adds each missing default header, unless the request would then no longer reach its contract in the mock. */
export function withDefaultHeaders(built: MockRequest, route: Route, suite: ContractSuite): MockRequest {
  const missing = DEFAULT_HEADERS.filter(([name]) => headerValues(built.headers, name).length === 0);
  const isRoutedTheSame = (request: MockRequest): boolean => {
    try {
      if (!route.matcher.test(request)) return false;
      const [first] = suite.answering(request);
      return first?.contract === route.contract || first === suite.answering(built)[0];
    } catch (error) {
      // Another contract's regular expression hit its time limit on this request.
      if (error instanceof MocozError) return true;
      throw error;
    }
  };
  const choices = [missing, ...missing.map((header) => [header])];
  return (
    choices.map((more) => changeRequest(built, { headers: [...built.headers, ...more] })).find(isRoutedTheSame) ?? built
  );
}
