import { isJsonType } from "../../http/media-type.js";
import type { Json } from "../../json/value.js";
import type { Condition } from "../../model/condition.js";
import type { RequestDefinition } from "../../model/definition.js";
import { encodeText } from "../../openapi/encode.js";
import { concreteType } from "../../openapi/media.js";
import type { MessageSchemas } from "../../openapi/message-schemas.js";
import {
  FIELD_KEYS,
  type MediaContent,
  type OperationDetails,
  type Parameter,
  type SchemaWithExamples,
} from "../../openapi/operation.js";
import type { Operation } from "../../openapi/operations.js";
import type { RequestChanges } from "../../openapi/origin.js";
import { PATH_PARAMETER } from "../../openapi/path-template.js";
import { exampleMismatches } from "../../openapi/validate.js";
import { getOrCreate } from "../../util/collections.js";
import { once } from "../../util/lazy.js";
import { exactMatcher } from "../literal.js";
import { mergeRequests } from "../moco/request.js";
import { type ConditionBuilder, literalFields } from "./conditions.js";
import { acceptsAnyText, encodeParameter, isNamedParameter, parameterConditions } from "./parameters.js";
import { bodyConditions, literalBody } from "./request-body.js";
import type { SamePathConditions } from "./same-path.js";
import { literalUri, uriConditions } from "./uri.js";

/** The requests of one operation. */
export class OperationRequests {
  readonly #defaults = new Map<SchemaWithExamples, Json>();
  readonly values: MessageSchemas;
  readonly details: OperationDetails;

  constructor(
    readonly build: ConditionBuilder,
    readonly operation: Operation,
    /** The names of the examples that bring about a response of their own. */
    readonly paired: ReadonlySet<string>,
    readonly samePath: SamePathConditions = { excludeLater: {}, selectThis: {} },
  ) {
    this.values = operation.schemas.request;
    this.details = operation.read();
  }

  /** Matches every request that the operation allows. */
  readonly anyValid = once((): Condition[] => {
    const { build, values, operation } = this;
    const { parameters, body } = this.details;
    return [
      ...build.plain([{ method: operation.method }]),
      ...uriConditions(build, operation, () => this.#path()),
      ...parameters
        .filter(isNamedParameter)
        .flatMap((each) => parameterConditions(build, operation, each, () => this.#parameterValue(each))),
      ...(body ? bodyConditions(build, values, body, (media) => this.#bodyValue(media)) : []),
      ...build.plain([this.samePath.excludeLater]),
    ];
  });

  /** The request that `verify` sends for the main response. Its path has no server prefix. */
  defaultExample(): RequestDefinition {
    return mergeRequests([{ uri: this.#path() }, ...this.#literalConditions(), this.samePath.selectThis]);
  }

  /** Matches exactly the request of a named example, with or without a server prefix. */
  namedExample(name?: string): RequestDefinition {
    const { operation } = this;
    return mergeRequests([
      { method: operation.method },
      literalUri(operation, this.#path(name)),
      ...this.#literalConditions(name),
      this.samePath.excludeLater,
    ]);
  }

  /** The example request with some changes. Unlike `defaultExample`, it leaves no header to the user. */
  changedExample({ values = new Map(), body: given }: RequestChanges): RequestDefinition {
    const { parameters, body } = this.details;
    const parameterValue = (parameter: Parameter): Json =>
      values.has(parameter) ? (values.get(parameter) ?? null) : this.#parameterValue(parameter);
    const fields = parameters
      .filter(isNamedParameter)
      .filter((each) => each.required || values.has(each))
      .flatMap((each) => literalFields(FIELD_KEYS[each.in], encodeParameter(each, parameterValue(each))));
    const media = body?.required ? body.content[0] : undefined;
    const sent = given ?? (media && { media, value: this.#bodyValue(media) });
    const bodies = sent ? literalBody(this.values, sent.media, sent.value) : [];
    return mergeRequests([
      {
        method: this.operation.method,
        uri: exactMatcher(this.#fillPath(parameterValue, [...values.keys(), ...parameters])),
      },
      ...fields,
      ...bodies,
    ]);
  }

  /** The first valid example that is not paired with a response, or else a generated sample. */
  #defaultValue(described: SchemaWithExamples, read: (example: Json) => Json, fits: (value: Json) => boolean): Json {
    return getOrCreate(this.#defaults, described, () => {
      const examples = [...described.examples].filter(([name]) => !this.paired.has(name));
      return examples.map(([, example]) => read(example)).find(fits) ?? this.values.sample(described);
    });
  }

  #parameterValue(parameter: Parameter, name?: string): Json {
    const { values } = this;
    const read = (example: Json): Json =>
      parameter.style === "json" ? values.parseJsonExample(parameter, example) : example;
    const namedExample = name === undefined ? undefined : parameter.examples.get(name);
    if (namedExample !== undefined) return read(namedExample);
    // A parameter is sent as text, so "5" is as good an example as 5.
    const fits = (value: Json): boolean => value !== "" && exampleMismatches(values, parameter, value).length === 0;
    return this.#defaultValue(parameter, read, fits);
  }

  #bodyValue(media: MediaContent, name?: string): Json {
    const { values } = this;
    const isJson = isJsonType(concreteType(values, media));
    const read = (example: Json): Json => (isJson ? values.parseJsonExample(media, example) : example);
    const namedExample = name === undefined ? undefined : media.examples.get(name);
    if (namedExample !== undefined) return read(namedExample);
    const fits = (value: Json): boolean =>
      (!isJson && typeof value === "string") || values.schemas.validates(values.schemaOf(media), value);
    return this.#defaultValue(media, read, fits);
  }

  #path(name?: string): string {
    return this.#fillPath((parameter) => this.#parameterValue(parameter, name));
  }

  #fillPath(parameterValue: (parameter: Parameter) => Json, parameters = this.details.parameters): string {
    return this.operation.path.replace(PATH_PARAMETER, (_, key: string) => {
      const parameter = parameters.find((each) => each.in === "path" && each.name === key);
      return parameter ? encodeText(key, parameterValue(parameter), parameter).replaceAll("/", "%2F") : "1";
    });
  }

  #literalConditions(name?: string): RequestDefinition[] {
    const { parameters, body } = this.details;
    const isNamed = ({ examples }: SchemaWithExamples): boolean => name !== undefined && examples.has(name);
    // A header that may be any string and has no example, like an API key, gets no value, so that the user can supply one.
    const isLeftOpen = (each: Parameter): boolean =>
      each.in === "header" &&
      each.examples.size === 0 &&
      acceptsAnyText(this.values, each) &&
      !this.values.schemaOf(each).examples;
    const fields = parameters
      .filter(isNamedParameter)
      .filter((each) => (each.required || isNamed(each)) && !isLeftOpen(each))
      .flatMap((each) => literalFields(FIELD_KEYS[each.in], encodeParameter(each, this.#parameterValue(each, name))));
    const isSent = body?.required || !["GET", "HEAD"].includes(this.operation.method);
    const media = body?.content.find(isNamed) ?? (isSent ? body?.content[0] : undefined);
    return media ? [...fields, ...literalBody(this.values, media, this.#bodyValue(media, name))] : fields;
  }
}
