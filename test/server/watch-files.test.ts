import { expect, onTestFinished, test } from "vitest";
import { FolderWatch } from "../../src/server/watch.js";
import { project, write } from "../support/project.js";

// No user can time an edit so exactly, so this uses the source.
test("an edit that comes while the contracts reload is still noticed", async () => {
  const folder = project();
  const noticed = [];
  const watch = new FolderWatch((file) => noticed.push(file), expect.fail);
  onTestFinished(() => watch.use([]));
  watch.use([folder]);
  write(folder, { "a.json": [] });
  watch.use([folder]);
  await expect.poll(() => noticed).toContain(`${folder}/a.json`);
});
