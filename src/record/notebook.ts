import fs from "node:fs";
import path from "node:path";
import type { ContractDefinition, RequestDefinition } from "../contract/definition.js";
import { prettyJson, sortedJson } from "../contract/json/print.js";
import { fromPlain } from "../contract/json/value.js";
import { placeInCode } from "../contract/place.js";
import { Variables } from "../contract/variables.js";
import { readRequest } from "../formats/moco/request.js";
import { statOf, writeAtomically } from "../load/files.js";
import { compileConditions } from "../match/conditions.js";
import { Ids, singular } from "./ids.js";
import { type Recorded, tidyContract } from "./tidy.js";

/** Tells apart exchanges that one contract would answer, such as a GET before and after a DELETE. */
const REPEAT_HEADER = "X-Mocoz-Repeat";
const VERBS: Record<string, string> = {
  GET: "read",
  POST: "create",
  PUT: "replace",
  PATCH: "update",
  DELETE: "delete",
};

const isName = (segment: string): boolean => /^\p{L}[\p{L}_.-]*$/u.test(segment) && segment !== "api";
const slug = (text: string): string => text.toLowerCase().replace(/[^\p{L}\d]+/gu, "_");

function describe({ request: { method, path: uri }, status }: Recorded): string {
  const segments = uri.split("/").filter(Boolean);
  const nouns = segments.flatMap((segment, index) => {
    const isOne =
      index < segments.length - 1
        ? !isName(segments[index + 1] ?? "") && !/^v\d+$/.test(segments[index + 1] ?? "")
        : status === 201;
    return isName(segment) ? [slug(isOne ? singular(segment) : segment)] : [];
  });
  const verb = method === "POST" && status !== 201 ? "post" : (VERBS[method] ?? method.toLowerCase());
  return `${status < 400 ? "can" : "cannot"}_${verb}_${nouns.join("_") || "root"}${status < 400 ? "" : `_${status}`}`;
}

const withHeader = (request: RequestDefinition | undefined, value: string | { exist: string }): RequestDefinition => ({
  ...request,
  headers: { [REPEAT_HEADER]: value, ...request?.headers },
});

/** The contracts of a recording, one file for each resource. A file is written whole after each exchange. */
export class Notebook {
  readonly #ids: Ids;
  readonly #files = new Map<string, { path: string; contracts: ContractDefinition[] }>();
  readonly #seen = new Set<string>();
  readonly #descriptions = new Map<string, number>();
  /** Contracts that must let a repeat of their request pass. */
  readonly #repeated = new Set<ContractDefinition>();
  readonly #names = new Set<string>();

  constructor(
    readonly folder: string,
    baseUrl: string,
  ) {
    this.#ids = new Ids(baseUrl);
  }

  get written(): string[] {
    return Array.from(this.#files.values(), (file) => file.path);
  }

  #fileFor(uri: string): { path: string; contracts: ContractDefinition[] } {
    const resource = slug(uri.split("/").find(isName) ?? "root")
      .replaceAll("_", "-")
      .slice(0, 100);
    let file = this.#files.get(resource);
    for (let copy = 1; !file; copy++) {
      const name = path.join(this.folder, `${resource}${copy > 1 ? `-${copy}` : ""}.json`);
      if (statOf(name)) continue;
      fs.mkdirSync(this.folder, { recursive: true });
      fs.writeFileSync(name, "[]\n", { flag: "wx" });
      file = { path: name, contracts: [] };
      this.#files.set(resource, file);
    }
    return file;
  }

  /** Gives the new contract's description, or undefined for an exchange that says nothing new. */
  add(recorded: Recorded): string | undefined {
    const { request, status } = recorded;
    const body = fromPlain(
      this.#ids.apply(fromPlain(tidyContract(recorded)) as ContractDefinition, request.path),
    ) as ContractDefinition;
    const key = sortedJson(fromPlain(body));
    if (/^(GET|HEAD|OPTIONS)$/.test(request.method) && this.#seen.has(key)) return undefined;
    this.#seen.add(key);
    for (const name of Object.keys(body.vars ?? {})) this.#names.add(name);
    const stem = describe(recorded);
    const count = (this.#descriptions.get(stem) ?? 0) + 1;
    this.#descriptions.set(stem, count);
    const description = count > 1 ? `${stem}_${count}` : stem;
    const contract = { description, ...body };

    const { path: file, contracts } = this.#fileFor(request.path);
    const variables = new Variables([], { given: this.#names });
    const answers = (earlier: ContractDefinition): boolean =>
      compileConditions(
        readRequest(earlier.request ?? {}, placeInCode(file, 1), { folders: { roots: [] } }),
        variables,
      ).test(request);
    const rivals = contracts.filter(answers);
    const asked = sortedJson(fromPlain(contract.request));
    const isNarrower =
      rivals.every((rival) => sortedJson(fromPlain(rival.request)) !== asked) && variables.namesIn(asked).length === 0;
    // A narrower request that changed nothing can simply come first. Any other keeps its place in time.
    const goesFirst = rivals[0] !== undefined && isNarrower && (status === 401 || status === 403 || status === 404);
    if (rivals.length > 0 && !goesFirst) contract.request = withHeader(contract.request, String(contracts.length + 1));
    contracts.splice(goesFirst ? contracts.indexOf(rivals[0] as ContractDefinition) : contracts.length, 0, contract);
    for (const rival of goesFirst ? [] : rivals) this.#repeated.add(rival);
    const output = contracts.map((each) =>
      this.#repeated.has(each) ? { ...each, request: withHeader(each.request, { exist: "false" }) } : each,
    );
    writeAtomically(file, `${prettyJson(fromPlain(output))}\n`);
    return description;
  }
}
