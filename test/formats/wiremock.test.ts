import { describe, expect, test } from "vitest";
import { loading, post, served, statuses } from "../support/formats.js";

describe("WireMock", () => {
  test("mappings in a folder, by priority and then the latest first, with their body files", async () => {
    const body = [{ equalToJson: { a: 1 }, ignoreExtraElements: true }, { matchesJsonPath: "$.l[?(@ > 1)]" }];
    const { url } = await served(
      {
        "stubs/mappings/a.json": { priority: 9, request: { method: "ANY" }, response: { status: 404 } },
        "stubs/mappings/b.json": { request: { method: "GET", url: "/file?v=1" }, response: { bodyFileName: "f.json" } },
        "stubs/mappings/c.json": {
          mappings: [
            { request: { urlPathPattern: "/n/.*" }, response: { status: 202 } },
            {
              request: {
                urlPathTemplate: "/n/{id}",
                headers: { A: { equalTo: "X", caseInsensitive: true }, B: { absent: true } },
                queryParameters: { q: { doesNotMatch: "\\d" } },
              },
              response: { status: 203 },
            },
            {
              request: {
                method: "POST",
                urlPath: "/json",
                bodyPatterns: body,
                basicAuthCredentials: { username: "u", password: "p" },
              },
              response: { status: 201, jsonBody: {} },
            },
          ],
        },
        "stubs/__files/f.json": { request: "a body, not a contract" },
      },
      "stubs",
    );
    const json = (l) => ["/json", post({ a: 1, l }, { Authorization: "Basic dTpw" })];
    const requests = [
      ["/file?v=1"],
      ["/file?v=1&w"],
      ["/n/1", { headers: { A: "x" } }],
      ["/n/1?q=1", { headers: { A: "x" } }],
      ["/n/1", { headers: { A: "x", B: "" } }],
      json([2]),
      json([1]),
    ];
    expect(await statuses(url, requests)).toEqual([200, 404, 203, 202, 202, 201, 404]);
  });

  test.each([
    [{ response: { fault: "EMPTY_RESPONSE" } }, "fault"],
    [{ response: { body: "{{now}}", transformers: ["response-template"] } }, "response-template"],
    [{ request: { bodyPatterns: [{ equalToJson: [], ignoreArrayOrder: true }] } }, "ignoreArrayOrder"],
    [{ request: { headers: { A: { before: "now" } } } }, "before"],
    [{ scenarioName: "s", requiredScenarioState: "later" }, "scenario"],
    [{ postServeActions: [] }, "postServeActions"],
  ])("%j is refused by name", (mapping, name) => {
    expect(loading({ mappings: [{ request: {}, response: {}, ...mapping }] })).toThrow(`WireMock's "${name}`);
  });
});
