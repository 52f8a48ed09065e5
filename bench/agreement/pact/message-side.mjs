// Pact JS as one side of a message contract.
//   write FOLDER V3|V4       writes a pact with one message
//   verify PACT MESSAGE URL  verifies a pact against a message in JSON, and its HTTP interactions against the URL
import { MatchersV3, MessageConsumerPact, PactV4, providerWithMetadata, Verifier } from "@pact-foundation/pact";

const [command, ...args] = process.argv.slice(2);
const { decimal, eachLike, integer, regex } = MatchersV3;
const content = {
  id: integer(1),
  sku: regex(/^[A-Z]-\d+$/, "A-1"),
  total: decimal(9.5),
  lines: eachLike({ count: integer(1) }),
};

async function write(dir, version) {
  const options = { consumer: "billing", provider: "orders", dir, logLevel: "error" };
  const handle = async () => {};
  if (version === "V3")
    return new MessageConsumerPact(options)
      .expectsToReceive("paid")
      .withContent(content)
      .withMetadata({ type: "paid" })
      .verify(handle);
  return new PactV4(options)
    .addAsynchronousInteraction()
    .expectsToReceive("paid", (message) => message.withJSONContent(content).withMetadata({ type: "paid" }))
    .executeTest(handle);
}

function verify(pact, message, providerBaseUrl) {
  const { json, headers } = JSON.parse(message);
  const messageProviders = { paid: providerWithMetadata(() => json, headers) };
  const options = { providerBaseUrl, pactUrls: [pact], messageProviders, logLevel: "error", proxyHost: "127.0.0.1" };
  return new Verifier(options).verifyProvider();
}

await (command === "write" ? write(...args) : verify(...args));
