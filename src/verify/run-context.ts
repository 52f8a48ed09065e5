import { headerValues, recordToPairs } from "../http/text.js";
import { toText } from "../json/print.js";
import { isCredential } from "../model/value-heuristics.js";
import type { ContractSuite } from "../run/contract-suite.js";
import { SetupError } from "../util/errors.js";
import { DEFAULT_TIMEOUT_MS } from "../util/limits.js";
import { Credentials } from "./credentials.js";
import { DEFAULT_HEADERS } from "./default-headers.js";
import type { VerifyOptions } from "./options.js";
import { ProviderStates } from "./provider-states.js";
import { NO_ADDRESS, type ProviderTarget } from "./provider-target.js";
import { SecretMasker } from "./secret-masker.js";
import { fromRestRequest, type SideCall, send } from "./send.js";

/** What all the contracts of a run share. */
export interface RunContext {
  suite: ContractSuite;
  target: ProviderTarget;
  options: VerifyOptions;
  secrets: SecretMasker;
  states: ProviderStates;
  credentials: Credentials;
  call: SideCall;
}

export function createRunContext(suite: ContractSuite, target: ProviderTarget, options: VerifyOptions): RunContext {
  const { baseUrl, client } = target;
  const timeoutMs = Math.max(options.timeout ?? 0, DEFAULT_TIMEOUT_MS);
  const call: SideCall = async (request, ownTimeoutMs = timeoutMs) => {
    const url = new URL(request.url, baseUrl);
    if (url.origin === NO_ADDRESS)
      throw new SetupError(`${request.url} is relative, and there is no provider or base URL`);
    // The user's headers may be credentials for the provider, so they are not sent to another origin.
    const own = url.origin === new URL(baseUrl).origin ? target.given : [];
    const lines = [...recordToPairs(request.headers), ...own, ...DEFAULT_HEADERS];
    const headers = Object.fromEntries(lines.filter(([name, value]) => headerValues(lines, name)[0] === value));
    const sent = fromRestRequest({ ...request, url: url.href, headers }, "HTTP/1.1");
    return send(sent, {
      client,
      executor: options.executor,
      timeoutMs: ownTimeoutMs,
      limit: suite.limits.responseBody,
    });
  };
  const secrets = new SecretMasker(target.given);
  for (const [name, value] of suite.given)
    if (isCredential([name], toText(value))) secrets.rememberValue(toText(value));
  const states = new ProviderStates(options, { timeoutMs, call });
  return {
    suite,
    target,
    options,
    secrets,
    states,
    call,
    credentials: new Credentials(options.auth ?? {}, call, secrets),
  };
}
