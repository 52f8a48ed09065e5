// Inputs whose cost depends on how their parts relate, and not only on their number.

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const body = (id, hasNewField) => ({ json: { id, ...(hasNewField && { added: true }) } });

/** What `record` writes for rounds of create, read, delete and read again. The new version adds a field to one read. */
export function session(count, isNew = false) {
  return times(count / 4, (round) => {
    const id = `note-${round}`;
    const uri = `/notes/{${id}}`;
    const steps = [
      {
        vars: { [id]: round },
        request: { method: "POST", uri: "/notes", json: { text: `note ${round}` } },
        response: { status: 201, json: { id: `{${id}}` } },
        verify: { capture: { [id]: "$.id" } },
      },
      { request: { method: "GET", uri }, response: body(round, isNew && round === 0) },
      { request: { method: "DELETE", uri }, response: { status: 204 } },
      { request: { method: "GET", uri }, response: { status: 404 } },
    ];
    return steps.map((step, index) => {
      const number = round * 4 + index;
      return { description: `step_${number}`, ...(number > 0 && { after: `step_${number - 1}` }), ...step };
    });
  }).flat();
}

/** Each contract comes after the one before it. The new version adds a field to the last. */
export const chain = (count, isNew = false) =>
  times(count, (index) => ({
    description: `step_${index}`,
    ...(index > 0 && { after: `step_${index - 1}` }),
    request: { uri: `/steps/${index}` },
    response: body(index, isNew && index === count - 1),
  }));

/** Any two of the patterns share a path. The new version adds a field to every response. */
export const patterns = (count, isNew = false) =>
  times(count, (index) => ({
    description: `pattern_${index}`,
    request: { uri: { match: `.*/part${index}/.*` } },
    response: body(index, isNew),
  }));

/** An OpenAPI document in which every schema leads to every other. The new version adds an optional field to one. */
export function recursiveSchemas(count, isNew = false) {
  const ref = (index) => ({ $ref: `#/components/schemas/Node${index % count}` });
  const schema = (index) => ({
    type: "object",
    required: ["id"],
    properties: {
      id: { type: "string" },
      next: ref(index + 1),
      children: { type: "array", items: ref(7 * index + 3) },
      ...(isNew && index === 0 && { added: { type: "integer" } }),
    },
  });
  const response = (index) => ({ description: "A node", content: { "application/json": { schema: ref(index) } } });
  return {
    openapi: "3.0.3",
    info: { title: "Nodes", version: "1" },
    paths: Object.fromEntries(
      times(count, (index) => [`/nodes${index}`, { get: { responses: { 200: response(index) } } }]),
    ),
    components: { schemas: Object.fromEntries(times(count, (index) => [`Node${index}`, schema(index)])) },
  };
}

/** One response with many fields under `like`. */
export const wideResponse = (count) => [
  {
    request: { uri: "/wide" },
    response: { json: Object.fromEntries(times(count, (index) => [`field${index}`, index])) },
    verify: { match: { $: "like" } },
  },
];
