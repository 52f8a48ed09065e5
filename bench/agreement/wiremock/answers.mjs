// Stubs whose answers are compared. `@` stands for the path that the case has to itself.
import fs from "node:fs";

const transformers = ["response-template"];
const RICH_REQUEST = {
  path: "/b%20c?q=h%3Ci+j&t=1&t=2&t=3&ids[]=7&ids[]=8",
  headers: { "X-A": "xa", Cookie: "c=1; d=2" },
  body: '{"n":4,"d":1.50,"s":"<é>","b":false,"z":null,"o":{"x":1,"y":{"w":"s"}},"l":[1,"a"],"ol":[{"k":1},{"k":2}],"e":[],"eo":{}}',
};
const transformerParameters = { p: "v", o: { k: 1 }, l: [1, 2] };

const answering = (response, ...sent) => ({
  request: { urlPathTemplate: "@/{id}" },
  response,
  sent: sent.length > 0 ? sent : [{ path: "/a" }],
});
const rendering = (body) => answering({ body, transformers, transformerParameters }, RICH_REQUEST);
const step = (method, requiredScenarioState, newScenarioState, body) => ({
  scenarioName: "cart",
  requiredScenarioState,
  newScenarioState,
  request: { method, urlPath: "@" },
  response: { body },
});

export const FILES = { "a.txt": "a {{request.method}}\n", "b.txt": "b {{parameters.p}}" };

/** `echo` is the URL of a server that answers with what it got. */
export const answers = (echo) => ({
  templates: [
    ...JSON.parse(fs.readFileSync(new URL("templates.json", import.meta.url))).map(rendering),
    answering({
      jsonBody: { id: "{{request.path.id}}" },
      headers: { "X-Seen": "{{request.method}} {id}" },
      transformers,
    }),
    answering({ body: " {{request.method}}\n", headers: { "X-Seen": "/a/{id}" }, transformers }),
    answering({ body: "{{request.method}}" }),
    answering({ bodyFileName: "a.txt", transformers }),
    answering({ bodyFileName: "a.txt", transformers, transformerParameters: { disableBodyFileTemplating: true } }),
    answering(
      { bodyFileName: "{{request.path.id}}.txt", transformers, transformerParameters },
      { path: "/a" },
      { path: "/b" },
    ),
    answering(
      { body: "{{request.parts.f.body}} {{request.parts.f.headers.content-type}} {{request.multipart}}", transformers },
      {
        path: "/a",
        headers: { "Content-Type": "multipart/form-data; boundary=B" },
        body: '--B\r\nContent-Disposition: form-data; name="f"\r\nContent-Type: text/plain\r\n\r\nhi\r\n--B--\r\n',
      },
    ),
  ],
  scenarios: [
    {
      mappings: [
        step("GET", "Started", undefined, "empty"),
        step("POST", undefined, "filled", "added"),
        step("GET", "filled", undefined, "full"),
        step("DELETE", "filled", "Started", "emptied"),
      ],
      sent: ["GET", "DELETE", "POST", "GET", "POST", "DELETE", "GET"].map((method) => ({ method })),
    },
  ],
  // On a connection that is to be closed, WireMock sends no chunks, and so no malformed one.
  faults: ["CONNECTION_RESET_BY_PEER", "EMPTY_RESPONSE", "MALFORMED_RESPONSE_CHUNK", "RANDOM_DATA_THEN_CLOSE"].map(
    (fault) => answering({ fault }, { path: "/a", headers: { Connection: "keep-alive" } }),
  ),
  delays: [
    {
      ...answering({ fixedDelayMilliseconds: 100, delayDistribution: { type: "uniform", lower: 100, upper: 150 } }),
      leastMs: 195,
    },
    { ...answering({ body: "slow", chunkedDribbleDelay: { numberOfChunks: 2, totalDuration: 200 } }), leastMs: 195 },
  ],
  proxies: [
    answering({ proxyBaseUrl: `${echo}/v2`, proxyUrlPrefixToRemove: "@" }, { path: "/a?x=1" }),
    answering(
      {
        proxyBaseUrl: `${echo}/{{request.path.id}}`,
        transformers,
        additionalProxyRequestHeaders: { "X-A": "added" },
        removeProxyRequestHeaders: ["X-B"],
      },
      { path: "/a?x=1", headers: { "X-B": "secret" } },
    ),
  ],
});

/** Templates of the time and of chance. `verify` must pass what WireMock makes of them. */
export const UNFORESEEN = [
  "{{now}} {{now offset='3 days' format='yyyy-MM-dd'}} {{now timezone='Australia/Sydney'}} {{now format='epoch'}}",
  "{{randomValue type='UUID'}} {{randomValue length=9 type='HEXADECIMAL' uppercase=true}} {{randomValue length=5}} {{request.id}}",
  "{{randomInt lower=5 upper=9}} {{randomDecimal lower=1.0 upper=2.0}} {{pickRandom 'a' 'b'}} {{request.baseUrl}}",
].map((body, index) => ({ request: { method: "GET", url: `/${index}` }, response: { body, transformers } }));
