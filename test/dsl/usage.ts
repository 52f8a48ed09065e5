// This file must compile: each line under @ts-expect-error is a misuse that the types refuse.
import {
  assertContract,
  type Config,
  ContractAssertion,
  ContractContainer,
  type LoadedContract,
  type RestResponse,
  serve,
} from "mocoz";
import {
  conditional,
  cookie,
  file,
  header,
  httpServer,
  json,
  latency,
  method,
  once,
  query,
  seq,
  sse,
  status,
  struct,
  template,
  text,
  uri,
  version,
} from "mocoz/dsl";
import { useMock } from "mocoz/vitest";

const mock = httpServer({ port: 0, fileRoot: ".", context: "/api", log: true });
mock
  .when(uri("/hello").and(method("post"), header("A", "1"), json({ a: 1 })))
  .respond(status(201), header("A", "1"), json({ ok: true }));
mock.when(query("q").matches(/.+bar/)).respond(seq("foo", [status(503), text("bar")]));
mock.respond(json(async (request) => ({ said: request.text })));
mock.verify(uri("/hello"), once());
useMock(mock)
  .when(text.matches("a"))
  .respond(sse(file("events.txt")));

// @ts-expect-error a response is no matcher
mock.when(status(200));
// @ts-expect-error a matcher is no response
mock.when(uri("/")).respond(uri("/"));
// @ts-expect-error a field needs a comparison
mock.when(query("q"));
// @ts-expect-error a function makes a response, not a matcher
mock.when(text(() => "a"));
// @ts-expect-error the same for JSON
mock.when(json(() => 1));
// @ts-expect-error a template is no matcher
mock.when(header("A", template("${a}")));
// @ts-expect-error attributes are for responses
mock.when(cookie("a", "1", { secure: true }));
// @ts-expect-error a response needs a part
mock.when(uri("/")).respond();
// @ts-expect-error a matcher must decide at once
conditional(async () => true);
// @ts-expect-error a status is a number
status("200");
// @ts-expect-error there is no such version
version("HTTP/3");
// @ts-expect-error there is no such unit
latency(1, "week");
// @ts-expect-error a struct needs a body
struct(uri("/"));
// @ts-expect-error a count is once(), times(n) and so on
mock.verify(uri("/"), 2);
// @ts-expect-error a response cannot be counted
mock.verify(status(200));

class Lenient extends ContractAssertion {
  override assertBody(response: RestResponse, contract: LoadedContract): void | Promise<void> {
    if (response.body !== "") return super.assertBody(response, contract);
  }
}

export async function library(): Promise<Config> {
  await using served = await serve("contracts");
  await new Lenient(new ContractContainer("a", "b", { env: "dev" }).findContracts("x"))
    .setPort(served.port)
    .assertContract();
  const { id } = await assertContract("x", { provider: () => new Response(), necessity: true, timeout: 100 });
  // @ts-expect-error an unknown option
  await assertContract("x", { necesity: true });
  // @ts-expect-error the engine is not public
  served.engine;
  return { variables: { id }, states: { a: async () => ({ b: 1 }) }, plugins: ["./plugin.js"] };
}
