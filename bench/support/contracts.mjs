import { randomUUID } from "node:crypto";

export const bodyOf = (index) => ({ id: index, name: `item ${index}`, tags: ["a", "b"], active: true });

/** Each way to tell contracts apart: the request of contract I, and a request that it alone matches. */
const SHAPES = {
  uri: (i) => [{ uri: `/api/r${i}` }, { path: `/api/r${i}` }],
  "path variable": (i) => [{ uri: { path: `/api/r${i}/{id}` } }, { path: `/api/r${i}/42` }],
  "prefix regex": (i) => [{ uri: { match: `/api/r${i}/\\d+` } }, { path: `/api/r${i}/42` }],
  query: (i) => [{ uri: "/api/find", queries: { id: `${i}` } }, { path: `/api/find?id=${i}` }],
  "JSON body": (i) => [
    { method: "post", uri: "/api/find", json: { id: i, kind: "item" } },
    { path: "/api/find", body: JSON.stringify({ id: i, kind: "item" }) },
  ],
};

const range = (count) => Array.from({ length: count }, (_, index) => index);

/** The request for the last of so many contracts, and its answer. */
export const lastOf = (count, shape = "uri") => ({
  ...SHAPES[shape](count - 1)[1],
  answer: JSON.stringify(bodyOf(count - 1)),
});

export const forMocoz = (count, shape = "uri") =>
  range(count).map((i) => ({
    description: `r${i}`,
    request: { method: "get", ...SHAPES[shape](i)[0] },
    response: { json: bodyOf(i) },
  }));

export const forWireMock = (count) => ({
  // Of equal priorities WireMock tries the newest first, so the order is turned to keep the last one last.
  mappings: range(count)
    .reverse()
    .map((i) => ({
      request: { method: "GET", urlPath: `/api/r${i}` },
      response: { status: 200, jsonBody: bodyOf(i), headers: { "Content-Type": "application/json" } },
    })),
});

export function forMockoon(count) {
  const routes = range(count).map((i) => ({
    uuid: randomUUID(),
    type: "http",
    method: "get",
    endpoint: `api/r${i}`,
    responses: [{ uuid: randomUUID(), statusCode: 200, body: JSON.stringify(bodyOf(i)), default: true }],
  }));
  const rootChildren = routes.map(({ uuid }) => ({ type: "route", uuid }));
  return { uuid: randomUUID(), lastMigration: 33, name: "bench", routes, rootChildren };
}

export const forPact = (count) => ({
  consumer: { name: "consumer" },
  provider: { name: "provider" },
  interactions: range(count).map((i) => ({
    description: `r${i}`,
    request: { method: "GET", path: `/api/r${i}` },
    response: { status: 200, headers: { "Content-Type": "application/json" }, body: bodyOf(i) },
  })),
  metadata: { pactSpecification: { version: "3.0.0" } },
});
