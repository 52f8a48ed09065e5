import fs from "node:fs";
import path from "node:path";
import { chromium } from "playwright-core";
import { afterAll, beforeAll, onTestFinished } from "vitest";

const onPath = (name) => process.env.PATH.split(path.delimiter).map((folder) => path.join(folder, name));

export const BROWSER = process.env.CHROMIUM ?? ["chromium", "chromium-browser"].flatMap(onPath).find(fs.existsSync);

const launchBrowser = () =>
  chromium.launch({
    executablePath: BROWSER,
    args: ["--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
  });

/** Keeps a browser for the tests of a suite, and returns a function that opens the page of a mock in it. */
export function useBrowser() {
  let browser;
  beforeAll(async () => {
    browser = await launchBrowser();
  });
  afterAll(() => browser.close());

  return async function open(mock, { fragment = "", ...options } = {}) {
    const context = await browser.newContext({ permissions: ["clipboard-read", "clipboard-write"], ...options });
    onTestFinished(() => context.close());
    const page = Object.assign(await context.newPage(), { fetched: new Set(), faults: [] });
    page
      .on("request", (request) => page.fetched.add(new URL(request.url()).origin))
      .on("pageerror", (error) => page.faults.push(error));
    await page.goto(`${mock.url}/__mocoz${fragment}`);
    return page;
  };
}

export const rows = (page, list) => page.locator(`#${list} > li`);
