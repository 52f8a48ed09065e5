import { routeName } from "../../formats/moco/contract/exchange.js";
import { writeContract } from "../../formats/moco/write.js";
import { prettyJson } from "../../json/print.js";
import { fromPlain } from "../../json/value.js";
import { describeMismatch } from "../../model/mismatch.js";
import { draftRequest } from "../draft-contract.js";
import type { MockEngine } from "../engine.js";
import type { JournalRecord } from "../journal.js";
import type { MockRoute } from "../mock-route.js";
import type { ContractDetail, ContractSummary, RequestView } from "./api-types.js";
import { isDue, listRules, listWarnings } from "./insight.js";

const MAX_BODY_CHARS = 16_384;

export const unlessEmpty = <T>(list: T[]): T[] | undefined => (list.length > 0 ? list : undefined);

export function contractSummary(route: MockRoute, engine: MockEngine): ContractSummary {
  const { id, contract, enabled, hits, pin, fault, statuses } = route;
  const { file, line } = contract.at.position();
  const given = contract.verify.given.map(({ name }) => name);
  return {
    id,
    description: contract.description,
    route: routeName(contract.request),
    file,
    line,
    enabled,
    hits,
    given,
    responses: statuses,
    pinned: pin ?? null,
    fault,
    after: unlessEmpty(contract.after.map(({ description }) => description)),
    scenario: contract.scenario,
    due: isDue(contract, engine),
    ruleCount: listRules(contract).length || undefined,
    warnings: unlessEmpty(listWarnings(contract)),
  };
}

export const contractDetail = (route: MockRoute, engine: MockEngine): ContractDetail => ({
  ...contractSummary(route, engine),
  rules: listRules(route.contract),
  source: prettyJson(fromPlain([writeContract(route.contract)]), "")
    .slice(4, -2)
    .replaceAll("\n  ", "\n"),
});

export function requestView(entry: JournalRecord, engine: MockEngine): RequestView {
  const { id, time, request, route, outcome, status, error, fault } = entry;
  const { method, target, headers } = request;
  const view: RequestView = {
    id,
    time: new Date(time).toISOString(),
    method,
    url: target,
    headers: headers.map(([name, value]) => [name, value]),
    body: request.bytes ? request.text.slice(0, MAX_BODY_CHARS) : "",
    status,
    outcome,
    error,
    fault,
    contract: route && { id: route.id, description: route.contract.description },
  };
  if (outcome === "unmatched") {
    view.nearMisses = engine.nearest(request).map((miss) => ({
      ...contractSummary(miss.route, engine),
      mismatches: miss.mismatches
        .slice(0, 20)
        .map((mismatch) => ({ path: mismatch.path, message: describeMismatch(mismatch) })),
    }));
    view.asContract = prettyJson(
      fromPlain({
        description: `${method} ${request.path}`,
        request: draftRequest(request),
        response: { status: 200 },
      }),
    );
  }
  request.clearCache();
  return view;
}
