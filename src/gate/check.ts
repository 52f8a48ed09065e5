import { MocozError, NotVerifiedError } from "../contract/errors.js";
import { sortedJson } from "../contract/json/print.js";
import { fromPlain } from "../contract/json/value.js";
import type { Contract } from "../contract/model.js";
import { requestKey } from "../formats/moco/request.js";
import { writeContract } from "../formats/moco/write.js";
import { isWritten } from "../load/container.js";
import type { ContractSet } from "../load/load.js";
import type { MockRequest } from "../match/request.js";
import { lint, verifyingDefects } from "../respond/inspect.js";
import type { Reply } from "../respond/reply.js";
import { DEFAULT_TIMEOUT_MS, type VerifyOptions } from "../verify/options.js";
import { judgeReplies, Rehearsal } from "../verify/rehearsal.js";
import type { Step } from "../verify/step.js";
import { whyExempt } from "../verify/unverifiable.js";
import type { Finding } from "./finding.js";
import { duplicateKeys, missingFiles } from "./lints.js";

const finding = (
  severity: Finding["severity"],
  contract: Contract,
  message: string,
  more: Partial<Finding> = {},
): Finding => ({ severity, message, position: contract.at.position(), ...more });

const responseKey = (contract: Contract): string =>
  sortedJson(fromPlain({ ...writeContract(contract), description: null, request: null }));

function shadowed(contract: Contract, earlier: Contract, request: MockRequest): Finding {
  const isSameRequest = requestKey(contract.request) === requestKey(earlier.request);
  if (isSameRequest && responseKey(contract) === responseKey(earlier))
    return finding("warning", contract, `This is an exact duplicate of ${earlier.description} (${earlier.at}).`, {
      other: earlier,
    });
  const advice = isSameRequest
    ? 'Make their requests differ, or give each a "given".'
    : "Put this one first, or make their requests differ.";
  return finding(
    "error",
    contract,
    `This contract is shadowed: ${earlier.description} (${earlier.at}) comes first and answers ${request.method} ${request.target}. ${advice}`,
    { other: earlier },
  );
}

/** Moscow writes a literal contract for the mock, with a `#`, beside the one that it verifies. */
const areTwins = (a: Contract, b: Contract): boolean =>
  [a, b].some(({ description }) => description.startsWith("#")) && requestKey(a.request) === requestKey(b.request);

const durationOf = ({ delayMs, body }: Reply): number =>
  delayMs +
  (body?.kind === "events" ? body.events.slice(0, -1).reduce((sum, event) => sum + (event.delayMs ?? 0), 0) : 0);

/** Verifies a contract against the mock's own answer, which is how `check` knows when the round trip would fail. */
function rehearse({ contract, skip }: Step, rehearsal: Rehearsal): Finding[] {
  const request = rehearsal.exampleRequest(contract);
  const answering = rehearsal.answering(request).map((route) => route.contract);
  const earlier = answering.includes(contract) ? undefined : answering[0];
  if (earlier && !areTwins(contract, earlier)) {
    // One that is not verified need only be reachable somehow.
    const isReachable =
      skip !== undefined &&
      [...rehearsal.variedRequests(contract, 14)].some((other) =>
        rehearsal.answering(other).some((route) => route.contract === contract),
      );
    return isReachable ? [] : [shadowed(contract, earlier, request)];
  }
  if (skip !== undefined) return [];
  const judges = rehearsal.judges(contract, request);
  const replies = rehearsal.replies([contract], request);
  const own = judgeReplies(judges, replies, request);
  if (own.length > 0)
    return [
      finding("error", contract, "The example does not pass this contract's own verification.", { mismatches: own }),
    ];
  const other = answering.find((each) => each !== contract);
  const mismatches = other
    ? judgeReplies(rehearsal.judges(contract, request), rehearsal.replies(answering, request), request)
    : [];
  if (other && mismatches.length > 0 && earlier)
    return [
      finding(
        "warning",
        contract,
        `The mock answers with the twin ${other.description} (${other.at}), which does not pass this contract.`,
        { mismatches, other },
      ),
    ];
  if (other && mismatches.length > 0)
    return [
      finding(
        "error",
        contract,
        `This contract is shadowed: ${other.description} (${other.at}) has no request either, and the two answer together.`,
        { mismatches, other },
      ),
    ];
  const [slowest, limit] = [Math.max(...replies.map(durationOf)), contract.verify.timeoutMs ?? DEFAULT_TIMEOUT_MS];
  return slowest >= limit
    ? [finding("warning", contract, `The mock takes ${slowest} ms, and the timeout is ${limit} ms.`)]
    : [];
}

function checkContract(step: Step, rehearsal: Rehearsal): Finding[] {
  const { contract, skip, usage, from } = step;
  const found: Finding[] = [...verifyingDefects(contract), ...missingFiles(contract), ...lint(contract)];
  const isBroken = found.some(({ severity }) => severity === "error");
  if (isBroken || contract.role === "blank") return found;
  const cannotVerify = (reason: string): Finding[] =>
    whyExempt(contract) === undefined && contract.hasResponse
      ? [finding("warning", contract, `This contract cannot be verified: ${reason}.`)]
      : [];
  if (skip !== undefined) found.push(...cannotVerify(skip));
  for (const name of skip === undefined ? usage.needs : []) {
    // It may still come from --var or from a state's handler.
    if (!from.has(name) && rehearsal.variables.example(name, contract) === undefined)
      found.push(...cannotVerify(rehearsal.noValue(name, contract).message));
  }
  try {
    if (!contract.websocket && contract.enabled) found.push(...rehearse(step, rehearsal));
  } catch (error) {
    if (!(error instanceof MocozError)) throw error;
    if (!(error instanceof NotVerifiedError))
      found.push(finding("error", contract, `The mock cannot answer with this contract: ${error.message}.`));
    else if (skip === undefined) found.push(...cannotVerify(error.message));
  }
  return found;
}

/** Finds broken, shadowed and unverifiable contracts. Each is looked up in the route index, never compared with all the others. */
export function checkContracts(set: ContractSet, options: VerifyOptions): Finding[] {
  const rehearsal = new Rehearsal(set.contracts, options);
  const written = set.contracts.filter(isWritten);
  const steps = new Map(rehearsal.plan(written).steps.map((step) => [step.contract, step]));
  const files = [...new Map(set.files.map((file) => [file.path, file])).values()];
  return [
    ...set.problems,
    ...files.flatMap(duplicateKeys),
    ...written.flatMap((contract) =>
      checkContract(steps.get(contract) as Step, rehearsal).map((each) => ({ ...each, contract })),
    ),
  ];
}
