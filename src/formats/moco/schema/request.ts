import {
  anyJson,
  fields,
  flag,
  list,
  map,
  object,
  of,
  ref,
  rules,
  SCALAR,
  type Schema,
  scalar,
  string,
} from "./forms.js";

const operators = {
  eq: scalar("The value is this text."),
  match: scalar("The whole value matches this Java regular expression."),
  startsWith: scalar("The value starts with this text."),
  endsWith: scalar("The value ends with this text."),
  contain: scalar("The value contains this text."),
  exist: flag("Whether there is a value at all."),
  path: string("An Ant pattern, such as /orders/{id} or /assets/**."),
  mediaType: string("The value is this media type, with at least these parameters."),
};
const bodyOperators = {
  ...operators,
  json: anyJson("Compare as JSON."),
  xml: string("Compare as XML."),
};

export const requestDefs: Record<string, Schema> = {
  request: object("What a request must have.", {
    uri: ref("value", "The decoded path, without the query."),
    method: ref("value", "The method, in any letter case."),
    version: ref("value", "The HTTP version."),
    queries: map(ref("value"), "Query parameters. Others may be there too."),
    exact_queries: map(
      list(ref("value"), "Its values, in order."),
      "The whole query: no other parameter may be there.",
    ),
    headers: map(ref("value"), "Headers. Names ignore letter case."),
    cookies: map(ref("value"), "Cookies."),
    forms: map(ref("value"), "Fields of a urlencoded or multipart form."),
    text: of(`${SCALAR} object`, "The body as text.", fields(bodyOperators)),
    file: ref("requestFile", "The body is the content of this file."),
    path_resource: ref("requestFile", "The same as file."),
    base64: string("The body is these bytes."),
    json: anyJson("The body is this JSON value."),
    json_contains: anyJson("The body is this JSON value, but its objects may hold more keys."),
    json_match: rules("JSONPath → a rule that replaces equality in json or json_contains."),
    xml: string("The body is this XML document."),
    struct: object("The body has the shape of a sample.", {
      json: anyJson("A JSON sample."),
      xml: string("An XML sample."),
    }),
    json_paths: map(ref("value"), "JSONPath → the value there."),
    xpaths: map(ref("value"), "XPath → the value there."),
    all_of: list(ref("request"), "Each of these must hold."),
    any_of: list(ref("request"), "One of these must hold."),
    not: ref("request", "This must not hold."),
  }),
  value: of(`${SCALAR} object`, "A text, or an operator.", fields(operators)),
  requestFile: of(
    "string object",
    "A file, or an operator with its operand in a file.",
    fields({ ...bodyOperators, name: string("The file.") }),
  ),
};
