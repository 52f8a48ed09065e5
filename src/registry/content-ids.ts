import fs from "node:fs";
import path from "node:path";
import { writeContract } from "../formats/moco/write.js";
import { toWitnessRequest } from "../gate/witness.js";
import { canonicalJson, printJson } from "../json/print.js";
import { fromPlain } from "../json/value.js";
import { withoutLayout } from "../languages/graphql/parse.js";
import { isUserWritten } from "../load/container.js";
import { candidatePaths, isInside, listFolder, readFileRef, unlessMissing } from "../load/files.js";
import { isLiteral } from "../match/conditions.js";
import type { Contract } from "../model/contract.js";
import type { FileRef } from "../model/file-ref.js";
import { isInFlow } from "../model/flow.js";
import { isWebhook } from "../model/message.js";
import { allConditions, referencedFiles, withInlineQueries } from "../model/walk.js";
import { operationOrigin } from "../openapi/origin.js";
import { responseSequence } from "../respond/parts.js";
import type { ContractSuite } from "../run/contract-suite.js";
import type { PlanStep } from "../run/step.js";
import type { Simulator } from "../simulate/simulator.js";
import { toArray } from "../util/collections.js";
import { MocozError } from "../util/errors.js";
import { passingResponses } from "./passing-responses.js";
import { hashText } from "./records.js";

const hashData = (data: unknown): string => hashText(canonicalJson(fromPlain(data), printJson));

/** The files whose names start with the fixed part of a templated name. */
export function filesWithPrefix({ name, folders }: FileRef): string[] {
  // With no fixed part at all, the first root would give the whole working folder.
  const roots = name === "" ? folders.roots.slice(1) : folders.roots;
  const isFolder = name === "" || /[/\\]$/.test(name);
  const found = candidatePaths({ name, folders: { roots } }).flatMap((start) =>
    listFolder(isFolder ? start : path.dirname(start)).files.filter((file) => file.startsWith(start)),
  );
  return [...new Set(found)].filter((file) => folders.boundary === undefined || isInside(folders.boundary, file));
}

/** Names a file by its content. The extension stays, because it decides the content type. */
export function nameByContent(file: Omit<FileRef, "at">): string {
  const bytes = unlessMissing(() => readFileRef(file));
  return bytes ? hashText(bytes) + path.extname(file.name) : "missing";
}

const templatedFiles = (contract: Contract): string[] =>
  referencedFiles(contract)
    .flatMap(({ use, file }) => (use === "prefix" ? filesWithPrefix(file) : []))
    .map((file) => `${path.basename(file)} ${hashText(fs.readFileSync(file))}`);

/** Everything that an OpenAPI operation lets a provider answer, which is more than its written contract says. */
function declaredDemands(contract: Contract): unknown {
  const values = operationOrigin(contract)?.operation.schemas.response;
  return passingResponses(contract)?.map((each) => [
    { ...writeContract(each.contract), description: undefined },
    each.headers.map((header) => [header.name, values?.schemaOf(header)]),
  ]);
}

/** One contract of a set, with the hashes that identify it in any set. */
export interface IdentifiedContract {
  contract: Contract;
  step: PlanStep;
  /** The contracts that must run before it. */
  leadUp: IdentifiedContract[];
  /** Covers what is sent and what is demanded, with the provider states and the lead-up. */
  id: string;
  /** The same without what is demanded. Contracts that share it send the same request in the same situation. */
  requestId: string;
}

/** The request that `verify` sends, if an earlier contract makes it send another than the contract's own example. */
function displacedRequest(contract: Contract, simulator: Simulator): unknown {
  if (isInFlow(contract) || contract.verify.request.length > 0 || contract.request.every(isLiteral)) return undefined;
  try {
    const { example } = simulator.searchFor(contract);
    if (!example || simulator.answering(example).includes(simulator.routeOf(contract))) return undefined;
    return toWitnessRequest(simulator.exampleRequest(contract));
  } catch (error) {
    if (error instanceof MocozError) return undefined;
    throw error;
  }
}

function identify(step: PlanStep, before: [string, IdentifiedContract][], simulator: Simulator): IdentifiedContract {
  const { contract, usage } = step;
  const { description, vars, after, scenario, on, request, response, message, verify, ...others } = writeContract(
    withInlineQueries(contract, withoutLayout),
    nameByContent,
  );
  const { given, request: overrides, capture, skip, ...demands } = verify ?? {};
  const examples = (names: readonly string[]): unknown[] =>
    [...new Set(names)].sort().map((name) => [name, simulator.examples.written(name, contract)]);
  const method = typeof request?.method === "string" ? request.method.toUpperCase() : request?.method;
  const sent = {
    ...others,
    // The provider is asked for a message by its description, and its function gets all the contract's variables.
    message: message && { description: contract.description, vars, channel: message.channel, action: message.action },
    isWebhook: isWebhook(contract) || undefined,
    request: { ...request, method },
    overrides,
    given,
    decoded: allConditions(contract.request).flatMap((each) => (each.kind === "decoded" ? each.decoded.key() : [])),
    displaced: step.skip === undefined ? displacedRequest(contract, simulator) : undefined,
    variables: examples([...usage.required, ...usage.optional]),
    repeats: responseSequence(contract.response).length,
  };
  const demanded = {
    response: { ...response, status: response?.status ?? 200, latency: undefined },
    message,
    ...demands,
    capture,
    captured: examples(usage.captures),
    files: templatedFiles(contract),
    declared: step.skip === undefined ? declaredDemands(contract) : undefined,
  };
  // What a later request sends depends on where an earlier contract captures its values.
  const effectOf = ({ requestId, step: { contract: earlier, usage } }: IdentifiedContract): unknown => {
    const written = usage.captures.length > 0 ? writeContract(earlier, nameByContent) : {};
    const isFromHeaders = usage.captures.length > earlier.verify.capture.length;
    const byPosition = earlier.verify.capture.some((each) => each.path.includes("["));
    return [
      requestId,
      written.verify?.capture,
      isFromHeaders && [written.response, written.message],
      byPosition && written,
    ];
  };
  return {
    contract,
    step,
    leadUp: before.map(([, earlier]) => earlier),
    id: hashData([sent, demanded, before.map(([link, { id }]) => [link, id])]),
    requestId: hashData([sent, before.map(([link, earlier]) => [link, effectOf(earlier)])]),
  };
}

/** For each step in the order of a run: the steps that lead up to it, each with the kind of link. */
export function leadUpLinks(suite: ContractSuite): Map<PlanStep, [link: string, earlier: PlanStep][]> {
  const lastNamed = new Map<string, PlanStep>();
  const linksOf = (step: PlanStep): [string, PlanStep][] => {
    const { contract, variableSources, prerequisites, previous, idSources } = step;
    // Contracts that share a description are the steps of one test, unless provider states tell them apart.
    const isStep = contract.named && contract.verify.given.length === 0 && step.skip === undefined;
    const namesake = isStep ? lastNamed.get(contract.description) : undefined;
    if (isStep) lastNamed.set(contract.description, step);
    const linked = (link: string, steps: PlanStep | PlanStep[] | undefined): [string, PlanStep][] =>
      toArray(steps).map((earlier) => [link, earlier]);
    return [
      ...[...variableSources.keys()].sort().flatMap((name) => linked(`{${name}}`, variableSources.get(name))),
      ...linked("after", prerequisites),
      ...idSources.flatMap(({ source, link }) => linked(`id ${link.parameter.name}`, source)),
      ...linked("scenario", previous),
      ...linked("description", namesake),
    ];
  };
  return new Map(suite.plan(suite.contracts.filter(isUserWritten)).steps.map((step) => [step, linksOf(step)]));
}

/** Identifies each contract by its content. Its description, its file and its layout do not count. */
export function identifyContracts(simulator: Simulator): IdentifiedContract[] {
  const identified = new Map<Contract, IdentifiedContract>();
  for (const [step, links] of leadUpLinks(simulator)) {
    const before = links.flatMap(([link, earlier]): [string, IdentifiedContract][] => {
      const found = identified.get(earlier.contract);
      return found ? [[link, found]] : [];
    });
    identified.set(step.contract, identify(step, before, simulator));
  }
  return simulator.contracts.flatMap((contract) => identified.get(contract) ?? []);
}
