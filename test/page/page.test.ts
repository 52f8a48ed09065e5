import { describe, expect, test } from "vitest";
import { BROWSER, rows, useBrowser } from "../support/browser.js";
import { call, mockOf } from "../support/servers.js";

if (!BROWSER)
  process.stderr.write("The page's tests are skipped: there is no chromium on the PATH, and CHROMIUM is not set.\n");

const CONTRACTS = [
  {
    description: "job",
    request: { uri: "/job", queries: { id: "1" } },
    response: { one_of: [{ text: "done" }, { status: 503 }] },
  },
  ...["full", "empty"].map((given) => ({
    description: given,
    request: { uri: "/stock" },
    response: { text: given },
    verify: { given },
  })),
];

describe.skipIf(!BROWSER)("the page", () => {
  const open = useBrowser();

  test("it is run by keyboard alone: search, switch, source and pin", async () => {
    const mock = await mockOf(CONTRACTS);
    const page = await open(mock);
    await expect.poll(() => rows(page, "contracts").count()).toBe(3);
    await page.keyboard.type("/job");
    await expect.poll(() => rows(page, "contracts").count()).toBe(1);
    const status = async () => (await call(mock.url, "/job?id=1")).status;
    const press = async (...keys) => {
      for (const key of keys) await page.keyboard.press(key);
    };
    await press("Tab", "Tab", "Space");
    await expect.poll(status).toBe(400);
    await expect.poll(() => rows(page, "contracts").getAttribute("class")).toBe("off");
    await press("Space");
    await expect.poll(status).toBe(200);
    await press("Tab", "Enter", "Tab", "End");
    await expect.poll(status).toBe(503);
    await expect
      .poll(() => rows(page, "contracts").innerText())
      .toMatch(/[1-9]\d* hits[\s\S]*contracts\/c.json:2[\s\S]*"one_of"/);
    expect([[...page.fetched], page.faults]).toEqual([[mock.url], []]);
  });

  test("requests arrive live, stay text, and an unmatched one can be copied as a contract", async () => {
    const mock = await mockOf(CONTRACTS);
    const page = await open(mock);
    const markup = '<img src=x onerror="window.hacked=1">';
    await call(mock.url, "/stock");
    await call(mock.url, `/job?id=${encodeURIComponent(markup)}`, {
      method: "POST",
      body: markup,
      headers: { "X-A": markup },
    });
    await expect.poll(() => rows(page, "requests").count()).toBe(2);
    await page.getByLabel("Unmatched only").check();
    await expect.poll(() => rows(page, "requests").count()).toBe(1);
    await page.locator("#requests summary").click();
    expect(await rows(page, "requests").first().innerText()).toContain(
      `Nearest: job contracts/c.json:2\nqueries.id: expected "1", got ${JSON.stringify(markup)}`,
    );
    await page.getByRole("button", { name: "Copy as contract" }).click();
    await page.getByRole("button", { name: "Copied" }).waitFor();
    expect(JSON.parse(await page.evaluate(() => navigator.clipboard.readText())).request).toEqual({
      method: "POST",
      uri: "/job",
      queries: { id: markup },
      text: markup,
    });
    expect([await page.locator("img").count(), await page.evaluate(() => window.hacked)]).toEqual([0, undefined]);
    await page.getByLabel("Provider state").selectOption("empty");
    await expect.poll(async () => (await call(mock.url, "/stock")).text).toBe("empty");
    await page.getByRole("button", { name: "Reset" }).click();
    await expect.poll(() => rows(page, "requests").count()).toBe(0);
  });

  test("it shows flows, rules and warnings, and sets a fault and a scenario's state", async () => {
    const contracts = `[
      { "description": "pay", "request": { "uri": "/pay" }, "response": { "json": { "id": 1 } }, "verify": { "match": { "$.id": "integer" } } },
      { "description": "receipt", "after": "pay", "request": { "uri": "/receipt" }, "response": {} },
      { "description": "full", "scenario": { "name": "cart", "state": "filled" }, "request": { "uri": "/cart" } }
    ]`;
    const idle = { endpoints: [{ request: { path: "/idle", method: "GET" } }] };
    const mock = await mockOf(contracts, { files: { "contracts/d.json": idle } });
    const page = await open(mock);
    const tags = () =>
      page.locator(".tags").evaluateAll((all) => all.map((row) => [...row.children].map((tag) => tag.textContent)));
    await expect.poll(tags).toEqual([["1 rule"], ["waiting"], ["waiting", "1 warning"], []]);
    await call(mock.url, "/pay");
    await page.getByLabel("Scenario cart").selectOption("filled");
    await expect.poll(tags).toEqual([["1 rule"], ["due"], ["due", "1 warning"], []]);
    await page.getByText("1 warning from loading").click();
    expect(await page.locator("#warnings").innerText()).toMatch(/contracts\/d.json:3: This endpoint has no response/);

    const pay = rows(page, "contracts").first();
    await pay.locator("summary").click();
    await expect.poll(() => pay.getByRole("row").allInnerTexts()).toEqual(['body\t$.id\t"integer"']);
    await pay.getByLabel("Fault").selectOption("reset");
    await expect.poll(async () => (await tags())[0]).toEqual(["reset", "1 rule"]);
    await expect(call(mock.url, "/pay")).rejects.toThrow();
    await expect.poll(() => rows(page, "requests").first().locator(".status").innerText()).toBe("reset");
    await pay.getByLabel("Fault").selectOption("as written");
    await expect.poll(async () => (await tags())[0]).toEqual(["1 rule"]);
    expect([(await call(mock.url, "/pay")).status, page.faults]).toEqual([200, []]);
  });

  test("a message shows its channel and how often it was given out, and has no controls", async () => {
    const mock = await mockOf([{ description: "paid", message: { channel: "orders", json: { id: 7 } } }]);
    mock.message("paid");
    const row = rows(await open(mock), "contracts").first();
    await row.locator("summary").click();
    await expect.poll(() => row.innerText()).toMatch(/paid\s*message on orders\s+1 hit.*"id": 7/s);
    expect([await row.getByLabel("Fault").isVisible(), await row.locator("input").isVisible()]).toEqual([false, false]);
  });

  test("of 10,000 contracts it draws a page, and finds any", async () => {
    const page = await open(
      await mockOf(Array.from({ length: 10_000 }, (_, index) => ({ request: { uri: `/r${index}` }, response: {} }))),
    );
    await expect.poll(() => page.locator("#contract-count").innerText()).toBe("100 of 10,000");
    await page.getByRole("button", { name: "Show more" }).click();
    await expect.poll(() => rows(page, "contracts").count()).toBe(200);
    await page.getByLabel("Search the contracts").fill("r9999");
    await expect.poll(() => rows(page, "contracts").allInnerTexts()).toEqual([expect.stringContaining("GET /r9999")]);
  });

  test("it follows the colour scheme, and takes the token from its link or from a form", async () => {
    const mock = await mockOf(CONTRACTS, { adminToken: "t0ken" });
    const light = await open(mock, { fragment: "/#token=t0ken", colorScheme: "light" });
    const dark = await open(mock, { colorScheme: "dark" });
    await dark.getByLabel("Admin token").fill("t0ken");
    await dark.keyboard.press("Enter");
    for (const page of [light, dark]) await expect.poll(() => rows(page, "contracts").count()).toBe(3);
    const backgrounds = [light, dark].map((page) =>
      page.evaluate(() => getComputedStyle(document.body).backgroundColor),
    );
    expect(await Promise.all(backgrounds)).toEqual(["rgb(246, 247, 249)", "rgb(15, 18, 22)"]);
    expect(light.url()).not.toContain("t0ken");
  });
});
