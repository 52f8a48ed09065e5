// The page while the files, the mock and the window change.
import { describe, expect, test } from "vitest";
import { BROWSER, rows, useBrowser } from "../support/browser.js";
import { write } from "../support/project.js";
import { call, mockOf } from "../support/servers.js";

const at = (uri, more) => ({ description: uri.slice(1), request: { uri }, response: {}, ...more });
const chosen = (select) => select.evaluate(({ selectedOptions }) => selectedOptions[0]?.text);
const urls = (page) => page.locator("#requests .route").allInnerTexts();
const patch = ({ url }, path, body, method = "PATCH") => call(url, `/__mocoz/${path}`, { method, body });

describe.skipIf(!BROWSER)("the page", () => {
  const open = useBrowser();

  test("shows a broken file with its place, until it is mended", async () => {
    const mock = await mockOf([at("/a")], { watch: true });
    const page = await open(mock);
    write(mock.cwd, { "contracts/c.json": '[\n{ "respons": {} }]' });
    await page.getByRole("alert").waitFor();
    expect(await page.getByRole("alert").innerText()).toMatch(/still serving.*Unknown key.*contracts\/c.json:2:3/s);
    expect(await rows(page, "contracts").count()).toBe(1);
    write(mock.cwd, { "contracts/c.json": [at("/a")] });
    await page.getByRole("alert").waitFor({ state: "hidden" });
  });

  test("switches the contract that was clicked just after a save, and keeps the open row and the focus", async () => {
    const mock = await mockOf([at("/a"), at("/b")], { watch: true });
    const page = await open(mock);
    await rows(page, "contracts").first().locator("summary").click();
    // The page's polls are held back, so that the click comes before it knows of the save.
    let release;
    const held = new Promise((resolve) => (release = resolve));
    await page.route(/contracts\?/, (route) => held.then(() => route.continue()));
    write(mock.cwd, { "contracts/a.json": [at("/first")] });
    await expect.poll(async () => (await call(mock.url, "/first")).status).toBe(200);
    await page.getByLabel("Serve a").click();
    release();
    await expect.poll(() => rows(page, "contracts").count()).toBe(3);
    const statuses = ["/first", "/a", "/b"].map(async (path) => (await call(mock.url, path)).status);
    expect(await Promise.all(statuses)).toEqual([200, 400, 200]);
    expect(await page.locator("#contracts [open] .name").innerText()).toBe("a");
    expect(await page.evaluate(() => document.activeElement.ariaLabel)).toBe("Serve a");
  });

  test("shows only the new requests after a reset or a restart", async () => {
    const mock = await mockOf([]);
    const page = await open(mock);
    const sendAndSee = async (...paths) => {
      for (const path of paths) await call(mock.url, path);
      await expect.poll(() => urls(page)).toEqual(paths.map((path) => `GET ${path}`).reverse());
    };
    await sendAndSee("/old");
    await patch(mock, "reset", undefined, "POST");
    await sendAndSee("/b", "/c");
    const { port, url } = mock;
    await mock.close();
    await page.getByText("The mock is not answering").waitFor();
    await mockOf([], { port });
    for (const path of ["/d", "/e", "/f"]) await call(url, path);
    await expect.poll(() => urls(page)).toEqual(["GET /f", "GET /e", "GET /d"]);
    expect(await page.locator("#notices").innerText()).toBe("");
  });

  test("finds an old unmatched request, with the reason that it had then and its body marked as cut", async () => {
    const mock = await mockOf([at("/pay"), at("/receipt", { after: "pay" })]);
    await call(mock.url, "/receipt", { method: "POST", body: "x".repeat(20_000) });
    for (let count = 0; count < 210; count++) await call(mock.url, "/pay");
    const page = await open(mock);
    await page.getByText("Not shown: 11 older requests.").waitFor();
    await page.getByLabel("Search the contracts").focus();
    for (const key of ["Tab", "Enter", "Space"]) await page.keyboard.press(key);
    await expect.poll(() => urls(page)).toEqual(["POST /receipt"]);
    for (const key of ["Tab", "Enter"]) await page.keyboard.press(key);
    expect(await rows(page, "requests").innerText()).toMatch(/an earlier request to pay.*cut after 16,384 characters/s);
  });

  test("has controls that show what the mock does", async () => {
    const contracts = (state, ...statuses) => [
      at("/job", {
        response: { one_of: statuses.map((status) => ({ status })) },
        scenario: { name: "s", next: state },
      }),
      ...[state, "other", undefined].map((given) => at("/stock", { verify: { given } })),
    ];
    const mock = await mockOf(contracts("old", 200, 500, 503), { watch: true });
    const page = await open(mock);
    const job = rows(page, "contracts").first();
    const answering = () =>
      rows(page, "contracts").evaluateAll((all) =>
        all.findIndex((row) => /answers/.test(row.querySelector(".tags").textContent)),
      );
    await job.locator("summary").click();
    await page.getByLabel("Provider state").selectOption("no state");
    await expect.poll(answering).toBe(3);
    await page.getByLabel("Provider state").selectOption("old");
    await page.getByLabel("Scenario s").selectOption("old");
    await job.getByLabel(/^Answer/).selectOption("3: 503");
    await job.getByText("pinned").waitFor();
    write(mock.cwd, { "contracts/c.json": contracts("new", 200, 500) });
    const controls = () =>
      Promise.all(
        [job.getByLabel(/^Answer/), page.getByLabel("Provider state"), page.getByLabel("Scenario s")].map(chosen),
      );
    await expect.poll(controls).toEqual(["as written", "the first of each", "old (no longer in the files)"]);
    expect(await job.getByText("pinned").count()).toBe(0);
    await patch(mock, "contracts/1", { status: 418 });
    await expect.poll(() => chosen(job.getByLabel(/^Answer/))).toBe("status 418, with no body");
    await job.getByLabel(/^Answer/).selectOption("as written");
    await expect.poll(async () => (await call(mock.url, "/job")).status).toBe(200);
  });

  test("shows a shadowed contract on its row, and says when a search finds nothing", async () => {
    const page = await open(await mockOf([at("/all", { request: { uri: { startsWith: "/" } } }), at("/b")]));
    await rows(page, "contracts").last().getByText("1 error").click();
    await page.getByText("This contract is shadowed: all").waitFor();
    await page.getByLabel("Search the contracts").fill("nothing");
    await page.getByText("No contract matches “nothing”.").waitFor();
  });

  test("says that a token is wrong, and takes the right one, whatever their letters", async () => {
    const page = await open(await mockOf([at("/a")], { adminToken: "right€" }));
    for (const [token, shown] of [
      ["wrong€", "That admin token is wrong."],
      ["right€", "GET /a"],
    ]) {
      await page.getByLabel("Admin token").fill(token);
      await page.keyboard.press("Enter");
      await page.getByText(shown).waitFor();
    }
  });

  test.each([400, 700, 1000])(
    "in a window of %i px cuts no name, keeps its lists and does not scroll sideways",
    async (width) => {
      const long = "can_read_the_order_of_a_customer_who_has_moved_abroad_and_paid_in_";
      const scenarios = Array.from({ length: 50 }, (_, index) =>
        at(`/${long}${index}`, { scenario: { name: `checkout ${index}`, state: index === 0 ? long : "Started" } }),
      );
      const mock = await mockOf([at("/a", { verify: { given: long.repeat(3) } }), ...scenarios]);
      const url = `/orders?${"filter=something&".repeat(30)}end`;
      await call(mock.url, url);
      const page = await open(mock, { viewport: { width, height: 700 } });
      await page.locator("#requests summary").click();
      await rows(page, "contracts").nth(1).locator("summary").click();
      const layout = await page.evaluate(() => {
        const all = (selector) => [...document.querySelectorAll(selector)];
        const overflows = (each) => each.scrollWidth > each.clientWidth;
        return {
          sideways: all("html, .scroll, #scenarios").filter(overflows).length,
          cut: all(".name, .route").filter((each) => overflows(each) || each.scrollHeight > each.clientHeight + 1)
            .length,
          hasRoom: all(".scroll").map(({ clientHeight }) => clientHeight >= 250),
        };
      });
      expect([layout, await urls(page)]).toEqual([{ sideways: 0, cut: 0, hasRoom: [true, true] }, [`GET ${url}`]]);
    },
  );
});
