// Providers from npm, each fresh, on loopback until the test ends.
import { randomUUID } from "node:crypto";
import http from "node:http";
import { createRequire } from "node:module";
import path from "node:path";
import { promisify } from "node:util";
import { project } from "../support/project.js";
import { call, listening } from "../support/servers.js";

const require = createRequire(import.meta.url);

/** A blog on json-server. With `firstId` its new ids count up from there, across all its collections. */
export function startBlog({ firstId = undefined, middleware = [] } = {}) {
  const jsonServer = require("json-server");
  const router = jsonServer.router({
    users: [{ id: 1, name: "Ann" }],
    posts: [{ id: 1, title: "First", userId: 1 }],
    comments: [{ id: 1, body: "Nice", postId: 1 }],
  });
  let nextId = firstId;
  if (firstId !== undefined) router.db._.mixin({ createId: () => nextId++ });
  const app = jsonServer.create().use(jsonServer.defaults({ logger: false }), middleware, router);
  return listening(http.createServer(app));
}

let PouchDB;

export const PASSWORD = "sea-breeze-7";

/** A CouchDB server, PouchDB's. Its database "notes" is open to ann alone. */
export async function startCouch() {
  PouchDB ??= require("pouchdb-core")
    .plugin(require("pouchdb-adapter-memory"))
    .plugin(require("pouchdb-mapreduce"))
    .plugin(require("pouchdb-replication"));
  // Each server listens to this one class.
  PouchDB.setMaxListeners(0);
  const app = require("express-pouchdb")(PouchDB.defaults({ adapter: "memory", prefix: randomUUID() }), {
    inMemoryConfig: true,
    logPath: path.join(project(), "log.txt"),
  });
  const url = await listening(http.createServer(app));
  const put = (uri, body) => call(url, uri, { method: "PUT", headers: { "Content-Type": "application/json" }, body });
  await put("/notes", {});
  await put("/notes/_security", { members: { names: ["ann"] } });
  await put("/_users/org.couchdb.user:ann", { name: "ann", password: PASSWORD, roles: [], type: "user" });
  // Until it has an admin, everybody is one.
  await promisify(app.couchConfig.set).call(app.couchConfig, "admins", "root", randomUUID());
  return url;
}
