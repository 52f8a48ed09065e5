import { configure, testContracts } from "mocoz/vitest";
import { connect } from "nats";
import { beforeAll, describe } from "vitest";
import { createApp } from "./app.js";
import { hasNatsServer, startNatsServer } from "./nats-server.js";

describe.skipIf(!hasNatsServer)("the provider", () => {
  beforeAll(async () => {
    const server = await startNatsServer();
    const nats = await connect({ servers: server.address });
    // The subscription begins before any contract runs, so it has the message when the function asks for it.
    const events = nats.subscribe("orders.*")[Symbol.asyncIterator]();
    configure({
      provider: createApp(nats),
      messages: {
        async order_paid_is_announced() {
          const { value: event } = await events.next();
          return { channel: event.subject, headers: { type: event.headers?.get("type") }, text: event.string() };
        },
      },
    });
    return async () => {
      await nats.close();
      await server.stop();
    };
  });

  testContracts({ contracts: "examples/messages/contracts" });
});
