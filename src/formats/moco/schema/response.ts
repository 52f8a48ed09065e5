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
  SCALAR,
  type Schema,
  scalar,
  string,
  words,
} from "./forms.js";

export const body = {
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

export const response = {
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

const savedFile = (description: string): Schema =>
  of(
    "string object",
    description,
    fields({ file: string("The file."), status: list(of("integer string"), "The statuses that count as an outage.") }, [
      "file",
    ]),
  );

export const responseDefs: Record<string, Schema> = {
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
};
