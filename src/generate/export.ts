import path from "node:path";
import type { ExampleMessage, ExportedContract } from "../formats/converter.js";
import type { FileNamer } from "../formats/moco/key-table.js";
import { writeContract } from "../formats/moco/write.js";
import type { Json } from "../json/value.js";
import { locateFile, readFileAt, withSlashes } from "../load/files.js";
import { fillConditions } from "../match/conditions.js";
import type { Contract } from "../model/contract.js";
import { STATE_HEADER } from "../model/state-header.js";
import { convertToTypeOf, isAddressVariable, type VariableFiller, type VariableLookup } from "../model/variables.js";
import { allParts, withInlineQueries } from "../model/walk.js";
import { fillParts, partKindOf } from "../respond/parts.js";
import { replyBytes, replyHeaders } from "../respond/reply.js";
import { VariableExamples } from "../respond/scope.js";
import { variableUsage } from "../run/step.js";
import { Simulator } from "../simulate/simulator.js";
import { MocozError } from "../util/errors.js";

/** `{host}` and `{port}` are not filled, because each format has its own way to write the server's address. */
const ADDRESS = new Map<string, Json>([
  ["host", "{host}"],
  ["port", "{port}"],
]);

/** Returns the contract with each variable replaced by its example. */
function fillExamples(contract: Contract, examples: VariableExamples): Contract {
  const { variables } = examples;
  const lookup: VariableLookup = (name) => examples.value(name, contract);
  const typed: VariableLookup = (name) =>
    convertToTypeOf(examples.written(name, contract), lookup(name)) ?? lookup(name);
  const filler: VariableFiller = {
    text: (text, place, escapeValue) => variables.fill(text, lookup, place, escapeValue),
    json: (value) => variables.fillJson(value, lookup, typed),
  };
  return {
    ...contract,
    vars: undefined,
    request: fillConditions(contract.request, filler),
    response: fillParts(contract.response, filler),
    verify: { ...contract.verify, request: fillConditions(contract.verify.request, filler) },
  };
}

function exportExample(
  contract: Contract,
  simulator: Simulator,
  examples: VariableExamples,
): ExportedContract["example"] {
  if (contract.message) return { unavailable: "it is a message" };
  const live = allParts(contract.response).find((part) => partKindOf(part).unverifiable)?.kind;
  const kind =
    live ?? (contract.websocket ? "websocket" : contract.request.find((each) => each.kind === "mount")?.kind);
  if (kind !== undefined || contract.role === "blank")
    return { unavailable: kind ? `"${kind}" needs a running mock` : "it has no request and no response" };
  try {
    const request = simulator.exampleRequest(contract);
    const headers = request.headers.filter(
      ([name, value]) => !/^content-length$/i.test(name) && name !== STATE_HEADER && value !== "localhost:12306",
    );
    return {
      request: {
        method: request.method,
        path: request.path,
        queries: request.queries.map(([n, v]) => [n, v]),
        headers: headers.map(([n, v]) => [n, v]),
        body: request.body.length > 0 ? request.body : undefined,
      },
      responses: simulator.replies([contract], request, examples).map((reply) => ({
        status: contract.role === "guard" && !contract.hasResponse ? 400 : reply.status,
        headers: replyHeaders(reply).map(([name, value]) => [name, value]),
        body: reply.body && replyBytes(reply),
      })),
    };
  } catch (error) {
    if (error instanceof MocozError) return { unavailable: error.message };
    throw error;
  }
}

function exportMessage(
  contract: Contract,
  simulator: Simulator,
  examples: VariableExamples,
): ExampleMessage | undefined {
  try {
    const [reply] = simulator.replies([contract], simulator.exampleRequest(contract), examples);
    return (
      reply && {
        headers: replyHeaders(reply).map(([name, value]) => [name, value]),
        body: reply.body && replyBytes(reply),
      }
    );
  } catch (error) {
    if (error instanceof MocozError) return undefined;
    throw error;
  }
}

/**
 * Returns the contracts in the form that converters and stub generators receive. File names are relative to the working
 * folder, as in Moco.
 */
export function exportContracts(contracts: readonly Contract[], cwd: string): ExportedContract[] {
  const simulator = new Simulator(contracts);
  const examples = new VariableExamples(contracts, simulator.variables, ADDRESS);
  const nameFile: FileNamer = (file) => withSlashes(path.relative(cwd, locateFile(file))) || ".";
  return contracts.map((contract) => {
    const { required, optional, captures } = variableUsage(contract, simulator.variables, () => false);
    const names = [...required, ...optional, ...captures].filter((name) => !isAddressVariable(name));
    let example: ExportedContract["example"] | undefined;
    return {
      description: contract.description,
      enabled: contract.enabled && contract.request.every(({ kind }) => kind !== "broken"),
      definition: writeContract(contract, nameFile),
      filled: writeContract(
        withInlineQueries(fillExamples(contract, examples), ({ text }) => text),
        nameFile,
      ),
      variables: [...new Set(names)],
      captures,
      get example() {
        example ??= exportExample(contract, simulator, examples);
        return example;
      },
      get exampleMessage() {
        return contract.message && exportMessage(contract, simulator, examples);
      },
      readFile: (name) => readFileAt(path.resolve(cwd, name), name),
    };
  });
}
