import { ContractContainer } from "mocoz";
import { describe, expect, test } from "vitest";
import { report, start } from "../support/cli.js";
import { post, served } from "../support/formats.js";
import { project } from "../support/project.js";
import { call, provider } from "../support/servers.js";

describe("mocf", () => {
  const files = {
    "data/a.txt":
      '# comment\nhttps://shop.test/items\n\n{\n  "all": true\n}\n/items?page=2\npage two\n  second line\n/items\nPOST\n401\n{"error": true}\n/empty\n/big\nfile:../bodies/big.data\n/old\nfirst\n',
    "data/b.txt": "/old\nlast\n",
    "bodies/big.data": "[1]",
  };

  test("URLs, methods, statuses, bodies and files, with the last file winning", async () => {
    const { url } = await served(files, ["data/a.txt", "data/b.txt"]);
    expect(await call(url, "/items")).toMatchObject({
      text: '{"all":true}',
      headers: { "content-type": "application/json; charset=utf-8" },
    });
    expect(await call(url, "/items?page=2")).toMatchObject({
      text: "page two\n  second line",
      headers: { "content-type": "text/plain; charset=utf-8" },
    });
    expect(await call(url, "/items", post(""))).toMatchObject({ status: 401, text: '{"error":true}' });
    expect(await call(url, "/empty")).toMatchObject({ status: 200, text: "" });
    expect(await call(url, "/big")).toMatchObject({ text: "[1]", headers: { "content-type": "application/json" } });
    expect((await call(url, "/old")).text).toBe("last");
  });

  test("a .txt file is read only when it is named, and serve takes mocf's flags", async () => {
    const cwd = project({ ...files, "bad.txt": "# c\nhello\n" });
    expect(new ContractContainer("data", { cwd }).contracts).toEqual([]);
    expect(() => new ContractContainer("bad.txt", { cwd })).toThrow("bad.txt:2:1");
    const real = await provider({ body: "real" });
    const { url } = await start(cwd, [
      "serve",
      "data/*.txt",
      "-a",
      "127.0.0.1",
      "--proxy",
      real.url,
      "--proxypath",
      "/api",
    ]);
    expect([(await call(url, "/api/x")).text, (await call(url, "/old")).text]).toEqual(["real", "last"]);
    expect(await report(cwd, ["verify", "data/a.txt", "data/b.txt", "--base-url", url])).toMatchObject({
      code: 0,
      passed: 6,
    });
  });
});
