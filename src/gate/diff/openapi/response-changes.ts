import { acceptsAnyText } from "../../../formats/openapi/parameters.js";
import { isJsonType, isXmlType } from "../../../http/media-type.js";
import { oneLine, type Pair } from "../../../http/text.js";
import { printJson } from "../../../json/print.js";
import { type Json, type JsonKey, listAt, valueAt } from "../../../json/value.js";
import type { Mismatch } from "../../../model/mismatch.js";
import { type MismatchPath, printMismatchPath } from "../../../model/mismatch-path.js";
import { decodeScalar } from "../../../openapi/decode.js";
import { encodeText } from "../../../openapi/encode.js";
import { concreteType, encodeBody } from "../../../openapi/media.js";
import type {
  MediaContent,
  OperationDetails,
  OperationResponse,
  Parameter,
  SchemaWithExamples,
} from "../../../openapi/operation.js";
import { isScalar } from "../../../openapi/schema/normalize.js";
import {
  finalResponses,
  findResponse,
  findSuccess,
  findUnusedStatus,
  listServedResponses,
  serveResponse,
} from "../../../openapi/statuses.js";
import { fieldMismatches, parameterPath } from "../../../openapi/validate.js";
import { schemaViolations } from "../../../schema/validate.js";
import type { Witness } from "../../witness.js";
import { mediaKeyChanges, pairMedia } from "./body-changes.js";
import { ignoringWriteOnly, openSchema } from "./consumer-schemas.js";
import type { OperationChange, OperationPair, Versions } from "./operation-pair.js";
import { encodingChanges } from "./parameter-changes.js";
import { type Demonstration, type SchemaSubject, schemaChanges } from "./schema-changes.js";

/** The responses of two versions for one status. */
interface ResponsePair {
  status: number;
  old: OperationResponse | undefined;
  now: OperationResponse | undefined;
}

/** Beside a declared success, `default` stands only for errors. */
function responseFor(details: OperationDetails, status: number): OperationResponse | undefined {
  const found = findSuccess(details, status) ?? findResponse(details.responses, status);
  return found?.code === "default" && status < 400 && !findSuccess(details, status) ? undefined : found;
}

/** Pairs responses by trying each status that either version names, and one more of each class. */
function pairResponses([old, now]: Versions<OperationDetails>): ResponsePair[] {
  const all = [...old.responses, ...now.responses];
  const named = all.map(({ code }) => Number(code)).filter(Number.isFinite);
  const pairs = [...named, ...[200, 300, 500, 400, 100].map((first) => findUnusedStatus(first, all))].map((status) => ({
    status,
    old: responseFor(old, status),
    now: responseFor(now, status),
  }));
  const keyOf = (pair: ResponsePair): string => `${pair.old?.code} ${pair.now?.code}`;
  return pairs.filter((pair, index) => pairs.findIndex((each) => keyOf(each) === keyOf(pair)) === index);
}

/** Compares what two versions of an operation may send with one status. */
class ResponseChanges {
  readonly #name: string;

  constructor(
    readonly pair: OperationPair,
    readonly status: number,
    readonly old: OperationResponse,
    readonly now: OperationResponse,
  ) {
    this.#name = `the ${old.code === now.code ? now.code : status} response`;
  }

  #breaking(answer: Witness["answer"], cause: string, rest: Omit<OperationChange, "message">): OperationChange {
    const { pair, status } = this;
    const isMain = listServedResponses(pair.old.read())[0]?.status === status;
    return pair.newResponse({ status, ...answer }, { ...rest, message: isMain ? cause : `in ${this.#name}, ${cause}` });
  }

  /** The mismatches are the old version's, but they point at the new one, since that is what has to be fixed. */
  #demonstration(
    mismatches: Mismatch[],
    root: MismatchPath,
    now: SchemaWithExamples,
    answer: Witness["answer"],
  ): Demonstration | undefined {
    const place = this.pair.now.schemas.response.placeOf(now);
    const keysBelow = ({ path }: Mismatch): JsonKey[] =>
      path.slice(root.length).filter((key) => typeof key !== "object");
    const placed = mismatches.map((each) => ({ ...each, at: place.ofValue(keysBelow(each)) }));
    return placed.length > 0
      ? { mismatches: placed, toChange: (cause, rest) => this.#breaking(answer, cause, rest) }
      : undefined;
  }

  #header(old: Parameter): OperationChange[] {
    const { pair } = this;
    const [before, after] = [pair.old.schemas.response, pair.now.schemas.response];
    const name = `the header ${old.name} of ${this.#name}`;
    const path = parameterPath(old);
    const now = this.now.headers.find((each) => each.name.toLowerCase() === old.name.toLowerCase());
    const at = (now ?? this.now).at;
    const absent = (): OperationChange =>
      this.#breaking({}, `${printMismatchPath(path)} ${now ? "may now be absent" : "is no longer declared"}`, {
        at,
        mismatches: [{ path, wanted: "a value", at }],
        identity: [name, "absent"],
      });
    if (!now) return [old.required ? absent() : { message: `${name} is gone`, at: old.at, identity: [name, "gone"] }];
    const subject: SchemaSubject = {
      name,
      direction: "response",
      described: [old, now],
      path,
      acceptsAll: acceptsAnyText(before, old),
      demonstrate: (value) => {
        const headers: Pair[] = [[old.name, encodeText(old.name, value, now)]];
        const isSendable =
          headers.every(([, text]) => oneLine(text) === text) && fieldMismatches(after, now, headers).length === 0;
        return isSendable
          ? this.#demonstration(fieldMismatches(before, old, headers), path, now, { headers })
          : undefined;
      },
    };
    return [
      ...(old.required && !now.required ? [absent()] : []),
      ...encodingChanges(pair, subject, [old, now]),
      ...schemaChanges(pair, subject),
    ];
  }

  #media(old: MediaContent, now: MediaContent): OperationChange[] {
    const { pair } = this;
    const [before, after] = [pair.old.schemas.response, pair.now.schemas.response];
    const type = concreteType(after, now);
    const path: MismatchPath = [isJsonType(type) ? "json" : "body"];
    const name = `${this.#name} in ${now.type}`;
    const demonstrate = (value: Json): Demonstration | undefined => {
      const body = isJsonType(type) ? printJson(value) : encodeBody(after, now, type, value);
      // The verifier validates only JSON and plain values, so nothing else can be confirmed.
      if (!isJsonType(type) && (isXmlType(type) || !isScalar(value))) return undefined;
      const schema = openSchema(ignoringWriteOnly(before.schemaOf(old)));
      const read = isJsonType(type) ? value : decodeScalar(before.schemas, before.schemaOf(old), body);
      const mismatches = schemaViolations(schema, read).map(({ path: keys, wanted }) => ({
        path: [...path, ...keys] as MismatchPath,
        wanted,
        actual: valueAt(read, keys),
        at: now.at,
      }));
      return this.#demonstration(mismatches, path, now, { headers: [["Content-Type", type]], body });
    };
    return [
      ...schemaChanges(pair, { name, direction: "response", described: [old, now], path, demonstrate }),
      ...mediaKeyChanges(pair, name, [old, now], []),
    ];
  }

  /** A consumer that asks for a media type which is gone gets the new version's first one, or no body. */
  #goneMedia(old: MediaContent): OperationChange {
    const [now] = this.now.content;
    const type = now && concreteType(this.pair.now.schemas.response, now);
    const { at } = now ?? this.now;
    const path: MismatchPath = now ? ["headers", "Content-Type"] : ["body"];
    return this.#breaking(
      type === undefined ? {} : { headers: [["Content-Type", type]] },
      `the body in ${old.type} is gone`,
      {
        at,
        mismatches: [{ path, wanted: now ? old.type : `a body in ${old.type}`, actual: type, at }],
        identity: [old.type, "gone", type ?? null],
      },
    );
  }

  #content(): OperationChange[] {
    // In Swagger 2, a media type with no schema comes from an example, which is only documentation.
    const isDeclared = ({ schema }: MediaContent): boolean =>
      schema !== undefined || this.pair.old.document.version !== "2.0";
    const old = serveResponse(this.old, this.status).content.filter(isDeclared);
    const now = serveResponse(this.now, this.status).content;
    const pairs = pairMedia([old, now]);
    const changes = pairs.flatMap((each) => {
      if (each.old && each.now) return this.#media(each.old, each.now);
      // A range that has become one of its types only promises more.
      const isNarrowed = each.old?.type.includes("*") && pairs.some((other) => other.old === each.old && other.now);
      return each.old && !isNarrowed ? [this.#goneMedia(each.old)] : [];
    });
    // A consumer that sends no Accept header gets the first type, and a range allows any.
    const unexpected = pairs.find(
      (each) => !each.old && each.now && (each.now === now[0] || each.now.type.includes("*")),
    )?.now;
    if (!unexpected || old.length === 0 || pairs.some((each) => each.old && !each.now)) return changes;
    return [
      ...changes,
      {
        message: `${this.#name} may now come as ${unexpected.type}`,
        at: unexpected.at,
        identity: [unexpected.type, "new"],
      },
    ];
  }

  list(): OperationChange[] {
    const { pair, old, now } = this;
    if (pair.isSame([old.written, now.written])) return [];
    const changes = [
      ...this.#content(),
      ...old.headers.flatMap((header) => this.#header(header)),
      ...pair.otherKeys(this.#name, [old, now], ["headers", "content", "schema"]),
    ];
    return changes.map((change) => ({ ...change, identity: [old.code, now.code, change.identity] }));
  }
}

function changesAt(pair: OperationPair, { status, old, now }: ResponsePair): OperationChange[] {
  const [oldDetails, newDetails] = pair.details;
  const isMain = (details: OperationDetails): boolean => listServedResponses(details)[0]?.status === status;
  const isExpected = (details: OperationDetails): boolean =>
    isMain(details) || findSuccess(details, status) !== undefined;
  if (
    now &&
    (isExpected(newDetails) || (status >= 200 && status < 300)) &&
    !isExpected(oldDetails) &&
    (!old || status >= 400)
  ) {
    const wanted =
      finalResponses(oldDetails)
        .map(({ code }) => code)
        .filter((code) => /^[23]/.test(code))
        .join(" or ") || "a success";
    const mismatches: Mismatch[] = [{ path: ["status"], wanted, actual: status, at: now.at }];
    return [
      pair.newResponse(
        { status },
        { message: `status may now be ${status}`, at: now.at, mismatches, identity: ["status", now.code] },
      ),
    ];
  }
  if (old && now) {
    const changes = new ResponseChanges(pair, status, old, now).list();
    // An error that is no longer named may well not occur any more, so a witness with its status would prove nothing.
    const isUnnamed = status >= 400 && now.code !== old.code && findResponse([old, now], status) === old;
    const message = `the ${old.code} response is now the ${now.code} response, which allows other answers`;
    return isUnnamed && changes.length > 0
      ? [{ message, at: now.at, identity: changes.map(({ identity }) => identity) }]
      : changes;
  }
  // Consumers have to expect any error, and a range that has become one of its statuses only promises more.
  const only = old ?? now;
  if (!only || status >= 400 || (old && !/^\d+$/.test(old.code) && findSuccess(oldDetails, status))) return [];
  return [
    {
      message: `the ${only.code} response is ${old ? "gone" : "new"}`,
      at: only.at,
      identity: [only.code, old ? "gone" : "new"],
    },
  ];
}

/** Swagger 2's `produces` also covers the responses that have no schema, and so no media types of their own. */
function lostProducts(pair: OperationPair): OperationChange[] {
  const [old, now] = pair.details;
  const isUndescribed = ({ code, content }: OperationResponse): boolean =>
    /^2(?!0[45])/.test(code) && content.every(({ schema }) => schema === undefined);
  const kept = listAt(now.written.produces);
  const lost = listAt(old.written.produces).filter((type) => kept.length > 0 && !kept.includes(type));
  const message = `it no longer produces ${lost.join(" or ")}`;
  return lost.length > 0 && old.responses.some(isUndescribed)
    ? [{ message, at: now.at, identity: ["produces", lost] }]
    : [];
}

export function responseChanges(pair: OperationPair): OperationChange[] {
  const pairs = pairResponses(pair.details);
  const changes = pairs.flatMap((each) => changesAt(pair, each).map((change) => ({ each, change })));
  // If one success has replaced another, that is one change.
  const hasNewStatus = changes.some(({ change }) => change.mismatches?.[0]?.path[0] === "status");
  return [
    ...changes.filter(({ each }) => each.now || !hasNewStatus).map(({ change }) => change),
    ...lostProducts(pair),
  ];
}
