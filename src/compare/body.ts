import { decodeXml, withoutBom } from "../http/charset.js";
import { parseSse } from "../http/event-stream.js";
import { charsetOf, isJsonType, matchesMediaType } from "../http/media-type.js";
import type { Place } from "../json/place.js";
import { printJson } from "../json/print.js";
import type { Json } from "../json/value.js";
import { hasPlaceholders } from "../languages/placeholders.js";
import { parseXml, type XmlDocument } from "../languages/xml.js";
import type { Mismatch, ResponseWarning } from "../model/mismatch.js";
import type { SseEvent } from "../model/response-part.js";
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
import {
  type BodyResult,
  type BodySettings,
  JsonComparison,
  placeholderOptions,
  shapeOptions,
  showPlaceholders,
} from "./json.js";
import type { ReceivedBody } from "./received-body.js";
import { contentTypeWarnings, repeatedKeyWarnings, uncheckedBodyWarnings } from "./warnings.js";

function compareBytes(expected: Buffer, actual: Buffer, at: Place): Mismatch[] {
  if (expected.equals(actual)) return [];
  let same = 0;
  while (same < expected.length && expected[same] === actual[same]) same++;
  const describe = (bytes: Buffer): string =>
    `${bytes.length} bytes, from byte ${same}: ${bytes.toString("hex", same, same + 8) || "the end"}`;
  return [{ path: ["body"], expected: describe(expected), actual: describe(actual), at }];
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
  readonly #expectation: ExpectedBody | undefined;

  /** `prepare` may change expected JSON before it is compared. It is used to fill Moscow's `${a.b}` properties. */
  constructor(
    readonly reply: Reply,
    readonly received: ReceivedBody,
    readonly settings: BodySettings,
    prepare: (expected: Json) => Json,
  ) {
    const found = buildExpectedBody(reply, settings.rules, received.type);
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
    const actual = this.received.json?.exact;
    const comparison = this.jsonComparison();
    return comparison && actual !== undefined
      ? { example: comparison.example, actual: comparison.aligned(actual) }
      : { actual };
  }

  /** Undefined unless the contract's body is JSON. */
  jsonComparison(): JsonComparison | undefined {
    const expectation = this.#expectation;
    return expectation?.kind === "json"
      ? new JsonComparison(expectation.example, expectation.at, this.settings)
      : undefined;
  }

  /** Returns the body's text where its example has this variable, or the whole body if it has no variables. */
  textFor(name: string): string | undefined {
    const expectation = this.#expectation;
    if (expectation?.kind !== "text") return undefined;
    const body = this.received.text;
    return hasPlaceholders(expectation.text) ? this.settings.holes.match(expectation.text, body)?.get(name) : body;
  }

  compare(): BodyResult {
    const result = this.#compareByKind();
    const unchecked = uncheckedBodyWarnings(this.received.type, this.settings.rules);
    return unchecked.length > 0 ? { ...result, warnings: unchecked } : result;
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
        const fields = parseFormFields(() => this.received.bytes, this.received.type) ?? {};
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
    const actual = this.received.bytes;
    if (rules.length === 0) return this.settings.byType ? [] : compareBytes(expected, actual, at);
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
    if (this.settings.rules.length > 0 || hasPlaceholders(this.received.text)) return false;
    return text === this.received.text || (body?.kind === "text" && body.written === this.received.text);
  }

  /** Warns of JSON that came with another Content-Type, unless the contract names a type to compare. */
  #typeWarnings(at: Place): ResponseWarning[] {
    const isImplied = replyHeader(this.reply, "content-type") === undefined;
    return isImplied && isJsonType(replyContentType(this.reply) ?? "application/json")
      ? contentTypeWarnings(this.received.type, at)
      : [];
  }

  #json(example: Json | undefined, at: Place): BodyResult {
    const isPlain = example !== undefined && this.settings.rules.length === 0;
    if (isPlain && this.#isVerbatim(printJson(example))) return { mismatches: [], warnings: this.#typeWarnings(at) };
    const received = this.received.json;
    if (!received) return { mismatches: [this.received.notJsonMismatch(at)] };
    const result = new JsonComparison(example, at, this.settings).compare(received);
    const repeats = repeatedKeyWarnings(received.repeatedKeys(), at);
    return { ...result, warnings: [...this.#typeWarnings(at), ...repeats, ...(result.warnings ?? [])] };
  }

  #events({ example }: ExpectedBody & { kind: "events" }): Json {
    return eventsToJson(parseSse(withoutBom(this.received.text), "stream"), example);
  }

  #eventComparison({ example, at }: ExpectedBody & { kind: "events" }): JsonComparison {
    // An event may have an `id` or `retry` that the contract does not give.
    return new JsonComparison(example, at, { ...this.settings, allowsExtraKeys: (value) => example.includes(value) });
  }

  #stream(expectation: ExpectedBody & { kind: "events" }): BodyResult {
    const events = this.#events(expectation);
    const result = this.#eventComparison(expectation).compare({ approximate: events, exact: events });
    const mismatches = result.mismatches.map(
      ({ path, ...rest }): Mismatch => ({ ...rest, path: path[0] === "json" ? ["events", ...path.slice(1)] : path }),
    );
    if (!matchesMediaType("text/event-stream", this.received.type ?? ""))
      mismatches.unshift({
        path: ["headers", "Content-Type"],
        expected: "text/event-stream",
        actual: this.received.type,
        at: expectation.at,
      });
    return { ...result, mismatches };
  }

  #xml(text: string | undefined, at: Place): Mismatch[] {
    const { holes, necessity, rules } = this.settings;
    if (text !== undefined && this.#isVerbatim(text)) return [];
    const actual = tryParseXml(decodeXml(this.received.bytes, charsetOf(this.received.type)));
    const example = text === undefined ? undefined : tryParseXml(text);
    if (actual && text === undefined) return checkXmlRules(rules, actual);
    if (actual && example) {
      const shape = new XmlShape(example, rules, { ...shapeOptions(this.settings, at), extraKeys: necessity });
      return shape.check(actual, placeholderOptions(holes)).map((mismatch) => showPlaceholders(mismatch, holes));
    }
    if (text !== undefined && rules.length === 0) return this.#text(text, at);
    const wanted = text === undefined || example ? "XML" : "an example that is XML, for its XPaths";
    return [{ path: ["body"], wanted, actual: this.received.text || undefined, at }];
  }

  #text(text: string, at: Place): Mismatch[] {
    const { holes, rules } = this.settings;
    const body = this.received.text;
    if (rules.length > 0) {
      const shape = compileShape(text, rules, shapeOptions(this.settings, at));
      return checkShape(shape, body, { ...placeholderOptions(holes), isText: true }).map((each) =>
        showPlaceholders(each, holes),
      );
    }
    if (this.settings.byType || this.#isVerbatim(text) || holes.match(text, body) !== undefined) return [];
    return [{ path: ["body"], expected: holes.describe(text), actual: body, at }];
  }
}
