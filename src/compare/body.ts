import { decodeXml, withoutBom } from "../http/charset.js";
import { parseSse } from "../http/event-stream.js";
import { charsetOf, isJsonType, matchesMediaType } from "../http/media-type.js";
import type { Place } from "../json/place.js";
import { printJson } from "../json/print.js";
import type { Json } from "../json/value.js";
import { hasPlaceholders } from "../languages/placeholders.js";
import { parseXml, type XmlDocument } from "../languages/xml.js";
import type { SseEvent } from "../model/contract.js";
import type { Mismatch, ResponseWarning } from "../model/mismatch.js";
import type { Rule } from "../model/rule.js";
import { buildExpectedBody, type ExpectedBody, parseFormFields } from "../respond/expected-body.js";
import { type Reply, replyContentType, replyHeader } from "../respond/reply.js";
import { checkShape } from "../shape/check.js";
import { compileShape } from "../shape/compile.js";
import { eventsToJson } from "../shape/events.js";
import { matchesShape } from "../shape/matcher.js";
import { catchStepLimit, stepLimitMismatch } from "../shape/step-limit.js";
import { checkXmlRules, XmlShape } from "../shape/xml/xml-shape.js";
import { tryParse } from "../util/errors.js";
import type { RestResponse } from "../verify/options.js";
import type { BodyResult, BodySettings } from "./body-result.js";
import { headerLines } from "./headers.js";
import { JsonComparison, placeholderOptions, showPlaceholders } from "./json.js";
import { bytesIn, notJsonMismatch, ReceivedJson } from "./received-json.js";
import { contentTypeWarnings, repeatedKeyWarnings, uncheckedBodyWarnings } from "./warnings.js";

function compareBytes(expected: Buffer, actual: Buffer, at: Place): Mismatch[] {
  if (expected.equals(actual)) return [];
  let same = 0;
  while (same < expected.length && expected[same] === actual[same]) same++;
  const describe = (bytes: Buffer): string =>
    `${bytes.length} bytes, from byte ${same}: ${bytes.toString("hex", same, same + 8) || "the end"}`;
  return [{ path: "body", expected: describe(expected), actual: describe(actual), at }];
}

const tryParseXml = (text: string): XmlDocument | undefined => tryParse(() => parseXml(withoutBom(text)));

/** Whether an event stream that may have other events too is still missing one of the example's events. */
export function lacksEvents(reply: Reply, rules: readonly Rule[], events: readonly SseEvent[]): boolean {
  const expectation = rules.length > 0 ? buildExpectedBody(reply, rules) : undefined;
  if (expectation?.kind !== "events") return false;
  const shape = compileShape(expectation.example, rules, { at: expectation.at, extraKeys: true });
  return shape.kind === "bag" && shape.others && !matchesShape(shape, eventsToJson(events, expectation.example));
}

/** Compares a received body with the body that the mock would send. */
export class BodyComparison {
  readonly #type: string | undefined;
  readonly #expectation: ExpectedBody | undefined;

  /** `prepare` may change expected JSON before it is compared. It is used to fill Moscow's `${a.b}` properties. */
  constructor(
    readonly reply: Reply,
    readonly response: RestResponse,
    readonly settings: BodySettings,
    prepare: (expected: Json) => Json,
  ) {
    this.#type = headerLines(response, "content-type")[0];
    const found = buildExpectedBody(reply, settings.rules, this.#type);
    this.#expectation = found?.kind === "json" && found.example ? { ...found, example: prepare(found.example) } : found;
  }

  /**
   * Returns the example and the received body as JSON values. The items of an unordered array are moved to the index of
   * the example's item that they match.
   */
  values(): { example?: Json; actual?: Json } {
    const expectation = this.#expectation;
    if (expectation?.kind === "events")
      return {
        example: expectation.example,
        actual: this.#eventComparison(expectation).aligned(this.#events(expectation)),
      };
    const actual = ReceivedJson.of(this.response)?.exact;
    if (expectation?.kind !== "json" || actual === undefined) return { actual };
    const { example, at } = expectation;
    return { example, actual: new JsonComparison(example, at, this.settings).aligned(actual) };
  }

  /**
   * Returns the text that the body has where its example has this variable. If the example has no variables, that is
   * the whole body.
   */
  textFor(name: string): string | undefined {
    const expectation = this.#expectation;
    if (expectation?.kind !== "text") return undefined;
    const { body } = this.response;
    return hasPlaceholders(expectation.text) ? this.settings.holes.match(expectation.text, body)?.get(name) : body;
  }

  compare(): BodyResult {
    const compare = this.#compareByKind();
    const unchecked = uncheckedBodyWarnings(this.#type, this.settings.rules);
    return unchecked.length > 0 ? { ...compare, warnings: unchecked } : compare;
  }

  #compareByKind(): BodyResult {
    const expectation = this.#expectation;
    switch (expectation?.kind) {
      case undefined:
        return { mismatches: [] };
      case "json":
        return this.#json(expectation.example, expectation.at);
      case "events":
        return this.#stream(expectation);
      case "xml":
        return {
          mismatches: catchStepLimit(
            () => this.#xml(expectation.text, expectation.at),
            stepLimitMismatch(expectation.at),
          ),
        };
      case "text":
        return { mismatches: this.#text(expectation.text, expectation.at) };
      case "form": {
        const fields = parseFormFields(() => bytesIn(this.response), this.#type) ?? {};
        return new JsonComparison(expectation.example, expectation.at, this.settings).compare({
          approximate: fields,
          exact: fields,
        });
      }
      case "bytes":
        return { mismatches: this.#bytes(expectation.bytes, expectation.at) };
    }
  }

  /** Rules treat a binary body as a string with one character for each byte. */
  #bytes(expected: Buffer, at: Place): Mismatch[] {
    const { rules } = this.settings;
    const actual = bytesIn(this.response);
    if (rules.length === 0) return compareBytes(expected, actual, at);
    const shape = compileShape(expected.toString("latin1"), rules, { at });
    const shown = `${actual.length} bytes, which begin with ${actual.toString("hex", 0, 8) || "nothing"}`;
    return checkShape(shape, actual.toString("latin1")).map((each) => ({
      ...each,
      expected: undefined,
      actual: shown,
    }));
  }

  /** Whether the body is exactly the expected text, in which case it need not be parsed. */
  #isVerbatim(text: string): boolean {
    const { body } = this.reply;
    if (this.settings.rules.length > 0 || hasPlaceholders(this.response.body)) return false;
    return text === this.response.body || (body?.kind === "text" && body.written === this.response.body);
  }

  /**
   * Warns of JSON that came with another Content-Type. If the contract names a type, the header comparison reports that
   * instead.
   */
  #typeWarnings(at: Place): ResponseWarning[] {
    const isImplied = replyHeader(this.reply, "content-type") === undefined;
    return isImplied && isJsonType(replyContentType(this.reply) ?? "application/json")
      ? contentTypeWarnings(this.#type, at)
      : [];
  }

  #json(example: Json | undefined, at: Place): BodyResult {
    const isPlain = example !== undefined && this.settings.rules.length === 0;
    if (isPlain && this.#isVerbatim(printJson(example))) return { mismatches: [], warnings: this.#typeWarnings(at) };
    const received = ReceivedJson.of(this.response);
    if (!received) return { mismatches: [notJsonMismatch(this.response, at)] };
    const compare = new JsonComparison(example, at, this.settings).compare(received);
    const repeats = repeatedKeyWarnings(received.repeatedKeys(), at);
    return { ...compare, warnings: [...this.#typeWarnings(at), ...repeats, ...(compare.warnings ?? [])] };
  }

  #events({ example }: ExpectedBody & { kind: "events" }): Json {
    return eventsToJson(parseSse(withoutBom(this.response.body), "stream"), example);
  }

  #eventComparison({ example, at }: ExpectedBody & { kind: "events" }): JsonComparison {
    // An event may have an `id` or `retry` that the contract does not give.
    return new JsonComparison(example, at, { ...this.settings, allowsExtraKeys: (value) => example.includes(value) });
  }

  #stream(expectation: ExpectedBody & { kind: "events" }): BodyResult {
    const events = this.#events(expectation);
    const compare = this.#eventComparison(expectation).compare({ approximate: events, exact: events });
    const mismatches = compare.mismatches.map((each) => ({ ...each, path: each.path.replace(/^\$/, "events") }));
    if (!matchesMediaType("text/event-stream", this.#type ?? ""))
      mismatches.unshift({
        path: "headers.Content-Type",
        expected: "text/event-stream",
        actual: this.#type,
        at: expectation.at,
      });
    return { ...compare, mismatches };
  }

  #xml(text: string | undefined, at: Place): Mismatch[] {
    const { holes, necessity, rules } = this.settings;
    if (text !== undefined && this.#isVerbatim(text)) return [];
    const actual = tryParseXml(decodeXml(bytesIn(this.response), charsetOf(this.#type)));
    const example = text === undefined ? undefined : tryParseXml(text);
    if (actual && text === undefined) return checkXmlRules(rules, actual);
    if (actual && example) {
      const shape = new XmlShape(example, rules, { at, extraKeys: necessity, isPlaceholder: hasPlaceholders });
      return shape.check(actual, placeholderOptions(holes)).map((mismatch) => showPlaceholders(mismatch, holes));
    }
    if (text !== undefined && rules.length === 0) return this.#text(text, at);
    const wanted = text === undefined || example ? "XML" : "an example that is XML, for its XPaths";
    return [{ path: "body", expected: undefined, wanted, actual: this.response.body || undefined, at }];
  }

  #text(text: string, at: Place): Mismatch[] {
    const { holes, rules } = this.settings;
    const { body } = this.response;
    if (rules.length > 0) {
      const shape = compileShape(text, rules, { at, isPlaceholder: hasPlaceholders });
      return checkShape(shape, body, { ...placeholderOptions(holes), isText: true }).map((each) =>
        showPlaceholders(each, holes),
      );
    }
    if (this.#isVerbatim(text) || holes.match(text, body) !== undefined) return [];
    return [{ path: "body", expected: holes.describe(text), actual: body, at }];
  }
}
