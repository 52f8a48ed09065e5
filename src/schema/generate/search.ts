import type { Json } from "../../json/value.js";
import type { ConvertedSchemas } from "../../openapi/schema/converted-schemas.js";

/** How the builder of an object or a list gets its members. `room` is the levels of optional members still to fill. */
export interface MemberSource {
  schemas: ConvertedSchemas;
  first(together: Json[], room: number): Json | undefined;
  fitting(together: Json[], room: number): Iterable<Json>;
}

/** No sample has more values than this, unless its schema demands them. */
export const MOST_VALUES = 1000;

export function* take<T>(items: Iterable<T>, count: number): Iterable<T> {
  let left = count;
  for (const item of items) {
    yield item;
    if (--left <= 0) return;
  }
}
