import type {
  ContractDefinition,
  RequestDefinition,
  ResponseDefinition,
  VerifyDefinition,
} from "../../contract/definition.js";
import { printJson, textOf } from "../../contract/json/print.js";
import { entriesOf, isObject, type Json, type JsonObject, memberOf, objectFrom } from "../../contract/json/value.js";
import { isJsonType } from "../../http/media-type.js";
import { exactly, verbatim } from "../literal.js";
import { mergeRequests } from "../moco/request.js";
import { type Direction, sampleOf, toJsonSchema } from "./schema.js";

/** A parameter, header or media type: what may have a schema and examples. */
interface Described {
  name?: string;
  in?: string;
  required?: boolean;
  schema?: Json;
  example?: Json;
  examples?: Record<string, { value?: Json }>;
}

interface Payload {
  required?: boolean;
  headers?: Record<string, Described>;
  content?: Record<string, Described>;
}

export interface Operation {
  operationId?: string;
  parameters?: Described[];
  requestBody?: Payload;
  responses?: Record<string, Payload>;
}

const PLACES: Record<string, "queries" | "headers" | "cookies"> = {
  query: "queries",
  header: "headers",
  cookie: "cookies",
};

const namedExamples = (described: Described | undefined): string[] =>
  entriesOf(described?.examples ?? {})
    .filter(([, example]) => example?.value !== undefined)
    .map(([name]) => name);
const asBody = (value: Json): Json => (typeof value === "string" || value === null ? printJson(value) : value);
const asText = (value: Json): string => (Array.isArray(value) ? textOf(value[0] ?? "") : textOf(value));

function mediaOf({ content = {} }: Payload = {}): [type: string, Described] | undefined {
  const [type, media] = entriesOf(content).find(([each]) => isJsonType(each)) ?? entriesOf(content)[0] ?? [];
  return type === undefined ? undefined : [type.includes("*") ? "application/json" : type, media ?? {}];
}

/** The contracts of one operation: one for each status and documented example. */
export class OperationReader {
  constructor(
    readonly document: JsonObject,
    readonly method: string,
    readonly path: string,
    readonly operation: Operation,
  ) {}

  #example(described: Described, name: string | undefined, direction: Direction): Json {
    const names = namedExamples(described);
    const chosen = names.find((each) => each === name) ?? (described.example === undefined ? names[0] : undefined);
    const written = chosen === undefined ? described.example : described.examples?.[chosen]?.value;
    return written === undefined ? sampleOf(described.schema ?? { type: "string" }, this.document, direction) : written;
  }

  /** The literal request of a named example, or of the first ones. */
  #exampleRequest(name?: string): RequestDefinition {
    const { parameters = [], requestBody } = this.operation;
    const value = (parameter: Described): string => asText(this.#example(parameter, name, "request"));
    const uri = this.path.replace(/\{([^}]+)\}/g, (_, key) =>
      value(parameters.find((each) => each.in === "path" && each.name === key) ?? {}),
    );
    const sent = parameters.filter(
      (each) => PLACES[each.in ?? ""] && (each.required || namedExamples(each).includes(name ?? "")),
    );
    const fields = sent.map((each) => ({
      [PLACES[each.in ?? ""] as string]: objectFrom([[each.name ?? "", exactly(value(each))]]),
    }));
    const [type, media] = mediaOf(requestBody) ?? [];
    const body = media && this.#example(media, name, "request");
    if (type === undefined || body === undefined) return mergeRequests([{ uri }, ...fields]);
    const isForm = isObject(body) && /form/.test(type);
    const content = isJsonType(type)
      ? { json: asBody(body) }
      : isForm
        ? { forms: objectFrom(entriesOf(body).map(([key, item]) => [key, exactly(asText(item))])) }
        : { text: exactly(textOf(body)) };
    const typed =
      type === "application/json"
        ? []
        : [{ headers: { "Content-Type": type.startsWith("multipart/") ? { startsWith: type } : { mediaType: type } } }];
    return mergeRequests([{ uri }, ...fields, ...typed, content]);
  }

  /** Every request that the operation describes. */
  #anyRequest(): RequestDefinition {
    const { parameters = [], requestBody } = this.operation;
    const required = parameters.filter((each) => each.required && PLACES[each.in ?? ""]);
    const [type, media] = mediaOf(requestBody) ?? [];
    const isChecked = requestBody?.required && media?.schema && isJsonType(type);
    return mergeRequests([
      { uri: this.path.includes("{") ? { path: this.path } : this.path },
      ...required.map((each) => ({
        [PLACES[each.in ?? ""] as string]: objectFrom([[each.name ?? "", { exist: "true" }]]),
      })),
      isChecked
        ? {
            json: asBody(this.#example(media, undefined, "request")),
            json_match: { $: toJsonSchema(media.schema ?? {}, this.document, "request") },
          }
        : {},
    ]);
  }

  #answer(
    status: number,
    payload: Payload,
    name: string | undefined,
  ): { response: ResponseDefinition; verify: VerifyDefinition } {
    const promised = entriesOf(payload.headers ?? {}).filter(
      ([header, described]) => described.required && !/^content-type$/i.test(header),
    );
    const headers = promised.map(([header, described]): [string, string] => [
      header,
      asText(this.#example(described, name, "response")),
    ]);
    const matchHeaders = promised.length > 0 ? objectFrom(promised.map(([header]) => [header, "like"])) : undefined;
    const [type, media] = mediaOf(payload) ?? [];
    if (type === undefined || !media)
      return { response: { status, headers: objectFrom(headers) }, verify: { matchHeaders } };
    const body = this.#example(media, name, "response");
    const response = {
      status,
      headers: objectFrom([...headers, ["Content-Type", type]]),
      ...(isJsonType(type) ? { json: asBody(body) } : { text: verbatim(textOf(body)) }),
    };
    const schema =
      media.schema && (isJsonType(type) || memberOf(media.schema, "type") === "string")
        ? toJsonSchema(media.schema, this.document, "response")
        : "like";
    return { response, verify: { necessity: true, match: { $: schema }, matchHeaders } };
  }

  /**
   * An example whose name a parameter or request body shares has its own request. Of the rest, the first success is
   * verified; the others need a provider state that the document does not give, and the mock serves them as states.
   */
  contracts(): ContractDefinition[] {
    const { operationId, parameters = [], requestBody, responses = {} } = this.operation;
    const title = operationId ?? `${this.method.toUpperCase()} ${this.path}`;
    const paired = new Set([...parameters, mediaOf(requestBody)?.[1]].flatMap(namedExamples));
    const written = entriesOf(responses).filter(([code]) => !code.startsWith("x-"));
    const statusOf = (code: string): number =>
      code === "default" ? (written.length > 1 ? 500 : 200) : Number(code.replace(/X/gi, "0"));
    const answers = written
      .sort(([a], [b]) => statusOf(a) - statusOf(b))
      .flatMap(([code, payload]) => {
        const names = namedExamples(mediaOf(payload)?.[1]);
        return (names.length > 0 ? names : [undefined]).map((name) => ({
          name,
          label: [code, name].filter(Boolean).join(" "),
          ...this.#answer(statusOf(code), payload, name),
        }));
      });
    const specific = answers.filter(({ name }) => name !== undefined && paired.delete(name));
    const general = answers.filter((answer, index) => index === 0 || !specific.includes(answer));
    const { method } = this;
    return [
      ...specific.map(({ name, label, response, verify }) => ({
        description: `${title} ${label}`,
        request: { method, ...this.#exampleRequest(name) },
        response,
        verify,
      })),
      ...general.map((answer, index) => {
        const { label, response, verify } = answer;
        const description = index === 0 ? title : `${title} ${label}`;
        const own = { ...verify, request: specific.includes(answer) ? undefined : this.#exampleRequest() };
        const skip =
          index > 0
            ? "the document does not say what brings this response about"
            : specific.includes(answer)
              ? `it is verified as ${title} ${label}`
              : undefined;
        return {
          description,
          request: { method, ...this.#anyRequest() },
          response,
          verify: { ...own, skip, given: index > 0 ? description : undefined },
        };
      }),
    ];
  }
}
