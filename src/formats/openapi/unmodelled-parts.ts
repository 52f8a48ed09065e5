import { Place } from "../../json/place.js";
import { keysOf, objectAt, valueAt } from "../../json/value.js";
import type { UnmodelledPart } from "../../model/unmodelled-part.js";
import { digestOf, isDocumentation } from "../../openapi/digest.js";
import type { OpenApiDocument } from "../../openapi/document.js";

/** These keys of a document are documentation, or count through the contracts that are made of them. */
const ACCOUNTED = new Set(
  "openapi swagger info paths components parameters responses securityDefinitions security servers host basePath schemes consumes produces webhooks".split(
    " ",
  ),
);

/** The parts of a document that belong to no operation. */
export function listUnmodelledParts(document: OpenApiDocument): UnmodelledPart[] {
  const { root, file } = document;
  const part = (name: string, where: string[], isSafeToAdd: boolean): UnmodelledPart => ({
    name,
    content: () => digestOf(document, valueAt(root, where)),
    isSafeToAdd,
    at: new Place(file.source).below(where),
  });
  const otherKeys = keysOf(root).filter((key) => !ACCOUNTED.has(key) && !isDocumentation(key));
  const otherPaths = keysOf(objectAt(root.paths)).filter((key) => !key.startsWith("/") && !isDocumentation(key));
  return [
    ...otherKeys.map((key) => part(`the document's "${key}"`, [key], false)),
    ...otherPaths.map((key) => part(`the path "${key}", which has no leading slash,`, ["paths", key], true)),
  ];
}
