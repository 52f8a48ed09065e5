import { randomUUID } from "node:crypto";
import https from "node:https";
import { gzipSync } from "node:zlib";
import { describe, expect, test } from "vitest";
import { PASSWORD, startBlog, startCouch } from "../providers/start.js";
import { certificate } from "../support/certificate.js";
import { mocoz, start } from "../support/cli.js";
import { project, read } from "../support/project.js";
import { closedPort, listening, provider } from "../support/servers.js";
import { clientOf, keepsItsPromises, recordSession, verifying } from "./session.js";
import { startShop } from "./shop.js";

const KEY = { "X-Api-Key": "key-secret-1" };
const WITH_KEY = ["-H", "X-Api-Key: key-secret-1"];
const shops = () => Promise.all([1, 1, 70].map(startShop));
const blogs = () => Promise.all([undefined, undefined, 50].map((firstId) => startBlog({ firstId })));

function upload(fields, ...files) {
  const form = new FormData();
  for (const [name, value] of Object.entries(fields)) form.set(name, value);
  for (const [field, name, bytes] of files) form.append(field, new Blob([bytes], { type: "image/png" }), name);
  return form;
}

describe("on json-server", () => {
  async function blogging(send) {
    await send("GET", "/posts");
    const post = (await send("POST", "/posts", { title: "Second", userId: 1, likes: 2 })).json;
    const comment = (await send("POST", "/comments", { body: "Hi", postId: post.id })).json;
    await send("GET", `/comments/${comment.id}`);
    await send("PATCH", `/posts/${post.id}`, { title: "Renamed" });
    await send("GET", `/posts/${post.id}?_embed=comments`);
    await send("GET", `/posts/${post.id}`);
    await send("GET", "/posts/1");
    await send("GET", `/comments?postId=${post.id}`);
    await send("DELETE", `/posts/${post.id}`);
    await send("GET", `/comments/${comment.id}`);
    await send("GET", `/posts/${post.id}`);
    await send("GET", "/posts");
  }

  test("a post and a comment with the same id are told apart", async () => {
    const { contracts, names, text } = await keepsItsPromises(await blogs(), blogging);
    expect(names).toEqual(["comments.json", "posts.json"]);
    expect(contracts.can_create_comment).toMatchObject({
      after: "can_create_post",
      vars: { "comment-id": 2 },
      response: { json: { id: "{comment-id}", postId: "{post-id}" } },
    });
    expect(contracts.can_create_post.response.json.likes).toBe(2);
    expect(text).not.toMatch(/mocoz|etag|powered|"date"|127\.0/i);
  });

  test("a provider that forgets to delete fails what was recorded", async () => {
    const { cwd } = await recordSession(await startBlog(), blogging);
    const middleware = (request, response, next) => (request.method === "DELETE" ? response.json({}) : next());
    expect(await verifying(cwd, await startBlog({ middleware }))).toMatchObject({ code: 1 });
  });

  test("an id that is handed out again, or that comes as text, is followed", async () => {
    await keepsItsPromises(await blogs(), async (send) => {
      for (const title of ["A", "A", "B"]) {
        const { id } = (await send("POST", "/posts", { title })).json;
        await send("POST", `/posts/${id}/comments`, { body: "Nested" });
        await send("POST", "/comments", { body: "Text", postId: String(id) });
        await send("PUT", `/posts/${id}`, { id, title: "C" });
        await send("GET", `/posts/${id}/comments`);
        await send("DELETE", `/posts/${id}`);
      }
    });
  });

  test("reads that overlap wait for nothing of each other, and a repeated one is written once", async () => {
    const pages = ["/posts", "/posts?_page=1&_limit=1", "/users", "/comments"];
    const { cwd, contracts } = await recordSession(await startBlog(), async (send) => {
      await Promise.all(pages.map((page) => send("GET", page)));
      await send("GET", "/users");
    });
    expect(Object.values(contracts).map(({ after }) => after)).toEqual([undefined, undefined, undefined, undefined]);
    const { send } = clientOf((await start(cwd, ["serve"])).url);
    expect((await send("GET", pages[1])).headers.get("X-Total-Count")).toBe("1");
    expect((await send("GET", pages[0])).headers.get("X-Total-Count")).toBeNull();
  });
});

describe("on a shop that hands out other ids", () => {
  test("a token is captured, and neither it nor a password is written", async () => {
    const consumer = async (send) => {
      await send("GET", "/me");
      const user = (await send("POST", "/register", { name: "ann" })).json;
      await send("POST", "/login", { name: "ann", password: "wrong-secret-1" });
      const { accessToken } = (await send("POST", "/login", { name: "ann", password: "right-secret-1" })).json;
      const bearer = { Authorization: `Bearer ${accessToken}` };
      const { id } = (await send("POST", "/orders", { ownerId: user.id, shelfId: 1 }, bearer)).json.data;
      const { headers } = await send("GET", `/orders/${id}`, undefined, bearer);
      await send("GET", "/me", undefined, { Authorization: "Bearer forged-secret-1" });
      await send("DELETE", `/orders/${id}`, undefined, { ...bearer, "If-Match": headers.get("ETag") });
      await send("GET", `/orders/${id}`, undefined, bearer);
    };
    const { text, stdout, contracts } = await keepsItsPromises(await shops(), consumer, [
      "--var",
      "password=right-secret-1",
    ]);
    expect(text).not.toContain("secret");
    expect(stdout).toContain("--var password=…");
    expect(contracts.can_create_order.request.json).toEqual({ ownerId: "{user-id}", shelfId: 1 });
  });

  test("a session cookie is captured, until the logout", async () => {
    const { text } = await keepsItsPromises(await shops(), async (send, { jar }) => {
      await send("GET", "/me");
      await send("POST", "/session", new URLSearchParams({ name: "ann" }));
      await send("GET", "/me");
      const cookie = `sid=${jar.get("sid")}`;
      await send("DELETE", "/session");
      await send("GET", "/me");
      await send("GET", "/me", undefined, { cookie });
    });
    expect(text).not.toContain("secret");
  });

  test("a token is found under any name, in plain text and in a page, and an id in XML", async () => {
    const { text } = await keepsItsPromises(await shops(), async (send) => {
      for (const token of [(await send("POST", "/token")).text, (await send("POST", "/key")).json.key])
        await send("GET", "/me", undefined, { Authorization: `Token ${token}` });
      await send("GET", "/me", undefined, { Authorization: (await send("POST", "/bearer")).json.token });
      await send("POST", "/weak", { password: "abc" });
      const [, _csrf] = /value="(.*)"/.exec((await send("GET", "/form")).text);
      await send("POST", "/form", new URLSearchParams({ _csrf }));
      await send("GET", `/notes/${/\d+/.exec((await send("POST", "/notes")).text)}`);
    });
    expect(text).not.toContain("secret");
  });

  test("an id is followed through GraphQL, and odd paths and queries are sent as they came", async () => {
    await keepsItsPromises(await shops(), async (send) => {
      const { id } = (await send("POST", "/graphql", { query: "mutation" })).json.data.createNote;
      await send("POST", "/graphql", { query: "query", variables: { id } });
      for (const rest of ["a%2Fb", "a%20%C3%A9", "a.*", "100%25", "q?a=1&a=2&b=&c=%20x%2B", "q?a=b;c"])
        await send("GET", `/echo/${rest}`);
    });
  });

  test("uploads are kept, and an API key is left to -H", async () => {
    const consumer = async (send) => {
      const { id } = (await send("POST", "/orders", { sku: "A" }, KEY)).json.data;
      const photos = [
        ["photo", "a.png", "dots"],
        ["photo", "b.png", Buffer.alloc(20_000, 0xff)],
      ];
      await send("POST", `/orders/${id}/photos`, upload({ orderId: id }, ...photos), KEY);
      await send("POST", `/orders/${id}/photos`, upload({ orderId: id }), KEY);
      await send("GET", "/me");
    };
    const { text, stdout } = await keepsItsPromises(await shops(), consumer, WITH_KEY);
    expect(text).not.toContain("secret");
    expect(text.length).toBeLessThan(5000);
    expect(stdout).toContain("-H 'X-Api-Key: …'");
  });

  test("a job is awaited, and links are followed", async () => {
    const consumer = async (send) => {
      const get = (link) => send("GET", link, undefined, KEY);
      const job = (await send("POST", "/jobs", {}, KEY)).headers.get("Location");
      let state = await get(job);
      while (state.json.state !== "done") state = await get(job);
      await get(state.json.url);
      for (const sku of ["A", "B", "C"]) await send("POST", "/orders", { sku }, KEY);
      for (let next = "/orders"; next; ) next = (await get(next)).json.next;
    };
    await keepsItsPromises(await shops(), consumer, WITH_KEY);
  });

  test("the mock takes the consumer's own new UUIDs and times", async () => {
    const order = (send) => send("POST", "/orders", { basket: randomUUID(), sentAt: Date.now() }, KEY);
    const { cwd } = await recordSession(await startShop(1), order);
    expect((await order(clientOf((await start(cwd, ["serve"])).url).send)).status).toBe(201);
    expect(await verifying(cwd, await startShop(9), WITH_KEY)).toMatchObject({ code: 0, passed: 1 });
  });
});

test("on CouchDB: a renewed cookie, UUIDs, revisions, an upload, and a list in the order of random ids", async () => {
  const consumer = async (send) => {
    await send("GET", "/notes/_all_docs");
    await send("POST", "/_session", { name: "ann", password: PASSWORD });
    const notes = [];
    for (const title of ["sea", "sky", "sand"]) notes.push((await send("POST", "/notes", { title })).json);
    const [{ id, rev }] = notes;
    const saved = (await send("POST", `/notes/${id}`, upload({ _rev: rev }, ["_attachments", "sea.png", "dots"]))).json;
    await send("GET", `/notes/${id}/sea.png`);
    await send("GET", "/notes/_all_docs?include_docs=true");
    await send("DELETE", `/notes/${id}?rev=${saved.rev}`);
    await send("GET", `/notes/${id}`);
  };
  const couches = [await startCouch(), await startCouch(), await startCouch()];
  const { text } = await keepsItsPromises(couches, consumer, ["--var", `password=${PASSWORD}`]);
  expect(text).not.toMatch(new RegExp(`${PASSWORD}|YW5u`));
});

test("behind HTTPS and a path prefix, links lead to the mock and to the provider alike", async () => {
  const startAt = async (id) => {
    const server = https.createServer(certificate(), ({ method, url, headers }, response) => {
      const own = `https://${headers.host}/api/things/${id}`;
      const status = method === "POST" ? 201 : 200;
      response.writeHead(method === "POST" || own.includes(url.split("?")[0]) ? status : 404, {
        "Content-Type": "application/json",
        ...(method === "POST" && { Location: own }),
      });
      response.end(JSON.stringify({ self: own }));
    });
    return `${(await listening(server)).replace("http", "https")}/api`;
  };
  const consumer = async (send) => {
    const { headers } = await send("POST", "/things", {});
    await send("GET", `${(await send("GET", headers.get("Location"))).json.self}?again`);
  };
  await keepsItsPromises(await Promise.all([1, 8].map(startAt)), consumer, ["--insecure"]);
});

test("an id is known behind an irregular plural, before a format or a verb, and in a list", async () => {
  const startAt = async (first) => {
    const ids = [];
    const { url } = await provider(({ method, url, body }, response) => {
      const isNew = method === "POST" && !/\d|reviews/.test(url);
      if (isNew) ids.push(first + ids.length);
      const isKnown = `${url} ${body}`.match(/(?<!%\w?)\d+/g)?.every((id) => ids.includes(Number(id))) ?? true;
      response.writeHead(isNew ? 201 : isKnown ? 200 : 404, { "Content-Type": "application/json" });
      response.end(JSON.stringify(isNew ? { id: ids.at(-1) } : {}));
    });
    return url;
  };
  const consumer = async (send) => {
    const create = async (path, body) => (await send("POST", path, body)).json.id;
    const [movieId, personId] = [await create("/movies", { a: "x" }), await create("/people.json", {})];
    const other = await create("/movies", { a: "y" });
    await send("POST", "/reviews", { movieId, personId });
    await send("GET", `/people/${personId}.json`);
    await send("POST", `/movies/${movieId}:close`);
    await send("GET", `/movies?ids=${movieId},${other}`);
    await send("GET", `/movies?id__in=${other}&id=eq.${movieId}`);
  };
  await keepsItsPromises(await Promise.all([1, 70].map(startAt)), consumer);
});

describe("the recorder", () => {
  test("writes no secret that is nested, quoted in text or called a key, and keeps what only sounds like one", async () => {
    const { url } = await provider((_, response) => {
      response.writeHead(200, { "Content-Type": "application/json" });
      response.end(
        JSON.stringify({ key: "sk_live_hidden0a1b2c3d4e5f6a7b", secretary: "Ann", passwordPolicy: "strong" }),
      );
    });
    const { text } = await recordSession(url, async (send) => {
      await send("POST", "/a", { password: { old: "hidden1", new: "hidden2" }, tokens: ["hidden3"], max_tokens: 77 });
      await send("POST", "/b", new URLSearchParams({ "user[pass]": "hidden4", j: '{"password":"hidden5"}' }));
      await send("POST", "/graphql", { query: 'mutation { login(user: "bob", password: "hidden6") { ok } }' });
      await send("GET", "/c?key=AIzahidden7a1b2c3d4e5f6a7b");
    });
    expect(text).not.toContain("hidden");
    for (const kept of ["Ann", "strong", "77", "bob"]) expect(text).toContain(kept);
  });

  test("leaves earlier files as they are, and takes none of their names", async () => {
    const create = (collection) => (send) => send("POST", collection, { title: "A" });
    const { cwd, text } = await recordSession(await startBlog(), create("/posts"));
    const { names, contracts } = await recordSession(await startBlog(), create("/posts?draft=1"), cwd);
    expect(names).toEqual(["posts-2.json", "posts.json"]);
    expect(read(cwd, "contracts/posts.json")).toBe(text);
    expect(contracts.can_create_post_2.vars).toEqual({ "post-id-2": 2 });
  });

  test("keeps an event stream that the consumer leaves", async () => {
    const { url } = await provider((_, response) => {
      response.writeHead(200, { "Content-Type": "text/event-stream" }).write(`data: {"at":${Date.now()}}\n\n`);
    });
    const cwd = project();
    const recorder = await start(cwd, ["record", "--target", url]);
    await (await fetch(`${recorder.url}/ticks`)).body.getReader().read();
    await recorder.stop("SIGINT");
    expect(await verifying(cwd, url)).toMatchObject({ code: 0, passed: 1 });
  });

  test("answers 502 and says why, when the service is down", async () => {
    const recorder = await start(project(), ["record", "--target", `http://127.0.0.1:${await closedPort()}`]);
    expect((await fetch(recorder.url)).status).toBe(502);
    expect(await recorder.stop("SIGINT")).toMatchObject({
      stdout: expect.stringContaining("Nothing was recorded"),
      stderr: expect.stringContaining("the connection was refused"),
    });
  });

  test("keeps every request that it has logged when it is killed", async () => {
    const cwd = project();
    const recorder = await start(cwd, ["record", "--target", (await provider({ body: "ok" })).url]);
    await fetch(`${recorder.url}/notes?n=0`);
    // The process that writes the files must have started.
    await expect.poll(() => read(cwd, "contracts/notes.json")).toContain("/notes");
    for (let n = 1; n < 20; n++) await fetch(`${recorder.url}/notes?n=${n}`);
    await expect.poll(() => recorder.stdout.match(/GET \/notes/g)).toHaveLength(20);
    await recorder.stop("SIGKILL");
    await expect.poll(() => JSON.parse(read(cwd, "contracts/notes.json")).length).toBe(20);
  });

  test("names the limit for a response that is too large once it is decompressed", async () => {
    const { url } = await provider({ headers: { "Content-Encoding": "gzip" }, body: gzipSync(Buffer.alloc(50_000)) });
    const recorder = await start(project(), ["record", "--target", url, "--max-response-size", "10000"]);
    await fetch(`${recorder.url}/big`);
    await expect.poll(() => recorder.stdout).toContain("10000 bytes once it is decompressed (--max-response-size)");
  });

  test("stops at once if it cannot write", async () => {
    expect(
      await mocoz(project({ taken: "" }), ["record", "--target", "http://127.0.0.1", "-o", "taken"]),
    ).toMatchObject({
      code: 2,
      stderr: expect.stringContaining("Cannot record into taken"),
    });
  });
});

test("files that tell a repeat by X-Mocoz-Repeat, as earlier recordings do, still work", async () => {
  const reading = (repeat, status) => ({
    request: { method: "GET", uri: "/posts/1", headers: { "X-Mocoz-Repeat": repeat } },
    response: { status },
  });
  const deleting = { request: { method: "DELETE", uri: "/posts/1" }, response: { status: 200 } };
  const cwd = project({ "contracts/posts.json": [reading({ exist: "false" }, 200), deleting, reading("3", 404)] });
  expect(await mocoz(cwd, ["check", "--strict"])).toMatchObject({ code: 0 });
  for (const url of [await startBlog(), (await start(cwd, ["serve"])).url])
    expect(await verifying(cwd, url)).toMatchObject({ code: 0, passed: 3 });
});
