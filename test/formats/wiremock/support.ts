import { serve } from "mocoz";
import { onTestFinished } from "vitest";
import { project } from "../../support/project.js";

/** A mock of WireMock mappings, in a folder as WireMock lays it out. */
export async function stubbed(mappings, { files, ...options } = {}) {
  const cwd = project({ "stubs/mappings/all.json": { mappings: [mappings].flat() }, ...files });
  const mock = await serve("stubs", { cwd, ...options });
  onTestFinished(() => mock.close());
  return Object.assign(mock, { cwd });
}

/** A request whose parts are `[disposition, content, type]`. */
export function multipart(...parts) {
  const part = ([disposition, content, type]) =>
    `--B\r\nContent-Disposition: form-data; ${disposition}\r\n${type ? `Content-Type: ${type}\r\n` : ""}\r\n${content}\r\n`;
  return {
    headers: { "Content-Type": "multipart/form-data; boundary=B" },
    body: `${parts.map(part).join("")}--B--\r\n`,
  };
}
