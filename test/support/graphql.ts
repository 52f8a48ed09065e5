import http from "node:http";
import { createGraphQLError, createSchema, createYoga } from "graphql-yoga";
import { listening } from "./servers.js";

export const QUERY = "query ($id: ID!) { order(id: $id) { id total } }";
export const ORDER = { order: { id: "7", total: 19.5 } };

export const readOrder = (graphql = {}, more = {}) => ({
  description: "can_read_order",
  request: { uri: "/graphql", graphql: { query: QUERY, variables: { id: "7" }, ...graphql } },
  response: { json: { data: ORDER } },
  ...more,
});

/** A contract for a query without variables. */
export const asking = (query, data = {}, more = {}) =>
  readOrder({ query, variables: undefined }, { response: { json: { data } }, ...more });

export const SCHEMA = `
  type Query { order(id: ID!): Order, orders(first: Int, note: String): [Order!]!, pets: [Pet!]! }
  type Mutation { createOrder(sku: String!): Order!, login(password: String!): Boolean! }
  type Order { id: ID!, total: Float!, count: Int!, state: State!, coupon: String, price: Float! @deprecated }
  enum State { OPEN PAID }
  union Pet = Dog | Cat
  type Dog { name: String! }
  type Cat { lives: Int! }
`;

export function refuse(message): never {
  throw createGraphQLError(message);
}

/** Starts graphql-yoga with one order. `Query` replaces resolvers. */
export async function startYoga(Query = {}) {
  const orders = new Map([["7", ORDER.order]]);
  const createOrder = () => {
    const id = crypto.randomUUID();
    return orders.set(id, { id, total: 5 }).get(id);
  };
  const resolvers = {
    Query: { order: (_, { id }) => orders.get(id), orders: () => [ORDER.order], ...Query },
    Mutation: { createOrder, login: () => true },
  };
  const yoga = createYoga({ schema: createSchema({ typeDefs: SCHEMA, resolvers }), logging: false });
  return listening(http.createServer(yoga));
}
