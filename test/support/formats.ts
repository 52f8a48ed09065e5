import { ContractContainer, serve } from "mocoz";
import { onTestFinished } from "vitest";
import { project } from "./project.js";
import { call } from "./servers.js";

export const post = (body, headers) => ({ method: "POST", body, headers });
export const statuses = (url, requests) => Promise.all(requests.map(async (args) => (await call(url, ...args)).status));
export const loading = (content) => () => new ContractContainer("c.json", { cwd: project({ "c.json": content }) });

export async function served(files, sources) {
  const mock = await serve(sources, { cwd: project(files) });
  onTestFinished(() => mock.close());
  return mock;
}
