import { expect, test } from "vitest";
import { report } from "../../support/cli.js";
import { project } from "../../support/project.js";
import { provider } from "../../support/servers.js";
import { answering, INTEGER, object, ref, STRING, verified } from "./documents.js";

const page = (id) => ({
  ...(id && { $id: id }),
  ...object({ items: { type: "array", items: { $dynamicRef: "#item" } } }),
  $defs: { any: { $dynamicAnchor: "item" } },
});
const pageOf = (item, $ref, id) => ({
  ...(id && { $id: id }),
  $ref,
  $defs: { own: { $dynamicAnchor: "item", ...item } },
});
const twoPages = object({ names: ref("Names"), counts: ref("Counts") });
const pages = [
  { names: { items: ["a"] }, counts: { items: [1] } },
  { names: { items: ["a"] }, counts: { items: ["a"] } },
  "$.counts.items[0]",
];

test.each([
  [
    "a reference is relative to the nearest $id",
    ref("Order"),
    {
      Order: { $id: "https://example.com/v2/order", ...object({ id: { $ref: "id" } }) },
      OldId: { $id: "https://example.com/v1/id", ...STRING },
      Id: { $id: "https://example.com/v2/id", ...INTEGER },
    },
    { id: 1 },
    { id: "a" },
    "$.id",
  ],
  [
    "a pointer under an $id starts at that schema, or else at the file",
    ref("Order"),
    {
      Order: {
        $id: "urn:example:order",
        ...object({ id: { $ref: "#/$defs/id" }, name: ref("Name") }),
        $defs: { id: INTEGER },
      },
      Name: STRING,
    },
    { id: 1, name: "a" },
    { id: 1, name: 1 },
    "$.name",
  ],
  [
    "$dynamicRef takes the anchor of the schema that uses it",
    twoPages,
    { Page: page("page"), Names: pageOf(STRING, "page", "names"), Counts: pageOf(INTEGER, "page", "counts") },
    ...pages,
  ],
  [
    "$dynamicRef does so without any $id",
    twoPages,
    { Page: page(), Names: pageOf(STRING, ref("Page").$ref), Counts: pageOf(INTEGER, ref("Page").$ref) },
    ...pages,
  ],
  ["an empty enum allows no value", object({ a: { enum: [] } }, []), {}, {}, { a: 1 }, "$.a"],
])("%s", async (_, schema, schemas, valid, invalid, path) => {
  const failing = async (body) =>
    (await verified(answering(schema, schemas, "3.1.0"), { body: JSON.stringify(body) })).failing;
  expect([await failing(valid), await failing(invalid)]).toEqual([[], [path]]);
});

test("verify warns of a schema that the validator cannot evaluate", async () => {
  const document = answering({ type: "array", contains: STRING, unevaluatedItems: false }, {}, "3.1.0");
  const { url } = await provider({ headers: { "Content-Type": "application/json" }, body: '["a", 1]' });
  const { results } = await report(project({ "api.json": document }), ["verify", "api.json", "--base-url", url]);
  expect(JSON.stringify(results[0].warnings)).toContain("unevaluatedItems");
});
