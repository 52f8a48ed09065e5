import type { Pair } from "../http/text.js";
import type { Place } from "../json/place.js";
import {
  entriesOf,
  getMember,
  isObject,
  type Json,
  type JsonObject,
  objectAt,
  objectFrom,
  textAt,
} from "../json/value.js";
import { readQuery } from "../languages/graphql/query.js";
import { graphqlCall } from "../match/graphql-request.js";
import type { MockRequest } from "../match/request.js";
import type { MultiValuedPart, SingleValuedPart } from "../match/sets/request-sets.js";
import type { Condition, RequestField, ValueTest } from "../model/condition.js";
import type { OptionalJson } from "../solver/sets.js";
import { printXmlWitness } from "../solver/xml.js";
import { groupBy, toArray } from "../util/collections.js";
import { ParseError } from "../util/errors.js";

type Parts = Partial<Record<SingleValuedPart | MultiValuedPart, Json>>;

/** These headers are computed from the rest of the request when it is built. */
const DERIVED_HEADER = /^(?:content-length|cookie)$/i;

const groupValuesByName = (pairs: readonly Pair[]): JsonObject =>
  objectFrom(
    Array.from(
      groupBy(pairs, ([name]) => name),
      ([name, alike]) => [name, alike.map(([, value]) => value)],
    ),
  );

/** Converts a request to the JSON value that the solver reasons about. */
export function toSolverValue(request: MockRequest): JsonObject {
  const { method, path, target, version, json, text } = request;
  const headers = request.headers.filter(([name]) => !DERIVED_HEADER.test(name));
  const parts: Parts = { method, uri: path, target, version };
  parts.query = groupValuesByName(request.queries);
  parts.header = groupValuesByName(headers.map(([name, value]) => [name.toLowerCase(), value]));
  parts.cookie = groupValuesByName(request.cookies);
  const call = graphqlCall(request);
  if (call)
    parts.graphql = { meaning: call.query.meaning, fragmentTypes: call.query.fragmentTypes, variables: call.variables };
  if (text !== "") parts.text = text;
  if (json !== undefined) parts.json = json;
  else if (/form/i.test(request.header("content-type") ?? "")) parts.form = groupValuesByName(request.forms);
  return parts;
}

/** Turns `{ name: [a, b] }` into one pair of name and value for each value. */
const flattenValues = (lists: OptionalJson): [string, Json][] =>
  entriesOf(isObject(lists) ? lists : {}).flatMap(([name, list]) =>
    toArray<Json>(list).map((value): [string, Json] => [name, value]),
  );

class ConditionWriter {
  constructor(
    readonly parts: OptionalJson,
    readonly example: MockRequest | undefined,
    readonly at: Place,
  ) {}

  #equals(field: RequestField, name: string, value: Json | undefined): Condition[] {
    return typeof value === "string"
      ? [{ kind: "value", field, name, operator: "eq", operand: value, at: this.at }]
      : [];
  }

  #single(field: RequestField & SingleValuedPart): Condition[] {
    return this.#equals(field, "", getMember(this.parts, field));
  }

  #listed(field: RequestField & MultiValuedPart): Condition[] {
    const written = (name: string): string =>
      (field === "header" && this.example?.headers.find(([own]) => own.toLowerCase() === name)?.[0]) || name;
    return flattenValues(getMember(this.parts, field)).flatMap(([name, value]) =>
      this.#equals(field, written(name), value),
    );
  }

  #uploads(): Condition[] {
    const { at } = this;
    const is = (value: Json | undefined): ValueTest[] => [
      typeof value === "string" ? { operator: "eq", operand: value, at } : { operator: "exist", operand: "false", at },
    ];
    return flattenValues(getMember(this.parts, "file")).map(([field, file]) => {
      const bytes = Buffer.from(String(getMember(file, "bytes") ?? ""), "base64");
      const text = getMember(file, "text");
      const content = typeof text === "string" ? text : bytes;
      return {
        kind: "upload",
        field,
        filename: is(getMember(file, "filename")),
        contentType: is(getMember(file, "contentType")),
        content,
        at,
      };
    });
  }

  #query(): Condition {
    const tests = this.#listed("query").flatMap((each) => (each.kind === "value" ? each : []));
    return { kind: "exactQueries", queries: groupBy(tests, ({ name }) => name), at: this.at };
  }

  #head(): Condition[] {
    const sent = getMember(this.parts, "header");
    const dropped = (this.example?.headers ?? [])
      .filter(([name]) => !DERIVED_HEADER.test(name) && getMember(sent, name.toLowerCase()) === undefined)
      .map(
        ([name]): Condition => ({
          kind: "value",
          field: "header",
          name,
          operator: "exist",
          operand: "false",
          at: this.at,
        }),
      );
    return [
      ...this.#single("method"),
      ...this.#single("version"),
      ...this.#listed("header"),
      ...dropped,
      ...this.#listed("cookie"),
    ];
  }

  /** A GraphQL call keeps the example's wording, if it has the example's meaning. */
  #graphql(): Condition[] {
    const { at, example } = this;
    const call = getMember(this.parts, "graphql");
    const meaning = textAt(getMember(call, "meaning"));
    const own = example && graphqlCall(example)?.query;
    const query = meaning === undefined || own?.meaning === meaning ? own : readQuery(meaning);
    if (meaning === undefined || !query || query instanceof ParseError) return [];
    const sample = { value: objectAt(getMember(call, "variables")) };
    const variables = { kind: "json", mode: "equal", sample, rules: [], at } as const;
    return [{ kind: "graphql", query, variables, positionInQuery: () => at.position(), at }];
  }

  /** The solver chooses a body's JSON, XML, form and text independently. Only one can be sent, so each is tried. */
  #bodies(): Condition[][] {
    const { at, parts, example } = this;
    const value = getMember(parts, "json");
    const bytes = getMember(parts, "bytes");
    const paths = this.#listed("jsonPath");
    const mode = paths.length > 0 ? "contains" : "equal";
    const isSample = value !== undefined && (paths.length === 0 || isObject(value));
    const bodies: Condition[][] = [
      this.#graphql(),
      [...(isSample ? [{ kind: "json", mode, sample: { value }, rules: [], at } as const] : []), ...paths],
      ...flattenValues(getMember(parts, "xml")).map(([, document]) =>
        this.#equals("text", "", printXmlWitness(document)),
      ),
      this.#listed("xpath"),
      [...this.#listed("form"), ...this.#uploads()],
      typeof bytes === "string" ? [{ kind: "bytes", bytes: Buffer.from(bytes, "base64"), at }] : [],
      this.#single("text"),
    ];
    const same: Condition[][] = example?.body.length ? [[{ kind: "bytes", bytes: example.body, at }]] : [];
    const others = bodies.filter((body) => body.length > 0);
    return others.length > 0 ? [...same, ...others] : [[], ...same];
  }

  alternatives(): Condition[][] {
    const addresses = [[...this.#single("uri"), this.#query()], this.#single("target")];
    return addresses.flatMap((address) => this.#bodies().map((body) => [...address, ...this.#head(), ...body]));
  }
}

/** Converts a value that the solver found to lists of conditions, each of which describes one request. */
export const solverValueToConditions = (
  parts: OptionalJson,
  example: MockRequest | undefined,
  at: Place,
): Condition[][] => new ConditionWriter(parts, example, at).alternatives();
