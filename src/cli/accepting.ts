import { acceptFindings, type IdentifiedFinding, identifyFindings } from "../gate/acceptance.js";
import type { Finding } from "../gate/finding.js";
import { UsageError } from "../util/errors.js";
import type { Flags } from "./flags.js";
import type { Invocation } from "./invocation.js";

export const ACCEPTING: Flags = {
  accept: { about: 'Let the findings pass that this JSON list of { "id", "reason" } names', value: "FILE" },
  "accept-all": { about: "Add the present findings to the file of --accept" },
};

/** Checks the flags, and returns a function that gives findings their ids and applies the file of `--accept`. */
export function createAcceptor(invocation: Invocation): (findings: readonly Finding[]) => IdentifiedFinding[] {
  const file = invocation.text("accept");
  const addsAll = invocation.isOn("accept-all");
  if (addsAll && file === undefined)
    throw new UsageError("--accept-all needs --accept FILE, the file to add the findings to.");
  return (findings) =>
    file === undefined ? identifyFindings(findings) : acceptFindings(identifyFindings(findings), { file, addsAll });
}
