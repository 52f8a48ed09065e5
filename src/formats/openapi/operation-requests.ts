import { isJsonType } from "../../http/media-type.js";
import type { Json } from "../../json/value.js";
import { javaRegex } from "../../languages/regex/regex.js";
import type { RequestDefinition } from "../../model/definition.js";
import { encodeField, encodeText } from "../../openapi/encode.js";
import { concreteType } from "../../openapi/media.js";
import type { MessageSchemas } from "../../openapi/message-schemas.js";
import type {
  MediaContent,
  Operation,
  OperationDetails,
  Parameter,
  SchemaWithExamples,
} from "../../openapi/operation.js";
import { getOrCreate } from "../../util/collections.js";
import { mergeRequests } from "../moco/request.js";
import { FIELD_KEYS, fieldConditions, literalFields } from "./fields.js";
import { bodyConditions, literalBody } from "./request-body.js";
import type { SamePathConditions } from "./same-path.js";
import { textPatterns } from "./text-patterns.js";
import { literalUri, PATH_PARAMETER, uriConditions } from "./uri.js";

/** The requests of one operation. */
export class OperationRequests {
  readonly #defaults = new Map<SchemaWithExamples, Json>();
  #anyValid: RequestDefinition | undefined;

  constructor(
    readonly values: MessageSchemas,
    readonly operation: Operation,
    readonly details: OperationDetails,
    /** The names of the examples that bring about a response of their own. */
    readonly paired: ReadonlySet<string>,
    readonly samePath: SamePathConditions = { excludeLater: {}, selectThis: {} },
  ) {}

  /** Matches every request that the operation allows. */
  get anyValid(): RequestDefinition {
    this.#anyValid ??= this.#buildAnyValid();
    return this.#anyValid;
  }

  #buildAnyValid(): RequestDefinition {
    const { values, operation } = this;
    const { parameters, body } = this.details;
    const fields = parameters.flatMap((each) =>
      each.in === "path" ? [] : fieldConditions(values.schemas, FIELD_KEYS[each.in], values.schemaOf(each), each),
    );
    const bodies = body ? [bodyConditions(values, body, (media) => this.#bodyValue(media))] : [];
    return mergeRequests([
      { method: operation.method },
      ...uriConditions(values, operation, parameters),
      ...fields,
      ...bodies,
      this.samePath.excludeLater,
    ]);
  }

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
    const fits = (value: Json): boolean => {
      const patterns = textPatterns(values.schemas, values.schemaOf(parameter), parameter.name, parameter);
      const pairs = encodeField(parameter.name, value, {
        ...parameter,
        style: parameter.style.replace(/label|matrix/, "simple"),
      });
      return value !== "" && pairs.every(([, text]) => patterns.every((pattern) => javaRegex(pattern).matches(text)));
    };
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
    return this.operation.path.replace(PATH_PARAMETER, (_, key: string) => {
      const parameter = this.details.parameters.find((each) => each.in === "path" && each.name === key);
      return parameter ? encodeText(key, this.#parameterValue(parameter, name), parameter).replaceAll("/", "%2F") : "1";
    });
  }

  /**
   * Whether a header may be any string and has no example, like an API key. It gets no literal value, so that the user
   * can supply one.
   */
  #isUnconstrained(header: Parameter): boolean {
    const { type = "string", ...rest } = this.values.schemaOf(header);
    return header.examples.size === 0 && type === "string" && Object.keys(rest).length === 0;
  }

  #literalConditions(name?: string): RequestDefinition[] {
    const { parameters, body } = this.details;
    const isNamed = ({ examples }: SchemaWithExamples): boolean => name !== undefined && examples.has(name);
    const fields = parameters.flatMap((each) => {
      if (each.in === "path" || !(each.required || isNamed(each))) return [];
      if (each.in === "header" && this.#isUnconstrained(each)) return [];
      const value = this.#parameterValue(each, name);
      return literalFields(
        FIELD_KEYS[each.in],
        each.in === "header" ? [[each.name, encodeText(each.name, value, each)]] : encodeField(each.name, value, each),
      );
    });
    const isSent = body?.required || !["GET", "HEAD"].includes(this.operation.method);
    const media = body?.content.find(isNamed) ?? (isSent ? body?.content[0] : undefined);
    return media ? [...fields, ...literalBody(this.values, media, this.#bodyValue(media, name))] : fields;
  }
}
