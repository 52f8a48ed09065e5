// A consumer test in Pact JS, which writes its pact into FOLDER: FOLDER V3|V4
import { MatchersV3, PactV3, PactV4 } from "@pact-foundation/pact";

const { boolean, decimal, eachLike, integer, regex, string } = MatchersV3;
const [dir, version] = process.argv.slice(2);
const options = { consumer: "shop", provider: "orders", dir, host: "127.0.0.1", logLevel: "error" };
const order = {
  id: integer(1),
  sku: regex(/^[A-Z]-\d+$/, "A-1"),
  price: decimal(9.5),
  paid: boolean(true),
  lines: eachLike({ count: integer(1) }),
};
const [sent, created] = [{ sku: string("A-1") }, { Location: regex(/^\/orders\/\d+$/, "/orders/1") }];

const read = ({ url }) => fetch(`${url}/orders/1?view=full`);
const create = ({ url }) =>
  fetch(`${url}/orders`, { method: "POST", headers: { "Content-Type": "application/json" }, body: '{"sku":"B"}' });

if (version === "V3") {
  await new PactV3(options)
    .given("an order exists", { id: 1 })
    .uponReceiving("reads an order")
    .withRequest({ method: "GET", path: "/orders/1", query: { view: "full" } })
    .willRespondWith({ status: 200, body: order })
    .executeTest(read);
  await new PactV3(options)
    .uponReceiving("creates an order")
    .withRequest({ method: "POST", path: "/orders", body: sent })
    .willRespondWith({ status: 201, headers: created })
    .executeTest(create);
} else {
  await new PactV4(options)
    .addInteraction()
    .given("an order exists", { id: 1 })
    .uponReceiving("reads an order")
    .withRequest("GET", "/orders/1", (request) => request.query({ view: "full" }))
    .willRespondWith(200, (response) => response.jsonBody(order))
    .executeTest(read);
  await new PactV4(options)
    .addInteraction()
    .uponReceiving("creates an order")
    .withRequest("POST", "/orders", (request) => request.jsonBody(sent))
    .willRespondWith(201, (response) => response.headers(created))
    .executeTest(create);
}
