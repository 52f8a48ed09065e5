import type { ResponsePartOf } from "../../model/contract.js";
import type { PartKind } from "../kind.js";
import { applyProxy } from "../proxy.js";
import { inspectText } from "../text.js";

export const proxy: PartKind<ResponsePartOf<"proxy">> = {
  serve: ({ forward, at }, { reply, scope }, { proxyContext }) => applyProxy(reply, forward, scope, proxyContext, at),
  unverifiable: "a proxy answers with whatever its target does",
  defects({ forward: { target, headers = [] } }, inspection) {
    for (const text of ["url" in target ? target.url : undefined, ...headers.map(({ value }) => value)])
      inspectText(text, inspection);
  },
};
