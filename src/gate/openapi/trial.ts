import { asText } from "../../formats/openapi/contracts/styles.js";
import { TEMPLATE } from "../../formats/openapi/contracts/uri.js";
import type { Parameter } from "../../formats/openapi/document/operation.js";
import { isXmlType } from "../../http/media-type.js";
import { textOf } from "../../json/print.js";
import type { MockRequest } from "../../match/request.js";
import type { Mismatch } from "../../model/mismatch.js";
import type { Contract, ValueCondition } from "../../model/model.js";
import type { Rehearsal } from "../../verify/rehearsal.js";
import { usageOf } from "../../verify/usage.js";
import type { Finding } from "../finding.js";
import { holdAnswer } from "./answer.js";
import { type Api, type Hit, nameOf } from "./api.js";
import { repliesOf, speaksOf } from "./exchanges.js";
import { bodyFaults, parameterFaults } from "./request.js";

/** Validates one contract's request and responses against one operation of the provider's document. */
export class Trial {
  constructor(
    readonly api: Api,
    readonly rehearsal: Rehearsal,
    readonly contract: Contract,
    readonly hit: Hit,
  ) {}

  /**
   * Drops the mismatches caused by a value that mocoz generated for a variable with no example. They are not the
   * contract's fault.
   */
  #written<M extends Mismatch>(mismatches: M[]): M[] {
    const { contract, rehearsal } = this;
    if (mismatches.length === 0) return mismatches;
    const { needs, likes, captures } = usageOf(contract, rehearsal.variables, (name) => rehearsal.given.has(name));
    const madeUp = [...needs, ...likes, ...captures]
      .filter((name) => rehearsal.examples.written(name, contract) === undefined)
      .map((name) => textOf(rehearsal.examples.value(name, contract)));
    return mismatches.filter(
      ({ actual }) => typeof actual !== "string" || !madeUp.some((text) => actual.includes(text)),
    );
  }

  /**
   * Whether the contract has a pattern for this parameter that also matches a valid value. An invalid example generated
   * from that pattern is then not the contract's fault.
   */
  #isOpen(parameter: Parameter): boolean {
    const { api, contract, hit, rehearsal } = this;
    const { name, in: location } = parameter;
    const field = location === "path" ? "uri" : location;
    const tests = [...contract.request, ...contract.verify.request].filter(
      (each): each is ValueCondition =>
        each.kind === "value" &&
        each.field === field &&
        (field === "uri" || each.name.toLowerCase() === name.toLowerCase()),
    );
    const [test] = tests;
    const isWritten = [...rehearsal.valuesFor(contract).values()].some(
      (value) => textOf(value) === hit.values.get(name),
    );
    if (!test || isWritten || tests.some(({ operator }) => operator === "eq")) return false;
    const sample = asText(name, api.sides.request.sample(parameter), parameter);
    const path = hit.operation.path.replace(TEMPLATE, (_, key: string) =>
      key === name ? sample : (hit.values.get(key) ?? ""),
    );
    const operand = field === "uri" ? hit.base + path : sample;
    const other = rehearsal.requestWith(contract, [{ ...test, operator: "eq", operand }]);
    return other !== undefined;
  }

  #refusals(request: MockRequest): Mismatch[] {
    const { api, contract, hit } = this;
    const { parameters, body } = api.exchangeOf(hit.operation);
    const at = contract.at.child("request");
    const faults = parameters.flatMap((parameter) => {
      const found = parameterFaults(api.sides.request, parameter, request, hit, at);
      return found.length > 0 && this.#isOpen(parameter) ? [] : found;
    });
    return this.#written([
      ...faults,
      ...bodyFaults(api.sides.request, body, request, at, speaksOf(contract, "header", "content-type")),
    ]);
  }

  findings(request: MockRequest): Finding[] {
    const { api, contract, hit, rehearsal } = this;
    const name = nameOf(hit.operation);
    const finding = (severity: Finding["severity"], message: string, mismatches: Mismatch[]): Finding[] =>
      mismatches.length > 0 ? [{ severity, message, mismatches, contract, position: contract.at.position() }] : [];
    const replies = repliesOf(rehearsal, contract, request);
    const expectsRefusal = replies.length > 0 && replies.every(({ status }) => status >= 400 && status < 500);
    const verdicts = replies.map((reply) =>
      holdAnswer(api.sides.response, api.exchangeOf(hit.operation).responses, contract, reply),
    );
    const remarks = this.#written(verdicts.flatMap((verdict) => verdict.remarks));
    const unchecked = [
      ...(request.body.length > 0 && isXmlType(request.header("content-type")) ? ["request"] : []),
      ...(verdicts.some((verdict) => verdict.unchecked) ? ["answer"] : []),
    ].join(" and ");
    const note = `The content of its ${unchecked} is not checked, since ${name} has no schema of JSON or plain text for it.`;
    return [
      ...finding("error", `${name} refuses this request.`, expectsRefusal ? [] : this.#refusals(request)),
      ...finding(
        "error",
        `${name} does not give this answer.`,
        remarks.filter(({ severity }) => severity === "error"),
      ),
      ...finding(
        "warning",
        `This contract counts on more than ${name} promises.`,
        remarks.filter(({ severity }) => severity === "warning"),
      ),
      ...(unchecked ? [{ severity: "note" as const, message: note, contract, position: contract.at.position() }] : []),
    ];
  }
}
