import { wordAt } from "../../json/place.js";
import type { ContractSet } from "../../load/load.js";
import type { LoadOptions } from "../../load/plugin.js";
import type { Contract } from "../../model/contract.js";
import { graphqlConditions, isGraphql } from "../../model/walk.js";
import type { SuiteOptions } from "../../run/contract-suite.js";
import { Simulator } from "../../simulate/simulator.js";
import { MocozError } from "../../util/errors.js";
import { pluralize } from "../../util/wording.js";
import { type Finding, findingAt } from "../finding.js";
import { QueryCheck } from "./query-check.js";
import { loadGraphqlSchema } from "./schema.js";

/** Implements `check --graphql`: checks each GraphQL contract's query, variables and example against a schema. */
export function checkAgainstGraphql(
  sets: readonly ContractSet[],
  source: string,
  options: SuiteOptions & LoadOptions,
): Finding[] {
  const { schema, file } = loadGraphqlSchema(source, options);
  let checked = 0;
  const check = (contract: Contract, simulator: Simulator): Finding[] => {
    const notChecked = (reason: string): string => `It is not checked against the schema: ${reason}.`;
    if (!contract.enabled) return [findingAt(contract, "note", notChecked("it is switched off"))];
    try {
      const found = graphqlConditions(contract).flatMap((condition) =>
        new QueryCheck(schema, simulator, contract, condition).findings(),
      );
      checked++;
      return found;
    } catch (error) {
      if (!(error instanceof MocozError)) throw error;
      return [findingAt(contract, "warning", notChecked(error.message))];
    }
  };
  const findings = sets.flatMap(({ contracts }) => {
    const simulator = new Simulator(contracts, options);
    return contracts.filter(isGraphql).flatMap((contract) => check(contract, simulator));
  });
  const position = file.source.position(wordAt(file.text, 0));
  const summary: Finding =
    checked > 0
      ? {
          severity: "note",
          message: `Checked ${pluralize(checked, "GraphQL contract")} against the schema.`,
          position,
        }
      : {
          severity: "error",
          message: 'No contract with the key "graphql" was checked against the schema, so nothing was checked.',
          position,
        };
  return [...findings, summary];
}
