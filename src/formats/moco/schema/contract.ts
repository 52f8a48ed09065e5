// The JSON Schema of a contract file. The build compiles it into the loader's validator, and ships it for editors.
import {
  anyJson,
  each,
  fields,
  flag,
  list,
  map,
  object,
  of,
  oneOrList,
  ref,
  rules,
  SCALAR,
  type Schema,
  scalar,
  string,
  words,
} from "./forms.js";
import { requestDefs } from "./request.js";
import { body, response, responseDefs } from "./response.js";

const exchange = {
  description: anyJson("The name of the contract. One that starts with # is served and not verified."),
  vars: of("object", "Variables, each with an example value."),
  request: ref("request", "What a request must have. Without it, the contract answers whatever no other does."),
  response: ref("response", "The answer."),
  verify: ref("verify", "How the provider is verified."),
};

const message = { ...body, content: ref("text", "The same as text."), group: string("A group of clients.") };
const messageMatcher = { if: { type: "string" }, else: ref("request"), description: "The message to answer." };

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
  ...requestDefs,
  ...responseDefs,
};

export const contractSchema: Schema = {
  $schema: "http://json-schema.org/draft-07/schema#",
  title: "mocoz contracts",
  ...oneOrList("contract", "A list of contracts, or one."),
  $defs,
};
