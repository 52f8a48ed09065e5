// The keys of the request line.

import type { RequestField } from "../../../model/contract.js";
import { uriCondition } from "../../../model/walk.js";
import { omitKey } from "../../losses.js";
import { applyContextPath } from "../context-path.js";
import type { RequestKeys } from "../key-table.js";
import { ref } from "../schema-builders.js";
import type { InlineTest } from "./operators.js";
import { readValues, VALUE_DEFS, writeTest } from "./operators.js";

type LineKey = RequestKeys["uri"];

const fieldWriter =
  (field: RequestField): LineKey["write"] =>
  (condition, { nameFile }) =>
    condition.kind === "value" && condition.field === field ? writeTest(condition, nameFile) : undefined;

function upperCaseOperand({ operator, operand }: InlineTest): string {
  if (operator === "exist") return operand;
  if (operator !== "match") return operand.toUpperCase();
  // Upper-casing a whole pattern would turn \w into \W.
  return operand.replace(/\\.|\(\?\w+|[a-z]+/g, (part) => (/^[a-z]/.test(part) ? part.toUpperCase() : part));
}

const upperCaseKey = (field: RequestField, description: string): LineKey => ({
  schema: ref("value", description),
  read: (value, at) => readValues(field, "", value, at).map((test) => ({ ...test, operand: upperCaseOperand(test) })),
  write: fieldWriter(field),
});

export const lineKeys: Pick<RequestKeys, "method" | "uri" | "target" | "version"> = {
  method: upperCaseKey("method", "The method, in any letter case."),
  uri: {
    schema: ref(
      "value",
      "The decoded path. A literal one may have a query, and one that is only {name} follows a link.",
    ),
    defs: VALUE_DEFS,
    read: (value, at, { settings }) =>
      readValues("uri", "", value, at).flatMap((test) => applyContextPath(test, settings)),
    write(condition, { nameFile }) {
      const uri = uriCondition(condition);
      return uri && (uri.link === undefined ? writeTest(uri, nameFile) : `{${uri.link}}`);
    },
  },
  target: {
    schema: ref("value", "The path and query, as they were sent."),
    read: (value, at) => readValues("target", "", value, at),
    write: fieldWriter("target"),
    downgrade: (_, { lose }) => omitKey(lose, "target"),
  },
  version: upperCaseKey("version", "The HTTP version."),
};
