import type { Pair } from "../../http/text.js";
import type { Place } from "../../json/place.js";
import { canonicalJson } from "../../json/print.js";
import type { Json } from "../../json/value.js";
import type { Condition } from "../../model/condition.js";
import type { DecodedField } from "../../model/decoded-field.js";
import type { RequestDefinition, ValueDefinition } from "../../model/definition.js";
import type { FIELD_KEYS } from "../../openapi/operation.js";
import { nodeCrypto, once } from "../../util/lazy.js";
import { exactMatcher } from "../literal.js";
import type { ReadSettings } from "../moco/read-values.js";
import { mergeRequests, readRequest } from "../moco/request.js";
import { withUrlMeanings } from "../moco/uri.js";

type FieldKey = (typeof FIELD_KEYS)[keyof typeof FIELD_KEYS] | "forms";
type DecodedDefinition = Omit<DecodedField<RequestDefinition>, "key"> & { identity(): Json };

export const namedField = (key: FieldKey, name: string, value: ValueDefinition): RequestDefinition => ({
  [key]: { [name]: value },
});

export const literalFields = (key: FieldKey, pairs: readonly Pair[]): RequestDefinition[] =>
  pairs.map(([name, value]) => namedField(key, name, exactMatcher(value)));

/** Builds the model's conditions for the requests of one operation. */
export class ConditionBuilder {
  constructor(
    readonly at: Place,
    readonly settings: ReadSettings,
  ) {}

  plain(requests: readonly RequestDefinition[], at = this.at): Condition[] {
    return withUrlMeanings(readRequest(mergeRequests(requests), at, this.settings));
  }

  anyOf(options: Condition[][]): Condition[] {
    return options.length > 1 ? [{ kind: "any", options, at: this.at }] : options.flat();
  }

  /** `identity` is all that decides which requests the field accepts. */
  decoded(
    { identity, example, approximation, texts, ...rest }: DecodedDefinition,
    first: RequestDefinition[] = [],
  ): Condition[] {
    const decoded: DecodedField<Condition> = {
      ...rest,
      key: once(() => nodeCrypto().hash("sha256", canonicalJson([rest.field, rest.name, identity()]))),
      example: once(() => this.plain(example())),
      approximation: once(() => this.plain(approximation())),
      texts: texts && once(texts),
    };
    return [{ kind: "decoded", first: this.plain(first), decoded, at: this.at }];
  }
}
