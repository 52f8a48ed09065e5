import { match, type Token, TokenData } from "path-to-regexp";
import { ENCODED_SLASH, type Pair } from "../../http/text.js";
import type { LazyContractFile } from "../../load/contract-file.js";
import type { LoadOptions } from "../../load/plugin.js";
import type { MockRequest } from "../../match/request.js";
import { isOpenApi, OpenApiDocument } from "../../openapi/document.js";
import { listOperations, type Operation } from "../../openapi/operations.js";
import { PATH_PARAMETER } from "../../openapi/path-template.js";
import { pathValueMismatches } from "../../openapi/validate.js";
import { getOrCreate } from "../../util/collections.js";
import { closestWord } from "../../util/wording.js";
import { openDocument } from "../open-document.js";

/** An operation whose path matches a request. */
export interface OperationMatch {
  operation: Operation;
  /** The server's base path that the request starts with, or "". */
  base: string;
  /** Set only if the path fits because one of these values of its parameters has a slash. */
  values?: Pair[];
}

/** The template is passed as tokens, so that path-to-regexp gives `:`, `*` and `(` no special meaning. */
function compilePathTemplate(template: string, withSlashes?: string): ReturnType<typeof match> {
  const tokens = template
    .replaceAll("}{", "")
    .split(/[{}]/)
    .flatMap((piece, index): Token[] => {
      if (index % 2 === 1) return [{ type: piece === withSlashes ? "wildcard" : "param", name: piece }];
      return piece === "" ? [] : [{ type: "text", value: piece }];
    });
  return match(new TokenData(tokens), { decode: false, sensitive: true, trailing: false });
}

/** Loads the provider's OpenAPI document, and finds the operations that a request is for. */
export class OperationIndex {
  readonly file: LazyContractFile;
  readonly operations: Operation[];
  readonly #matchers = new Map<string, ReturnType<typeof match>>();

  constructor(source: string, options: LoadOptions) {
    this.file = openDocument(source, options);
    if (!isOpenApi(this.file))
      this.file.fail('This is no OpenAPI document: it needs "openapi" or "swagger", and "paths".');
    this.operations = listOperations(new OpenApiDocument(this.file));
  }

  #match(operation: Operation, base: string, requested: string): OperationMatch[] {
    const matcher = getOrCreate(this.#matchers, operation.path, () => compilePathTemplate(operation.path));
    const found = requested.startsWith(base) && matcher(requested.slice(base.length) || "/");
    return found ? [{ operation, base }] : [];
  }

  /** The operations whose path matches a request, whatever their method, with the best match first. */
  findByPath(request: MockRequest): OperationMatch[] {
    const requested = request.segmentedPath;
    return this.operations
      .flatMap((operation) => ["", ...operation.bases].flatMap((base) => this.#match(operation, base, requested)))
      .sort((a, b) => b.base.length - a.base.length);
  }

  /**
   * The operation that fits a request if one path parameter has slashes, as a file's path does. OpenAPI cannot declare
   * that, so it is tried only where nothing else fits. The template with the most literal text wins.
   */
  findWithSlashes({ method, segmentedPath }: MockRequest): OperationMatch | undefined {
    const literalLength = ({ operation, base }: OperationMatch): number =>
      (base + operation.path.replace(PATH_PARAMETER, "")).length;
    const candidates = this.operations
      .filter((operation) => operation.method === method)
      .flatMap((operation) => ["", ...operation.bases].map((base) => ({ operation, base })))
      .filter(({ operation, base }) => segmentedPath.startsWith(base + operation.path.replace(/\{.*/s, "")))
      .sort((a, b) => literalLength(b) - literalLength(a));
    for (const { operation, base } of candidates)
      for (const [, name] of [...operation.path.matchAll(PATH_PARAMETER)].reverse()) {
        const found = compilePathTemplate(operation.path, name)(segmentedPath.slice(base.length));
        const values = Object.entries(found ? found.params : {}).map(
          ([key, value]): Pair => [key, String(value).replaceAll(ENCODED_SLASH, "/")],
        );
        if (found && pathValueMismatches(operation, values).length === 0) return { operation, base, values };
      }
    return undefined;
  }

  /** The declared path that is closest to a request's, for a "did you mean" hint. */
  nearestPath({ path: requested }: MockRequest): string | undefined {
    const segments = requested.split("/");
    const filled = this.operations.flatMap(({ path: template, bases }) =>
      ["", ...bases].map((base): [string, string] => {
        const own = `${base}${template}`.split("/");
        return [
          own.map((segment, index) => (segment.includes("{") ? (segments[index] ?? "1") : segment)).join("/"),
          template,
        ];
      }),
    );
    const templates = new Map(filled);
    return templates.get(closestWord(requested, templates.keys(), 3) ?? "");
  }
}
