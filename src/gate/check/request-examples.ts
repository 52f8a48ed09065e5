import { isJsonType } from "../../http/media-type.js";
import { entriesOf, isObject, type Json } from "../../json/value.js";
import type { Contract } from "../../model/contract.js";
import type { Mismatch } from "../../model/mismatch.js";
import { concreteType, encodeForm, isForm } from "../../openapi/media.js";
import type { MessageSchemas } from "../../openapi/message-schemas.js";
import type { MediaContent } from "../../openapi/operation.js";
import { isUnreadable, operationOrigin } from "../../openapi/origin.js";
import { exampleMismatches, formMismatches, schemaMismatches } from "../../openapi/validate.js";
import { type Finding, findingAt } from "../finding.js";

function mediaMismatches(values: MessageSchemas, media: MediaContent, example: Json): Mismatch[] {
  if (isJsonType(concreteType(values, media)))
    return schemaMismatches(values, media, values.parseJsonExample(media, example), ["json"]);
  // A string is the body as it is sent, such as XML, which is not validated.
  if (typeof example === "string") return [];
  if (!isForm(media.type) || !isObject(example)) return schemaMismatches(values, media, example, ["body"]);
  return formMismatches(values, media, { forms: encodeForm(media, entriesOf(example)), parts: undefined });
}

/**
 * Finds the examples of an OpenAPI operation's parameters and body that break their schema. One that shares its name
 * with the example of an error response is meant to be invalid.
 */
export function findBrokenRequestExamples(contract: Contract): Finding[] {
  const origin = operationOrigin(contract);
  if (origin?.role !== "main" || isUnreadable(contract)) return [];
  const { document, schemas, read } = origin.operation;
  const { parameters, body, responses } = read();
  const errors = responses.filter(({ code }) => !/^[123]/.test(code));
  const intended = new Set(errors.flatMap(({ content }) => content.flatMap(({ examples }) => [...examples.keys()])));
  return [...parameters, ...(body?.content ?? [])].flatMap((part) =>
    [...part.examples].flatMap(([name, example]) => {
      if (name !== "" && intended.has(name)) return [];
      const mismatches =
        "in" in part
          ? exampleMismatches(schemas.request, part, example)
          : mediaMismatches(schemas.request, part, example);
      const subject = "in" in part ? `the parameter ${part.name}` : `the request body in ${part.type}`;
      const message = `The example ${name && `"${name}" `}of ${subject} breaks its schema.`;
      if (mismatches.length === 0) return [];
      const position = document.positionOf(part.written, part.at, name === "" ? ["example"] : ["examples", name]);
      return [findingAt(contract, "error", message, { mismatches, position })];
    }),
  );
}
