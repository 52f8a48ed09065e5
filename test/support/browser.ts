import fs from "node:fs";
import path from "node:path";
import { chromium } from "playwright-core";

const onPath = (name) => process.env.PATH.split(path.delimiter).map((folder) => path.join(folder, name));

export const BROWSER = process.env.CHROMIUM ?? ["chromium", "chromium-browser"].flatMap(onPath).find(fs.existsSync);

export const launchBrowser = () =>
  chromium.launch({
    executablePath: BROWSER,
    args: ["--disable-quic", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"],
  });
