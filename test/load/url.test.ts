import { expect, test } from "vitest";
import { mocoz, report } from "../support/cli.js";
import { project } from "../support/project.js";
import { closedPort, provider } from "../support/servers.js";

const CONTRACTS = [{ description: "ping", request: { uri: "/ping" }, response: { text: "pong" } }];
const TOKEN = { MOCOZ_SOURCE_TOKEN: "s3cret" };

test("a URL gives one file, whose format shows in its content", async () => {
  const yaml = "- description: ping\n  request: { uri: /ping }\n  response: { text: pong }\n";
  const { url } = await provider((request) => ({ body: request.url === "/yaml" ? yaml : CONTRACTS }));
  for (const [path, file] of [
    ["/yaml", "/yaml.yaml"],
    ["/pacts/latest?key=k", "/pacts/latest.json"],
  ])
    expect(await report(project(), ["check", url + path])).toMatchObject({ code: 0, results: [{ file: url + file }] });
});

test("the token goes to the source's origin, and not to one that it redirects to", async () => {
  const other = await provider({ body: CONTRACTS });
  const own = await provider(({ url }) => ({ status: 302, headers: { location: url === "/a" ? "/b" : other.url } }));
  expect((await mocoz(project(), ["check", `${own.url}/a`], TOKEN)).code).toBe(0);
  const sent = [...own.seen, ...other.seen].map(({ headers }) => headers.authorization);
  expect(sent).toEqual(["Bearer s3cret", "Bearer s3cret", undefined]);
});

test.each([
  ["a refusal", { status: 401 }, [], "answered 401. MOCOZ_SOURCE_TOKEN"],
  ["endless redirects", { status: 302, headers: { location: "/again" } }, [], "more than 10 times"],
  ["too large a file", { body: CONTRACTS }, ["--max-file-size", "10"], "larger than 10 bytes"],
  ["no server", undefined, [], "ECONNREFUSED"],
])("%s is an error that shows no credentials", async (_, answer, flags, message) => {
  const host = answer ? new URL((await provider(answer)).url).host : `127.0.0.1:${await closedPort()}`;
  const { code, stderr } = await mocoz(project(), ["check", `http://me:s3cret@${host}/a?key=s3cret`, ...flags]);
  expect({ code, stderr }).toMatchObject({ code: 2, stderr: expect.stringContaining(message) });
  expect(stderr).not.toContain("s3cret");
});

test("its contracts cannot read a local file", async () => {
  const cwd = project({ "secret.txt": "x" });
  const { url } = await provider({ body: [{ request: { uri: "/" }, response: { file: `${cwd}/secret.txt` } }] });
  expect(await mocoz(cwd, ["check", url])).toMatchObject({ code: 1, stdout: expect.stringContaining("outside") });
});
