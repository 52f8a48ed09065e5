import Fastify, { type FastifyInstance } from "fastify";

/** The bugs that can be switched on. The example request of each contract misses all of them. */
export const BUGS = [
  "query-given",
  "query-omitted",
  "field-omitted",
  "empty-list",
  "long-text",
  "invalid-body-crashes",
  "invalid-body-accepted",
  "delete-without-login",
] as const;
export type Bug = (typeof BUGS)[number];

export const TOKEN = "example-token";

interface NewOrder {
  items: string[];
  note?: string;
}

const NEW_ORDER = {
  type: "object",
  required: ["items"],
  properties: { items: { type: "array", items: { type: "string" } }, note: { type: "string" } },
};
const LISTING = {
  type: "object",
  properties: { limit: { type: "integer", minimum: 1, maximum: 100 }, sort: { enum: ["oldest", "newest"] } },
};

/** A service for orders. It is correct unless it is given a bug. */
export function createApp(bug?: Bug): FastifyInstance {
  const app = Fastify();
  const orders = new Map<number, NewOrder & { id: number }>();
  let lastId = 500;
  const crashIf = (own: Bug, condition: boolean, message: string): void => {
    if (bug === own && condition) throw new Error(message);
  };

  app.addHook("onRequest", async ({ method, headers }, reply) => {
    const isOpen = bug === "delete-without-login" && method === "DELETE";
    if (!isOpen && headers.authorization !== `Bearer ${TOKEN}`) return reply.code(401).send({ message: "Log in." });
  });

  app.get<{ Querystring: { limit?: number; sort?: string } }>(
    "/orders",
    { schema: { querystring: LISTING } },
    async ({ query }) => {
      crashIf("query-given", query.sort !== undefined, 'column "created_at" does not exist');
      crashIf("query-omitted", query.limit === undefined, "LIMIT must be a number");
      const all = [...orders.values()];
      return (query.sort === "newest" ? all.reverse() : all).slice(0, query.limit);
    },
  );

  app.post<{ Body: NewOrder }>(
    "/orders",
    { schema: { body: NEW_ORDER }, attachValidation: true },
    async ({ body, validationError }, reply) => {
      crashIf("invalid-body-crashes", validationError !== undefined, "items is not iterable");
      if (validationError && bug === "invalid-body-accepted") return reply.code(201).send({ id: ++lastId, items: [] });
      if (validationError) return reply.code(400).send({ message: validationError.message });
      crashIf("field-omitted", body.note === undefined, "Cannot read properties of undefined (reading 'trim')");
      crashIf("empty-list", body.items.length === 0, "Reduce of empty array with no initial value");
      crashIf("long-text", (body.note?.length ?? 0) > 255, "value too long for type character varying(255)");
      const order = { id: ++lastId, items: body.items };
      orders.set(order.id, order);
      return reply.code(201).send(order);
    },
  );

  app.delete<{ Params: { orderId: string } }>("/orders/:orderId", async ({ params }, reply) =>
    orders.delete(Number(params.orderId))
      ? reply.code(204).send()
      : reply.code(404).send({ message: "No such order." }),
  );
  return app;
}
