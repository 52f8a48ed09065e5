// `npm run bench -- agreement` has the real Pact verify what is written here.
import { expect, test } from "vitest";
import { mocoz } from "../support/cli.js";
import { project } from "../support/project.js";

const ruled = (a, rule) => ({ response: { json: { a } }, verify: { necessity: true, match: { "$.a": rule } } });
const regex = (pattern) => ({ match: "regex", regex: pattern });
const bodyRule = (path, ...matchers) => ({ response: { matchingRules: { body: { [path]: { matchers } } } } });
const INTEGER = { type: "integer" };

const WRITTEN = {
  "an enum of numbers": [ruled(1, { enum: [1, 12] }), bodyRule("$.a", { match: "type" }, regex("^(?:1|12)$"))],
  "a pattern with a top-level |": [
    ruled("a", { pattern: "^a|b$" }),
    bodyRule("$.a", regex("^(?:[\\s\\S]*(?:^a|b$)[\\s\\S]*)$")),
  ],
  "a rule for an XML element": [
    { response: { headers: { "Content-Type": "text/xml" }, text: "<a>1</a>" }, verify: { match: { "/a": "integer" } } },
    bodyRule("$.a['#text']", { match: "integer" }),
  ],
  "two cookies": [
    { response: { cookies: { a: "1", b: "2" } } },
    { response: { headers: { "Set-Cookie": ["a=1", "b=2"] } } },
  ],
  "a cookie that expires": [
    { response: { cookies: { a: { value: "1", maxAge: 5000 } } } },
    {
      response: {
        matchingRules: {
          header: { "Set-Cookie": { matchers: [{ regex: expect.stringMatching(/Expires=\[\^;\]\+$/) }] } },
        },
      },
    },
  ],
  "a text that looks like JSON": [
    { response: { text: "{}" } },
    { response: { headers: { "Content-Type": "text/plain" }, body: "{}" } },
  ],
  "%3F in a path": [{ request: { uri: "/a%3Fb%20c" }, response: {} }, { request: { path: "/a%3Fb c" } }],
};

const LOST = {
  "a closed object": [
    ruled({ b: 1 }, { properties: { b: INTEGER }, required: ["b"], additionalProperties: false }),
    '"additionalProperties"',
  ],
  "an optional property": [ruled({ b: 1 }, { properties: { b: INTEGER } }), "optional properties"],
  "a nested optional property": [ruled([{ b: 1 }], { items: { properties: { b: INTEGER } } }), "optional properties"],
  "a mixed enum": [ruled(1, { enum: [1, "a"] }), "an enum of several types"],
  "a tuple": [ruled([1], { prefixItems: [INTEGER] }), '"prefixItems"'],
  "a text that looks like a list": [{ response: { text: "[1]" } }, "any Content-Type"],
};

async function convert(cases) {
  const contracts = Object.entries(cases).map(([description, [contract]], index) => ({
    description,
    request: { uri: `/${index}` },
    ...contract,
  }));
  return mocoz(project({ "contracts/c.json": contracts }), ["convert", "--to", "pact"]);
}

test("what Pact can express is written in the form that it reads", async () => {
  const { interactions } = JSON.parse((await convert(WRITTEN)).stdout);
  expect(interactions).toMatchObject(
    Object.entries(WRITTEN).map(([description, [, written]]) => ({ description, ...written })),
  );
});

test("the rest is listed as lost", async () => {
  const lines = (await convert(LOST)).stderr.split("\n");
  for (const [description, [, loss]] of Object.entries(LOST))
    expect(lines.find((line) => line.includes(loss))).toContain(description);
});
