// The JSON Schema of a contract file. The build compiles it into the loader's validator, and ships it for editors.
// Forms are told apart by `type`, never by `anyOf`, so that one mistake gives one error.

type Schema = Record<string, unknown>;

const ref = (name: string, description?: string): Schema => ({ $ref: `#/$defs/${name}`, description });
const of = (types: string, description?: string, more: Schema = {}): Schema => ({
  // Moco reads a null field as an absent one.
  type: [...types.split(" "), "null"],
  description,
  ...more,
});
const fields = (properties: Record<string, Schema>, required?: string[]): Schema => ({
  properties,
  required,
  additionalProperties: false,
});
const object = (description: string, properties: Record<string, Schema>, required?: string[]): Schema =>
  of("object", description, fields(properties, required));
const map = (values: Schema, description: string): Schema =>
  of("object", description, { additionalProperties: values });
const list = (items: Schema, description: string): Schema => of("array", description, { items });
const oneOrList = (name: string, description: string): Schema => ({
  description,
  if: { type: "array" },
  // biome-ignore lint/suspicious/noThenProperty: a JSON Schema keyword
  then: { type: "array", items: ref(name) },
  else: ref(name),
});

const SCALAR = "string number boolean";
const string = (description: string): Schema => of("string", description);
const scalar = (description: string): Schema => of(SCALAR, description);
const flag = (description: string): Schema => of("boolean string", description);
const anyJson = (description: string): Schema => ({ description });
const words = (description: string): Schema => of("array string", description, { items: { type: "string" } });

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

const body = {
  text: ref("text", "A text body. It is trimmed, unless written as { raw }."),
  file: ref("file", "A body that is read from a file on every request."),
  path_resource: ref("file", "The same as file."),
  base64: string("A binary body."),
  json: anyJson("A JSON body, sent as it is written."),
  json_template: anyJson("A JSON body whose strings are templates."),
  charset: string("The charset of the body. The default is UTF-8."),
};

const corsOptions: [string, string, Schema][] = [
  ["allowOrigin", "Allow-Origin", string("The origin that may call, or *.")],
  ["allowMethods", "Allow-Methods", words("The methods that it may use.")],
  ["allowHeaders", "Allow-Headers", words("The headers that it may send.")],
  ["exposeHeaders", "Expose-Headers", words("The headers that it may read.")],
  ["allowCredentials", "Allow-Credentials", flag("Whether it may send cookies.")],
  ["maxAge", "Max-Age", ref("duration", "How long a preflight may be cached.")],
];

const response = {
  ...body,
  status: of("integer string", "The status code. The default is 200."),
  version: ref("text", "HTTP/1.0 or HTTP/1.1."),
  headers: map(
    oneOrList("text", "A value, or a list to send the header several times."),
    "Headers. {name} captures a variable.",
  ),
  cookies: map(ref("cookie"), "Cookies to set."),
  latency: ref("duration", "A pause before the answer."),
  attachment: object("A download.", { filename: string("The name to save it under."), ...body }, ["filename"]),
  cors: of(
    "boolean string object",
    "CORS headers for a request with an Origin. true allows everything.",
    fields(
      Object.fromEntries(
        corsOptions.flatMap(([key, header, schema]) => [
          [key, schema],
          [`Access-Control-${header}`, schema],
        ]),
      ),
    ),
  ),
  proxy: ref("proxy", "Pass the request to another server."),
  seq: list(ref("response"), "Answers in order. The last one repeats."),
  cycle: list(ref("response"), "Answers in order, and then from the start."),
  one_of: list(ref("response"), "The first answers, unless another is pinned on the running mock."),
  limit: object("A rate limit for requests with the same URI and body.", {
    interval: ref("duration", "The default is 1000 ms."),
    allowed: ref("response", "The usual answer."),
    limited: ref("response", "The answer within the interval. The default is 429 with Retry-After."),
  }),
  record: ref("recording", "Remember the request."),
  replay: ref("recording", "Answer with a remembered request."),
  sse: of("array object", "A stream of server-sent events.", {
    items: ref("sseEvent"),
    ...fields({
      events: list(ref("sseEvent"), "The events."),
      file: string("A file of events."),
      delay: ref("duration", "The pause after each event that has none of its own."),
    }),
  }),
};

const exchange = {
  description: anyJson("The name of the contract. One that starts with # is served and not verified."),
  vars: of("object", "Variables, each with an example value."),
  request: ref("request", "What a request must have. Without it, the contract answers whatever no other does."),
  response: ref("response", "The answer."),
  verify: ref("verify", "How the provider is verified."),
};

const each = (names: string, schema: (name: string) => Schema): Record<string, Schema> =>
  Object.fromEntries(names.split(" ").map((name) => [name, schema(name.toUpperCase())]));
const message = { ...body, content: ref("text", "The same as text."), group: string("A group of clients.") };
const messageMatcher = { if: { type: "string" }, else: ref("request"), description: "The message to answer." };
const rules = (description: string): Schema => map(of("string object", '"like", or a JSON Schema.'), description);
const savedFile = (description: string): Schema =>
  of(
    "string object",
    description,
    fields({ file: string("The file."), status: list(of("integer string"), "The statuses that count as an outage.") }, [
      "file",
    ]),
  );

const $defs: Record<string, Schema> = {
  contract: object("A request and its response.", {
    $schema: string("The schema that editors use."),
    ...exchange,
    redirectTo: ref("text", "Answer 302 with this Location."),
    mount: object(
      "Serve the files of a folder.",
      {
        dir: string("The folder."),
        uri: string("The path that it is served under."),
        includes: words("Globs that a file must all match."),
        excludes: words("Globs that a file must not match."),
        ...response,
      },
      ["dir", "uri"],
    ),
    proxy: ref("proxy", "Pass all paths below `from` to another server."),
    resource: ref("resource", "A REST resource."),
    websocket: object(
      "A WebSocket endpoint.",
      {
        uri: string("Its path."),
        connected: of("string object", "The message on opening.", fields(body)),
        pingpongs: list(
          object(
            "An answer to a ping.",
            { ping: messageMatcher, pong: of("string object", "The payload.", fields(body)) },
            ["ping", "pong"],
          ),
          "Answers to pings.",
        ),
        sessions: list(
          object(
            "An answer to a message.",
            {
              request: messageMatcher,
              response: of(
                "string object",
                "The answer.",
                fields({
                  ...message,
                  broadcast: of("string object", "A message to all, or to a group.", fields(message)),
                }),
              ),
            },
            ["response"],
          ),
          "Answers to messages. The first match wins.",
        ),
      },
      ["uri"],
    ),
    on: object("Calls that the mock makes.", {
      complete: oneOrList("event", "Calls to make once the answer is built."),
    }),
  }),
  setting: object(
    "One entry of a settings file.",
    {
      include: string("A contract file, or a glob."),
      context: string("A path to put before each uri."),
      file_root: string("The folder of the include and of the files that it names."),
      env: string("Load this entry only when -e names this environment, or none."),
      request: ref("request", "What every request must have as well."),
      response: ref("response", "What every response starts from."),
    },
    ["include"],
  ),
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
  response: object("The answer.", response),
  text: of(
    `${SCALAR} object`,
    "A text, or a template.",
    fields({
      text: scalar("A text."),
      raw: string("A text that is not trimmed."),
      template: ref("template", "A FreeMarker template over the request."),
      charset: body.charset,
    }),
  ),
  file: of(
    "string object",
    "A file name.",
    fields({
      name: ref("text", "The name, which may be a template."),
      template: ref("template", "The name of a file whose content is a template."),
      charset: body.charset,
    }),
  ),
  template: of(
    "string object",
    "A FreeMarker template.",
    fields(
      {
        with: string("The template."),
        vars: map(
          of(
            `${SCALAR} object`,
            "A constant, or a part of the request.",
            fields(
              each("json_path xpath header queries query cookie form", () => string("What to take from the request.")),
            ),
          ),
          "The template's own variables.",
        ),
      },
      ["with"],
    ),
  ),
  duration: of(
    "number string object",
    "Milliseconds, or a duration with a unit.",
    fields(
      {
        duration: of("number string", "How many."),
        unit: string("From nanosecond to day. The default is millisecond."),
      },
      ["duration"],
    ),
  ),
  cookie: of(
    `${SCALAR} object`,
    "A value, or a value with attributes.",
    fields({
      value: ref("text", "The value."),
      template: ref("template", "The value, as a template."),
      path: string("The Path attribute."),
      domain: string("The Domain attribute."),
      maxAge: ref("duration", "How long it lasts."),
      secure: flag("The Secure attribute."),
      httpOnly: flag("The HttpOnly attribute."),
      sameSite: string("Strict, Lax or None."),
    }),
  ),
  proxy: of(
    "string object",
    "A URL, or a proxy with options.",
    fields({
      url: ref("text", "The URL that replaces the request's path."),
      from: string("The leading path to replace."),
      to: string("The URL that replaces it."),
      failover: savedFile("Save answers here, and serve them when the server is down."),
      playback: savedFile("Save answers here, and ask the server only for new requests."),
    }),
  ),
  recording: of(
    "string object",
    "An identifier, or a recording with options.",
    fields({
      group: string("A set of recordings."),
      identifier: ref("text", "The key within the group."),
      tape: string("A file that keeps the group across restarts."),
      modifier: {
        if: { type: "string" },
        else: ref("response"),
        description: "A template or response over the recorded request.",
      },
    }),
  ),
  sseEvent: object("One event.", {
    data: anyJson("Its data: a text, or JSON."),
    event: string("Its type."),
    id: scalar("Its id."),
    retry: of("integer string", "The reconnection time in milliseconds."),
    delay: ref("duration", "A pause after it."),
  }),
  event: object("Calls to make.", {
    async: flag("Make the calls after answering."),
    latency: ref("duration", "A pause before the calls."),
    ...each("get post put patch delete", (method) => oneOrList("call", `A ${method} call, or a list of them.`)),
  }),
  call: object(
    "A call to another server.",
    {
      url: ref("text", "Its URL."),
      headers: map(ref("text"), "Its headers."),
      content: of(
        `${SCALAR} object`,
        "Its body.",
        fields({ ...body, raw: string("A text that is not trimmed."), template: ref("template") }),
      ),
      json: body.json,
      json_template: body.json_template,
    },
    ["url"],
  ),
  resource: object(
    "A REST resource, which owns /NAME and everything below it.",
    {
      name: string("Its path segment."),
      id: scalar("In a sub-resource: the id of the parent."),
      ...each("get head post put patch delete", (method) => list(ref("resourceEntry"), `Answers to ${method}.`)),
      resource: list(ref("resource"), "Sub-resources."),
    },
    ["name"],
  ),
  resourceEntry: object("One answer of a resource.", {
    id: scalar("* or a regular expression. Without it, the collection."),
    ...exchange,
  }),
  state: of(
    "string object",
    "A provider state.",
    fields({ name: string("Its name."), params: of("object", "Values for its handler.") }, ["name"]),
  ),
  verify: object("How the provider is verified.", {
    necessity: flag("The provider's JSON objects may hold more keys."),
    timeout: ref("duration", "Milliseconds for the whole response."),
    match: rules("JSONPath → a rule that replaces equality for the values there."),
    matchHeaders: rules("Header name → a JSON Schema that replaces equality for its value."),
    capture: map({ type: "string" }, "Variable → a JSONPath into the response body."),
    given: oneOrList("state", "The provider state, or a list of them."),
    request: ref("request", "Literal request parts to send, where the matchers give no realistic value."),
    skip: string("Why this contract is served and not verified."),
  }),
};

export const contractSchema: Schema = {
  $schema: "http://json-schema.org/draft-07/schema#",
  title: "mocoz contracts",
  ...oneOrList("contract", "A list of contracts, or one."),
  $defs,
};
