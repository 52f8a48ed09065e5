export const paid = (message = {}, verify = {}) => ({
  description: "paid",
  message: { channel: "orders", headers: { type: "paid" }, json: { id: 7, total: 19.5, coupon: "X1" }, ...message },
  verify: { match: { "$.total": "number", "$.coupon": ["like", "optional"] }, ...verify },
});

export const pactOf = (key, version, ...items) => ({
  consumer: { name: "billing" },
  provider: { name: "orders" },
  [key]: items.map((item) => ({ description: "paid", ...item })),
  metadata: { pactSpecification: { version } },
});

export const fields = (properties, required = Object.keys(properties)) => ({ type: "object", properties, required });

/** An AsyncAPI 3 document with one operation, which is called "paid". */
export const asyncApi = (action, messages, channel = {}, operation = {}) => ({
  asyncapi: "3.0.0",
  info: { title: "Orders", version: "1" },
  channels: { orders: { address: "orders", messages, ...channel } },
  operations: { paid: { action, channel: { $ref: "#/channels/orders" }, ...operation } },
});

export const hook = (schema, more = {}) => ({
  post: { requestBody: { content: { "application/json": { schema } } }, responses: { 200: {} }, ...more },
});

export const withWebhooks = (webhooks, operation = {}) => ({
  openapi: "3.1.0",
  info: { title: "Orders", version: "1" },
  paths: { "/orders": { get: { operationId: "list", responses: { 200: {} }, ...operation } } },
  webhooks,
});
