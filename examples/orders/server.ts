import { createApp } from "./app.js";
import { createAppWithStaleCache } from "./stale-cache.js";

const port = Number(process.env.PORT ?? 3000);
const app = process.argv.includes("--stale-cache") ? createAppWithStaleCache() : createApp();

app.listen(port, "127.0.0.1", (error) => {
  if (error) throw error;
  console.log(`The order service is at http://127.0.0.1:${port}`);
});
