import { isXmlType } from "../../http/media-type.js";
import { toText } from "../../json/print.js";
import type { MockRequest } from "../../match/request.js";
import type { ValueCondition } from "../../model/condition.js";
import type { Contract } from "../../model/contract.js";
import type { Mismatch } from "../../model/mismatch.js";
import { encodeText } from "../../openapi/encode.js";
import type { Parameter } from "../../openapi/operation.js";
import { describeOperation } from "../../openapi/operations.js";
import { PATH_PARAMETER } from "../../openapi/path-template.js";
import { missingCredentials } from "../../openapi/security.js";
import { parameterMismatches, pathValueMismatches, pathValuesOf } from "../../openapi/validate.js";
import { variableUsage } from "../../run/step.js";
import type { Simulator } from "../../simulate/simulator.js";
import { type Finding, findingAt } from "../finding.js";
import type { OperationMatch } from "./operation-index.js";
import { bodyMismatches, hasConditionOn, inContract, renderAllReplies, uploadTypeMismatches } from "./request.js";
import { checkResponse } from "./response.js";

/** Validates one contract's request and responses against one operation of the provider's document. */
export class OperationCheck {
  readonly #pathValues: Map<string, string>;

  constructor(
    readonly simulator: Simulator,
    readonly contract: Contract,
    readonly match: OperationMatch,
    readonly request: MockRequest,
  ) {
    this.#pathValues = new Map(match.values ?? pathValuesOf(match.operation, request.segmentedPath));
  }

  /**
   * Drops the mismatches caused by a value that mocoz generated for a variable with no example. They are not the
   * contract's fault.
   */
  #withoutGeneratedValues<M extends Mismatch>(mismatches: M[]): M[] {
    const { contract, simulator } = this;
    if (mismatches.length === 0) return mismatches;
    const { required, optional, captures } = variableUsage(contract, simulator.variables, (name) =>
      simulator.given.has(name),
    );
    const generated = [...required, ...optional, ...captures]
      .filter((name) => simulator.examples.written(name, contract) === undefined)
      .map((name) => toText(simulator.examples.value(name, contract)));
    return mismatches.filter(
      ({ actual }) => typeof actual !== "string" || !generated.some((text) => actual.includes(text)),
    );
  }

  /**
   * Whether the contract has a pattern for this parameter that also matches a valid value. An invalid example generated
   * from that pattern is then not the contract's fault.
   */
  #acceptsValidValue(parameter: Parameter): boolean {
    const { contract, match, simulator } = this;
    const { name, in: location } = parameter;
    const field = location === "path" ? "uri" : location;
    const tests = [...contract.request, ...contract.verify.request].filter(
      (each): each is ValueCondition =>
        each.kind === "value" &&
        each.field === field &&
        (field === "uri" || each.name.toLowerCase() === name.toLowerCase()),
    );
    const [test] = tests;
    const isWritten = [...simulator.valuesFor(contract).values()].some(
      (value) => toText(value) === this.#pathValues.get(name),
    );
    if (!test || isWritten || tests.some(({ operator }) => operator === "eq")) return false;
    const sample = encodeText(name, match.operation.schemas.request.sample(parameter), parameter);
    const path = match.operation.path.replace(PATH_PARAMETER, (_, key: string) =>
      key === name ? sample : (this.#pathValues.get(key) ?? ""),
    );
    const operand = field === "uri" ? match.base + path : sample;
    const other = simulator.requestWith(contract, [{ ...test, operator: "eq", operand }]);
    return other !== undefined;
  }

  #checkRequest(): Mismatch[] {
    const { contract, match, request } = this;
    const { operation } = match;
    const faults = operation.read().parameters.flatMap((parameter) => {
      const found =
        parameter.in === "path"
          ? pathValueMismatches(
              operation,
              [...this.#pathValues].filter(([name]) => name === parameter.name),
            )
          : parameterMismatches(operation, parameter, request);
      return found.length > 0 && this.#acceptsValidValue(parameter) ? [] : found;
    });
    const inBody = bodyMismatches(operation, request, hasConditionOn(contract, "header", "content-type"));
    return this.#withoutGeneratedValues([
      ...faults,
      ...inBody,
      ...uploadTypeMismatches(operation, contract, request),
    ]).map((mismatch) => inContract(mismatch, contract));
  }

  findings(): Finding[] {
    const { contract, match, request, simulator } = this;
    const name = describeOperation(match.operation);
    const finding = (severity: Finding["severity"], message: string, mismatches: Mismatch[]): Finding[] =>
      mismatches.length > 0 ? [{ severity, message, mismatches, contract, position: contract.at.position() }] : [];
    const replies = renderAllReplies(simulator, contract, request);
    const expectsRejection = replies.length > 0 && replies.every(({ status }) => status >= 400 && status < 500);
    const results = replies.map((reply) => checkResponse(match.operation, contract, reply));
    const issues = results
      .flatMap((result) => result.issues)
      .flatMap((issue) =>
        issue.undeclaredPath || issue.severity === "warning" ? issue : this.#withoutGeneratedValues([issue]),
      );
    const unchecked = [
      ...(request.body.length > 0 && isXmlType(request.header("content-type")) ? ["request"] : []),
      ...(results.some((result) => result.unchecked) ? ["answer"] : []),
    ].join(" and ");
    const credentials = expectsRejection ? undefined : missingCredentials(match.operation.read(), request, true);
    const note = `The content of its ${unchecked} is not checked, since ${name} has no schema of JSON or plain text for it.`;
    return [
      ...finding("error", `${name} refuses this request.`, expectsRejection ? [] : this.#checkRequest()),
      ...finding(
        "error",
        `${name} does not give this answer.`,
        issues.filter(({ severity }) => severity === "error"),
      ),
      ...finding(
        "warning",
        `This contract counts on more than ${name} promises.`,
        issues.filter(({ severity }) => severity === "warning"),
      ),
      ...(credentials
        ? [findingAt(contract, "warning", `This request lacks what ${name} demands: ${credentials}.`)]
        : []),
      ...(match.values
        ? [findingAt(contract, "note", `It is taken for ${name}, with a slash inside a path parameter.`)]
        : []),
      ...(unchecked ? [findingAt(contract, "note", note)] : []),
    ];
  }
}
