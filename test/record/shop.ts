import { randomBytes } from "node:crypto";
import http from "node:http";
import express from "express";
import { listening } from "../support/servers.js";

const secret = () => `secret${randomBytes(12).toString("hex")}`;

/** A shop whose ids count up from `firstId`, in each collection apart. Its tokens and sessions are random. */
export function startShop(firstId) {
  const next = { orders: firstId, users: firstId, jobs: firstId, notes: firstId };
  const orders = new Map();
  const polls = new Map();
  const tokens = new Set();
  const app = express().use(express.json(), express.urlencoded());
  const issue = (token = secret()) => tokens.add(token) && token;
  app.use((_, response, then) => response.set({ "X-Request-Id": secret(), "X-Region": "eu" }) && then());
  app.post("/register", (_, response) => response.status(201).json({ id: next.users++, name: "ann" }));
  app.post("/login", ({ body }, response) =>
    body.password === "right-secret-1" ? response.json({ accessToken: issue() }) : response.sendStatus(401),
  );
  app.post("/token", (_, response) => response.type("text").send(issue()));
  app.post("/bearer", (_, response) => response.json({ token: `Bearer ${issue()}`, refreshToken: `/${secret()}` }));
  app.post("/weak", (_, response) => response.status(422).json({ errors: { password: "is too short" } }));
  app.post("/graphql", ({ body }, response) => {
    if (body.variables) return response.json({ data: { note: body.variables.id === String(firstId) ? {} : null } });
    response.json({ data: { createNote: { id: String(next.notes++) } } });
  });
  app.get("/echo/:name", ({ params, query }, response) => response.json({ ...params, ...query }));
  app.post("/key", (_, response) => response.json({ key: issue() }));
  app.get("/form", (_, response) => response.send(`<form><input name="_csrf" value="${issue()}"></form>\n`));
  app.post("/form", ({ body }, response) => response.sendStatus(tokens.has(body._csrf) ? 204 : 403));
  app.post("/notes", (_, response) =>
    response
      .status(201)
      .type("xml")
      .send(`<note><id>${next.notes++}</id></note>`),
  );
  app.get("/notes/:id", ({ params: { id } }, response) =>
    Number(id) === firstId ? response.type("xml").send(`<note><id>${id}</id></note>`) : response.sendStatus(404),
  );
  app.post("/session", (_, response) =>
    response.cookie("sid", `s:${issue()}`, { httpOnly: true, maxAge: 9000 }).redirect(303, "/me"),
  );
  app.use(({ headers }, response, then) => {
    const token = /secret\w+/.exec(headers.authorization ?? headers.cookie ?? "")?.[0];
    if (!tokens.has(token) && headers["x-api-key"] !== "key-secret-1")
      return response.status(401).json({ error: "who?" });
    response.locals.token = token;
    then();
  });
  app.get("/me", (_, response) => response.json({ name: "ann" }));
  app.delete(
    "/session",
    (_, response) => tokens.delete(response.locals.token) && response.clearCookie("sid").sendStatus(204),
  );
  app.post("/orders", ({ body }, response) => {
    const id = next.orders++;
    orders.set(String(id), {
      id,
      ...body,
      qty: 1,
      reference: `ORD-${id}`,
      at: new Date().toISOString(),
      version: secret().slice(6),
    });
    response.status(201).json({ data: orders.get(String(id)) });
  });
  app.get("/orders", ({ query, host }, response) => {
    const [first, more] = [...orders.values()].filter(
      ({ id }) => id > Buffer.from(query.cursor ?? "", "base64").toString(),
    );
    const cursor = more && Buffer.from(String(first.id)).toString("base64");
    response.json({
      items: [{ id: first.id }],
      next: cursor ? `http://${host}/orders?cursor=${encodeURIComponent(cursor)}` : null,
    });
  });
  app.use("/orders/:id", ({ params }, response, then) => {
    response.locals.order = orders.get(params.id);
    return response.locals.order ? then() : response.status(404).json({ error: `Order ${params.id} not found` });
  });
  app.get("/orders/:id", (_, response) =>
    response.set("ETag", `"${response.locals.order.version}"`).json(response.locals.order),
  );
  app.delete("/orders/:id", ({ params, headers }, response) => {
    const isStale = headers["if-match"] !== undefined && headers["if-match"] !== `"${response.locals.order.version}"`;
    response.sendStatus(!isStale && orders.delete(params.id) ? 204 : 412);
  });
  app.post("/orders/:id/photos", async (request, response) => {
    const form = await new Response(request, { headers: request.headers }).formData();
    const files = form.getAll("photo").map(({ name, size, type }) => ({ name, size, type }));
    response.status(201).json({ orderId: Number(form.get("orderId")), files });
  });
  app.post("/jobs", ({ host }, response) => {
    polls.set(String(next.jobs), firstId === 1 ? 2 : 4);
    response
      .status(202)
      .location(`http://${host}/jobs/${next.jobs++}`)
      .end();
  });
  app.get("/jobs/:id", ({ params }, response) => {
    const left = polls.get(params.id);
    polls.set(params.id, left - 1);
    response.json(left > 0 ? { state: "running", url: null } : { state: "done", url: `/jobs/${params.id}/file` });
  });
  app.get("/jobs/:id/file", (_, response) => response.type("png").send(Buffer.alloc(5000, 0x89)));
  return listening(http.createServer(app));
}
