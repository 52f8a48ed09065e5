import { headerValues, pairsToRecord, recordToPairs } from "../../../http/text.js";
import { isUserWritten } from "../../../load/container.js";
import type { ContractSuite } from "../../../run/contract-suite.js";
import { type RunPlan, selectShard } from "../../../run/plan.js";
import { errorMessage, UsageError } from "../../../util/errors.js";
import type { VerifyOptions } from "../../../verify/options.js";
import type { Invocation } from "../../invocation.js";

export function verifyOptions(invocation: Invocation): VerifyOptions {
  const { states, beforeRequest, properties, globPattern, executor, headers = {} } = invocation.config;
  const given = invocation.pairs("header", ":");
  return {
    ...invocation.loadOptions,
    ...{ states, beforeRequest, properties, globPattern, executor },
    necessity: invocation.isOn("necessity"),
    timeout: invocation.duration("timeout", 1),
    variables: invocation.variables,
    headers: pairsToRecord(
      [...recordToPairs(headers).filter(([name]) => headerValues(given, name).length === 0), ...given],
      String,
    ),
    stateUrl: invocation.text("state-url"),
    insecure: invocation.isOn("insecure"),
    ca: invocation.text("ca"),
    clientCert: invocation.text("client-cert"),
    clientKey: invocation.text("client-key"),
    clientCertPassword: invocation.text("client-cert-password"),
  };
}

export function planFromFlags(invocation: Invocation, suite: ContractSuite): RunPlan {
  const grep = invocation.text("grep");
  const shard = invocation.text("shard");
  let pattern: RegExp;
  try {
    pattern = new RegExp(grep ?? "");
  } catch (error) {
    throw new UsageError(`--grep takes a regular expression. ${errorMessage(error)}`);
  }
  const plan = suite.plan(
    suite.contracts.filter((contract) => isUserWritten(contract) && pattern.test(contract.description)),
  );
  if (shard === undefined) return plan;
  const [index = 0, count = 0] = /^\d+\/\d+$/.test(shard) ? shard.split("/").map(Number) : [];
  if (index < 1 || index > count)
    throw new UsageError(`--shard takes I/N, such as 2/4, with I from 1 to N, not "${shard}".`);
  if (index > plan.groups.length)
    console.error(
      `mocoz: the contracts form only ${plan.groups.length} independent groups, so shard ${shard} is empty.`,
    );
  return selectShard(plan, index, count);
}
