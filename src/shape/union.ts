import { printJson } from "../json/print.js";
import { groupBy } from "../util/collections.js";
import { alternativesOf, defaultModifiers, type Shape } from "./shape.js";

function kindKey(shape: Shape): string {
  switch (shape.kind) {
    case "equal":
      return printJson(shape.value);
    case "type":
      return shape.type;
    case "placeholder":
      return JSON.stringify(shape.text);
    case "object": {
      const members = Array.from(shape.members, ([key, member]) => JSON.stringify(key) + shapeKey(member));
      return `${members.sort()};${shapeKey(shape.rest)}`;
    }
    case "list":
      return `${shape.items.map(shapeKey)};${shapeKey(shape.rest)}`;
    case "bag":
      return `${shape.items.map(shapeKey)};${shape.others}`;
    case "either":
    case "when":
      return alternativesOf(shape).map(shapeKey).join();
    default:
      return "";
  }
}

/** A string that is equal for two shapes when they accept the same values for the same reasons. */
function shapeKey(shape: Shape): string {
  const { kind, optional, nullable, notEmpty, schemas } = shape;
  return `${kind}${+optional}${+nullable}${+notEmpty}${schemas.map(({ schema }) => printJson(schema))}(${kindKey(shape)})`;
}

/** The shape that accepts whatever one of the given shapes accepts. Duplicates are dropped. */
export function unionShape(first: Shape, others: readonly Shape[]): Shape {
  if (others.length === 0) return first;
  const options = [...groupBy([first, ...others], shapeKey).values()].flatMap((alike) => alike.slice(0, 1));
  return options.length === 1 ? first : { kind: "either", options, ...defaultModifiers(first.example, first.at) };
}
