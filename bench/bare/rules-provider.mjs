// A provider whose values and key order differ from the examples of bench/sections/rules.mjs.
import http from "node:http";

const stamp = (index) => new Date(1_800_000_000_000 + index * 1000).toISOString();
const many = (count, make) => JSON.stringify(Array.from({ length: count }, (_, index) => make(index)));
const event = (index) => ({ at: stamp(index), kind: `kind-${index}`, id: index + 7 });

const BODIES = {
  "/large": many(200_000, (index) => ({ at: stamp(index), price: index / 8, name: `n-${index}`, id: index })),
  "/unordered": many(3000, (index) => event(2999 - index)),
  "/long": many(50_000, event),
};

http
  .createServer(({ url }, response) => {
    const index = Number(url.slice("/api/r".length));
    response.setHeader("Content-Type", "application/json");
    response.end(
      BODIES[url] ?? JSON.stringify({ tags: ["c", "d", "e"], at: stamp(index), name: `r${index}`, id: index + 7 }),
    );
  })
  .listen(Number(process.argv[2]), "127.0.0.1");
