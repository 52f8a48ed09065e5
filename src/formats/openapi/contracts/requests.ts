import { isJsonType } from "../../../http/media-type.js";
import type { Json } from "../../../json/value.js";
import { javaRegex } from "../../../languages/regex/regex.js";
import type { RequestDefinition } from "../../../model/definition.js";
import { ensure } from "../../../util/collections.js";
import { mergeRequests } from "../../moco/request.js";
import type { Described, Exchange, Media, Operation, Parameter } from "../document/operation.js";
import { anyField, FIELD_KEYS, literalFields } from "./fields.js";
import { concreteType } from "./media.js";
import type { Namesakes } from "./namesakes.js";
import { anyBody, literalBody } from "./request-body.js";
import { asPairs, asText } from "./styles.js";
import { textPatterns } from "./text-patterns.js";
import { anyUri, literalUri, TEMPLATE } from "./uri.js";
import type { Values } from "./values.js";

/** The requests of one operation. */
export class Requests {
  readonly #usual = new Map<Described, Json>();
  #any: RequestDefinition | undefined;

  constructor(
    readonly values: Values,
    readonly operation: Operation,
    readonly exchange: Exchange,
    /** The names of the examples that bring about a response of their own. */
    readonly paired: ReadonlySet<string>,
    readonly namesakes: Namesakes = { yielding: {}, naming: {} },
  ) {}

  /** Matches every request that the operation allows. */
  get any(): RequestDefinition {
    this.#any ??= this.#everyRequest();
    return this.#any;
  }

  #everyRequest(): RequestDefinition {
    const { values, operation } = this;
    const { parameters, body } = this.exchange;
    const fields = parameters.flatMap((each) =>
      each.in === "path" ? [] : anyField(values.schemas, FIELD_KEYS[each.in], values.schemaOf(each), each),
    );
    const bodies = body ? [anyBody(values, body, (media) => this.#bodyValue(media))] : [];
    return mergeRequests([
      { method: operation.method },
      ...anyUri(values, operation, parameters),
      ...fields,
      ...bodies,
      this.namesakes.yielding,
    ]);
  }

  /** The request that `verify` sends for the main response. Its path has no server prefix. */
  usual(): RequestDefinition {
    return mergeRequests([{ uri: this.#path() }, ...this.#literal(), this.namesakes.naming]);
  }

  /** Matches exactly the request of a named example, with or without a server prefix. */
  named(name?: string): RequestDefinition {
    const { operation } = this;
    return mergeRequests([
      { method: operation.method },
      literalUri(operation, this.#path(name)),
      ...this.#literal(name),
      this.namesakes.yielding,
    ]);
  }

  /** The first valid example that is not paired with a response, or else a generated sample. */
  #usualValue(described: Described, read: (example: Json) => Json, fits: (value: Json) => boolean): Json {
    return ensure(this.#usual, described, () => {
      const examples = [...described.examples].filter(([name]) => !this.paired.has(name));
      return examples.map(([, example]) => read(example)).find(fits) ?? this.values.sample(described);
    });
  }

  #parameterValue(parameter: Parameter, name?: string): Json {
    const { values } = this;
    const read = (example: Json): Json => (parameter.style === "json" ? values.unquoted(parameter, example) : example);
    const named = name === undefined ? undefined : parameter.examples.get(name);
    if (named !== undefined) return read(named);
    // A parameter is sent as text, so "5" is as good an example as 5.
    const fits = (value: Json): boolean => {
      const patterns = textPatterns(values.schemas, values.schemaOf(parameter), parameter.name, parameter);
      const pairs = asPairs(parameter.name, value, {
        ...parameter,
        style: parameter.style.replace(/label|matrix/, "simple"),
      });
      return value !== "" && pairs.every(([, text]) => patterns.every((pattern) => javaRegex(pattern).matches(text)));
    };
    return this.#usualValue(parameter, read, fits);
  }

  #bodyValue(media: Media, name?: string): Json {
    const { values } = this;
    const isJson = isJsonType(concreteType(values, media));
    const read = (example: Json): Json => (isJson ? values.unquoted(media, example) : example);
    const named = name === undefined ? undefined : media.examples.get(name);
    if (named !== undefined) return read(named);
    const fits = (value: Json): boolean =>
      (!isJson && typeof value === "string") || values.schemas.fits(values.schemaOf(media), value);
    return this.#usualValue(media, read, fits);
  }

  #path(name?: string): string {
    return this.operation.path.replace(TEMPLATE, (_, key: string) => {
      const parameter = this.exchange.parameters.find((each) => each.in === "path" && each.name === key);
      return parameter ? asText(key, this.#parameterValue(parameter, name), parameter).replaceAll("/", "%2F") : "1";
    });
  }

  /**
   * Whether a header may be any string and has no example, like an API key. It gets no literal value, so that the user
   * can supply one.
   */
  #isAnyText(header: Parameter): boolean {
    const { type = "string", ...rest } = this.values.schemaOf(header);
    return header.examples.size === 0 && type === "string" && Object.keys(rest).length === 0;
  }

  #literal(name?: string): RequestDefinition[] {
    const { parameters, body } = this.exchange;
    const isNamed = ({ examples }: Described): boolean => name !== undefined && examples.has(name);
    const fields = parameters.flatMap((each) => {
      if (each.in === "path" || !(each.required || isNamed(each))) return [];
      if (each.in === "header" && this.#isAnyText(each)) return [];
      const value = this.#parameterValue(each, name);
      return literalFields(
        FIELD_KEYS[each.in],
        each.in === "header" ? [[each.name, asText(each.name, value, each)]] : asPairs(each.name, value, each),
      );
    });
    const isSent = body?.required || !["GET", "HEAD"].includes(this.operation.method);
    const media = body?.content.find(isNamed) ?? (isSent ? body?.content[0] : undefined);
    return media ? [...fields, ...literalBody(this.values, media, this.#bodyValue(media, name))] : fields;
  }
}
