import { acceptsAnyText } from "../../../formats/openapi/parameters.js";
import { isObject, type Json, type JsonObject, keysOf, listAt, mapValues, objectAt } from "../../../json/value.js";
import type { MockRequest } from "../../../match/request.js";
import type { Mismatch } from "../../../model/mismatch.js";
import { printMismatchPath } from "../../../model/mismatch-path.js";
import { declaredNames, hasFreeKeys, isSpread } from "../../../openapi/decode.js";
import { encodeText } from "../../../openapi/encode.js";
import type { MessageSchemas } from "../../../openapi/message-schemas.js";
import type { OperationPart, Parameter, ParameterStyle, SchemaWithExamples } from "../../../openapi/operation.js";
import { RESERVED_HEADER } from "../../../openapi/operation-details.js";
import type { Operation } from "../../../openapi/operations.js";
import { PATH_PARAMETER } from "../../../openapi/path-template.js";
import { parameterMismatches, parameterPath, pathValueMismatches } from "../../../openapi/validate.js";
import { any, exactly, NOTHING, not } from "../../../solver/sets.js";
import { getOrCreate } from "../../../util/collections.js";
import { howItChanged, type OperationChange, type OperationPair, type Versions } from "./operation-pair.js";
import { type SchemaSubject, schemaChanges } from "./schema-changes.js";

/** The keys of a parameter or a header that `encodingChanges` and `schemaChanges` account for. */
const HANDLED_KEYS = [
  "name",
  "in",
  "required",
  "schema",
  "content",
  "style",
  "explode",
  "allowEmptyValue",
  "allowReserved",
];
/** These styles write a single value in the same way. */
const PLAIN_STYLE = /^(?:form|simple|(?:space|pipe|tab)Delimited)$/;

export const isCompound = ({ schemas }: MessageSchemas, schema: Json): boolean =>
  schemas.typesOf(schema).some((type) => type === "array" || type === "object");

/** How a value is written, as a string that differs only if that makes a difference for this value. */
export const styleKey = ({ style, explode }: ParameterStyle, hasMembers: boolean): string =>
  !hasMembers && PLAIN_STYLE.test(style) ? "plain" : `${style} ${explode}`;

/** A list with two items shows how its items are separated. */
export function tellingSample(values: MessageSchemas, described: SchemaWithExamples): Json {
  const doubled = (value: Json): Json => (Array.isArray(value) ? [...value, ...value] : value);
  const sample = values.sample(described);
  const longer = isObject(sample) ? mapValues(sample, doubled) : doubled(sample);
  return values.schemas.validates(values.schemaOf(described), longer) ? longer : sample;
}

/** The changes to how a parameter or a response header is written. `demonstrate` tries a value on both versions. */
export function encodingChanges(
  pair: OperationPair,
  subject: SchemaSubject,
  [old, now]: Versions<Parameter>,
): OperationChange[] {
  const { name, direction } = subject;
  const values = pair.old.schemas[direction];
  const hasMembers = isCompound(values, values.schemaOf(old));
  const encodingOf = (each: Parameter): string =>
    `${styleKey(each, hasMembers)} ${keysOf(objectAt(each.written.content))}`;
  const changed = (what: string, value: Json, identity: Json): OperationChange => {
    const rest = { at: now.at, identity: [direction, name, identity] };
    const shown = subject.demonstrate(value);
    return (
      shown?.toChange(`${name} ${what}`, { ...rest, mismatches: shown.mismatches }) ?? {
        ...rest,
        message: `${name} ${what}`,
      }
    );
  };
  const isLost = (key: string): boolean => old.written[key] === true && now.written[key] !== true;
  const mediaOf = ({ written, at }: Parameter): OperationPart => ({
    written: objectAt(Object.values(objectAt(written.content))[0]),
    at,
  });
  const encodings = [encodingOf(old), encodingOf(now)];
  return [
    ...(encodings[0] === encodings[1]
      ? []
      : [
          changed(
            "is written in another way",
            tellingSample(
              direction === "request" ? values : pair.now.schemas.response,
              direction === "request" ? old : now,
            ),
            encodings,
          ),
        ]),
    ...(isLost("allowEmptyValue") ? [changed("may no longer be empty", "", "allowEmptyValue")] : []),
    ...(isLost("allowReserved")
      ? [{ message: `${name} no longer allows reserved characters`, at: now.at, identity: [name, "allowReserved"] }]
      : []),
    ...pair.otherKeys(name, [old, now], HANDLED_KEYS),
    ...pair.otherKeys(name, [mediaOf(old), mediaOf(now)], ["schema"]),
  ];
}

function mismatchesIn(operation: Operation, parameter: Parameter, request: MockRequest, text: string): Mismatch[] {
  return parameter.in === "path"
    ? pathValueMismatches(operation, [[parameter.name, text]])
    : parameterMismatches(operation, parameter, request);
}

function compareParameter(pair: OperationPair, name: string, [old, now]: Versions<Parameter>): OperationChange[] {
  const values = pair.old.schemas.request;
  // An empty path segment, and an exploded list with no items, cannot be sent.
  const unsendable = [
    old.in === "path" ? exactly("") : NOTHING,
    old.explode || old.in === "path" ? exactly([]) : NOTHING,
  ];
  const subject: SchemaSubject = {
    name,
    direction: "request",
    described: [old, now],
    path: parameterPath(now),
    sendable: not(any(unsendable)),
    acceptsAll: acceptsAnyText(pair.now.schemas.request, now) && !isCompound(values, values.schemaOf(old)),
    demonstrate(value) {
      const request = pair.request({ values: new Map([[old, value]]) });
      const text = encodeText(old.name, value, old);
      if (!request || mismatchesIn(pair.old, old, request, text).length > 0) return undefined;
      const mismatches = mismatchesIn(pair.now, now, request, text);
      return mismatches.length > 0
        ? { mismatches, toChange: (cause, rest) => pair.refusal(request, cause, rest) }
        : undefined;
    },
  };
  return [...encodingChanges(pair, subject, [old, now]), ...schemaChanges(pair, subject)];
}

/** The parameters by a key that is the same in both versions. One in the path is known by its position. */
function indexParameters(operation: Operation): Map<string, Parameter> {
  const inPath = Array.from(operation.path.matchAll(PATH_PARAMETER), ([, name]) => name);
  const keyOf = ({ name, in: location }: Parameter): string => {
    if (location === "path" && inPath.includes(name)) return `path ${inPath.indexOf(name)}`;
    return `${location} ${location === "header" ? name.toLowerCase() : name}`;
  };
  const declared = new Map(operation.read().parameters.map((each) => [keyOf(each), each]));
  // A name in the template that no parameter describes may be any text.
  const open = {
    in: "path",
    required: true,
    mayBeEmpty: false,
    style: "simple",
    explode: false,
    schema: undefined,
    written: {},
    at: operation.at,
  } as const;
  for (const [index, name = ""] of inPath.entries())
    getOrCreate(declared, `path ${index}`, () => ({ ...open, name, examples: new Map() }));
  return declared;
}

/** OpenAPI 3 says to ignore a parameter named Accept, Content-Type or Authorization, but providers may still read it. */
function reservedHeaderChanges(pair: OperationPair): OperationChange[] {
  const [old = [], now = []] = pair.details.map(({ written }) =>
    listAt(written.parameters)
      .map(objectAt)
      .filter((each) => each.in === "header" && RESERVED_HEADER.test(String(each.name))),
  );
  const keyOf = ({ name }: JsonObject): string => String(name).toLowerCase();
  const isCredential = (each: JsonObject): boolean =>
    pair.now.document.version === "2.0" && keyOf(each) === "authorization";
  return [...new Set([...old, ...now].map(keyOf))].flatMap((key) => {
    const [before, after] = [old, now].map((all) => all.findLast((each) => keyOf(each) === key));
    const isSafe = before ? pair.isSame([before, after]) : after?.required !== true || isCredential(after);
    if (isSafe || (before && !after && key === "authorization")) return [];
    const message = `the header parameter ${(after ?? before)?.name} ${howItChanged([before, after])}`;
    return [
      { message, at: pair.now.document.at(after, pair.now.at), identity: [key, ...pair.digests([before, after])] },
    ];
  });
}

export function parameterChanges(pair: OperationPair): OperationChange[] {
  const [old, now] = [indexParameters(pair.old), indexParameters(pair.now)];
  const values = pair.old.schemas.request;
  const nameOf = (parameter: Parameter): string => `the ${parameter.in} parameter ${parameter.name}`;
  const gone = [...old]
    .filter(([key]) => !now.has(key))
    .map(([key, each]) => ({ message: `${nameOf(each)} is gone`, at: each.at, identity: [key, "gone"] }));
  const kept = [...now].flatMap(([key, parameter]): OperationChange[] => {
    const before = old.get(key);
    const { at, required, in: location } = parameter;
    const changes = before ? compareParameter(pair, nameOf(parameter), [before, parameter]) : [];
    if (required && !before?.required && location !== "path") {
      const mismatches = [{ path: parameterPath(parameter), wanted: "a value", at }];
      const cause = `${printMismatchPath(parameterPath(parameter))} is now required`;
      return [pair.refusal(pair.request(), cause, { at, mismatches, identity: [key, "required"] }), ...changes];
    }
    const takesItsName = (other: Parameter): boolean => {
      const schema = values.schemaOf(other);
      const isFree =
        other.style === "form" && isSpread(values.schemas, schema, other) && hasFreeKeys(values.schemas, schema);
      return other.in === location && (isFree || declaredNames(values.schemas, { ...other, schema })(parameter.name));
    };
    const owner = before ? undefined : [...old.values()].find(takesItsName);
    return owner
      ? [
          {
            message: `${nameOf(parameter)} is new, and its name could be a member of ${nameOf(owner)}`,
            at,
            identity: [key, "taken"],
          },
        ]
      : changes;
  });
  return [...kept, ...gone, ...reservedHeaderChanges(pair)];
}
