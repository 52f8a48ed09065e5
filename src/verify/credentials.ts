import { oneLine } from "../http/text.js";
import type { Place } from "../json/place.js";
import { keysOf } from "../json/value.js";
import { maskAddresses } from "../load/sources/git.js";
import { conditionSlot } from "../match/conditions.js";
import type { MockRequest } from "../match/request.js";
import type { Contract } from "../model/contract.js";
import { isTokenHeader } from "../model/value-heuristics.js";
import { positiveConditions } from "../model/walk.js";
import { unlessUnreadable } from "../openapi/document.js";
import { type Credential, FIELD_KEYS } from "../openapi/operation.js";
import type { Operation } from "../openapi/operations.js";
import { operationOrigin } from "../openapi/origin.js";
import { securitySchemesOf } from "../openapi/security.js";
import { type FieldLocation, hasName, replaceFields } from "../requests/request-fields.js";
import { serializeRequest } from "../requests/request-parts.js";
import { mustBeAbsent } from "../requests/values.js";
import { escapeInCookie } from "../respond/parts/head.js";
import { errorMessage, SetupError, UsageError } from "../util/errors.js";
import { capitalize, didYouMean } from "../util/wording.js";
import { accessToken } from "./oauth.js";
import type { VerifyOptions } from "./options.js";
import type { SecretMasker } from "./secret-masker.js";
import type { SentRequest, SideCall } from "./send.js";

/** The schemes that a document defines, and the one that Swagger 2 implies with an Authorization parameter. */
function schemeNames(contracts: readonly Contract[]): string[] {
  const operations = [...new Set(contracts.flatMap((contract) => operationOrigin(contract)?.operation ?? []))];
  const defined = [...new Set(operations.map(({ document }) => document))].flatMap((each) =>
    keysOf(securitySchemesOf(each)),
  );
  const asked = operations
    .flatMap((each) => unlessUnreadable(() => each.read().security.flat()))
    .filter(({ name }) => name !== undefined);
  return [...new Set([...defined, ...asked.map(({ scheme }) => scheme)])];
}

/** Throws unless each scheme of the option `auth` is one that a document defines, and has a usable value. */
export function checkAuth(auth: NonNullable<VerifyOptions["auth"]>, contracts: readonly Contract[]): void {
  if (Object.keys(auth).length === 0) return;
  const known = schemeNames(contracts);
  for (const [scheme, value] of Object.entries(auth)) {
    if (!known.includes(scheme)) {
      const choices =
        known.length > 0
          ? `There are: ${known.join(", ")}.`
          : "Only an OpenAPI document defines such schemes. For other contracts, pass a header with -H.";
      throw new UsageError(`There is no security scheme "${scheme}".${didYouMean(scheme, known)} ${choices}`);
    }
    const isClient =
      typeof value === "object" && typeof value?.tokenUrl === "string" && typeof value.clientId === "string";
    if (!isClient && typeof value !== "function" && (typeof value !== "string" || value === ""))
      throw new UsageError(
        `The credential for "${scheme}" must be a string that is not empty, a function, or { tokenUrl, clientId, clientSecret, scope }.`,
      );
  }
}

function placedValue({ prefix, in: location }: Credential, secret: string): string {
  if (prefix === undefined) return location === "cookie" ? escapeInCookie(secret) : secret;
  if (secret.toLowerCase().startsWith(`${prefix} `)) return secret;
  return `${capitalize(prefix)} ${prefix === "basic" && secret.includes(":") ? Buffer.from(secret).toString("base64") : secret}`;
}

/** Sends the credentials of the option `auth` where an operation's security schemes say. */
export class Credentials {
  constructor(
    readonly auth: NonNullable<VerifyOptions["auth"]>,
    readonly call: SideCall,
    readonly secrets: SecretMasker,
  ) {}

  async #secretFor(scheme: string): Promise<string> {
    const given = this.auth[scheme];
    try {
      if (typeof given === "object") this.secrets.rememberValue(given.clientSecret ?? "");
      const secret: unknown =
        typeof given === "object"
          ? await accessToken(given, this.call)
          : await (typeof given === "function" ? given() : given);
      if (typeof secret !== "string" || secret === "" || oneLine(secret) !== secret.trim())
        throw new Error("it is not one line of text");
      for (const each of [secret, secret.replace(/^[^:]*:/, "")]) this.secrets.rememberValue(each.trim());
      return secret.trim();
    } catch (error) {
      const subject =
        typeof given === "object"
          ? `the token URL ${maskAddresses(given.tokenUrl)} of "${scheme}"`
          : `the credential for "${scheme}"`;
      throw new SetupError(this.secrets.mask(`set-up error: ${subject} failed: ${errorMessage(error)}`), {
        cause: error,
      });
    }
  }

  /** Fetches the tokens, so that a token URL that fails is reported once, before any contract runs. */
  async logIn(): Promise<void> {
    for (const [scheme, given] of Object.entries(this.auth))
      if (typeof given === "object")
        await this.#secretFor(scheme).catch((error) => {
          throw new UsageError(errorMessage(error).replace("set-up error: the", "The"));
        });
  }

  /** If the operation has a choice of credentials, it gets the first set of which none is missing, or else the fewest. */
  async addTo(request: MockRequest, operation: Operation): Promise<MockRequest> {
    const isGiven = ({ scheme }: Credential): boolean => Object.hasOwn(this.auth, scheme);
    const missing = (needed: Credential[]): number => needed.filter((each) => !isGiven(each)).length;
    const [chosen = []] = operation
      .read()
      .security.filter((needed) => needed.some(isGiven))
      .sort((a, b) => missing(a) - missing(b));
    let changed = request;
    for (const credential of chosen.filter(isGiven)) {
      const { in: place, name, scheme } = credential;
      if (!place || !name)
        throw new SetupError(`set-up error: the security scheme "${scheme}" does not say where its credential is sent`);
      this.secrets.rememberField(place, name);
      const value = placedValue(credential, await this.#secretFor(scheme));
      changed = replaceFields(changed, FIELD_KEYS[place], hasName(FIELD_KEYS[place], name), [[name, value]]);
    }
    return changed;
  }
}

/** Returns the place of what demands credentials: an operation's `security`, or a contract's own Authorization header. */
export function credentialsDemandedAt(contract: Contract): Place | undefined {
  const operation = operationOrigin(contract)?.operation;
  const isSendable = (needed: Credential[]): boolean => needed.some((credential) => credential.in !== undefined);
  if (operation) return operation.read().security.every(isSendable) ? operation.at : undefined;
  return positiveConditions([...contract.request, ...contract.verify.request]).find(
    (each) =>
      conditionSlot(each).part === "header" &&
      conditionSlot(each).name === "authorization" &&
      !(each.kind === "value" && mustBeAbsent([each])),
  )?.at;
}

/** Leaves out whatever may be a credential, wherever it came from. Returns undefined if the request has none. */
export function withoutCredentials(sent: SentRequest, contract: Contract): SentRequest | undefined {
  const declared = operationOrigin(contract)?.operation.read().security.flat() ?? [];
  const isDeclared = (location: FieldLocation, name: string): boolean =>
    declared.some((each) => each.in && FIELD_KEYS[each.in] === location && hasName(location, name)(each.name ?? ""));
  const whole = serializeRequest({ ...sent, target: sent.url });
  const { target, headers } = replaceFields(
    replaceFields(whole, "queries", (name) => isDeclared("queries", name), []),
    "headers",
    (name) => isDeclared("headers", name) || /^(authorization|cookie)$/i.test(name) || isTokenHeader(name),
    [],
  );
  return target === sent.url && headers.length === sent.headers.length ? undefined : { ...sent, url: target, headers };
}
