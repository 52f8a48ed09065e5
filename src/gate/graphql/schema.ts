import type { GraphQLSchema, IntrospectionQuery } from "graphql";
import { parseJson } from "../../json/parse.js";
import { wordAt } from "../../json/place.js";
import { loadError } from "../../json/snippet.js";
import { getMember, toPlain } from "../../json/value.js";
import type { LazyContractFile } from "../../load/contract-file.js";
import type { LoadOptions } from "../../load/plugin.js";
import { errorMessage, ParseError } from "../../util/errors.js";
import { lazy } from "../../util/lazy.js";
import { openDocument } from "../open-document.js";

export const graphqlPackage = lazy<typeof import("graphql")>("graphql");

export interface ProviderSchema {
  schema: GraphQLSchema;
  file: LazyContractFile;
}

function build({ text }: LazyContractFile): GraphQLSchema {
  const { buildClientSchema, buildSchema } = graphqlPackage();
  // A schema may use directives that its server defines, as those of Apollo Federation are.
  if (!/^\s*\{/.test(text)) return buildSchema(text, { assumeValidSDL: true });
  const json = parseJson(text);
  const result = getMember(json, "data") ?? json;
  if (!getMember(result, "__schema"))
    throw new ParseError('JSON must be the result of an introspection query, with "__schema".', 0);
  return buildClientSchema(toPlain(result) as IntrospectionQuery);
}

/** Loads a provider's schema, from the schema language or from the JSON result of an introspection query. */
export function loadGraphqlSchema(source: string, options: LoadOptions): ProviderSchema {
  const file = openDocument(source, options);
  try {
    const schema = build(file);
    const [fault] = graphqlPackage().validateSchema(schema);
    if (fault) throw fault;
    return { schema, file };
  } catch (error) {
    const offset =
      error instanceof graphqlPackage().GraphQLError ? error.positions?.[0] : (error as Partial<ParseError>).offset;
    throw loadError(
      file.source.position(wordAt(file.text, offset ?? 0)),
      `This is no valid GraphQL schema. ${errorMessage(error)}`,
    );
  }
}
