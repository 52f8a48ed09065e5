import type { Place } from "../../../json/place.js";
import type { CorsDefinition } from "../../../model/definition.js";
import type { CorsSettings } from "../../../model/response-part.js";
import { toArray } from "../../../util/collections.js";
import type { ResponseKeys } from "../key-table.js";
import { isLongForm, membersWithPlaces, readDuration, readFlag, trim } from "../read-values.js";
import { type FormatSchema, fields, flag, ofTypes, ref, string, stringOrList } from "../schema-builders.js";

const OPTIONS: [string, string, FormatSchema][] = [
  ["allowOrigin", "Allow-Origin", string("The origin that may call, or *.")],
  ["allowMethods", "Allow-Methods", stringOrList("The methods that it may use.")],
  ["allowHeaders", "Allow-Headers", stringOrList("The headers that it may send.")],
  ["exposeHeaders", "Expose-Headers", stringOrList("The headers that it may read.")],
  ["allowCredentials", "Allow-Credentials", flag("Whether it may send cookies.")],
  ["maxAge", "Max-Age", ref("duration", "How long a preflight may be cached.")],
];

function readCors(options: CorsDefinition, at: Place): CorsSettings {
  if (membersWithPlaces({ ...options }, at).length === 0) return { origin: "*", methods: ["*"], headers: ["*"] };
  const get = <K extends keyof CorsDefinition>(key: K, header: string): CorsDefinition[K] =>
    options[key] ?? options[`Access-Control-${header}` as K] ?? undefined;
  const split = (value: string | string[] | undefined): string[] | undefined =>
    value === undefined ? undefined : toArray(value).flatMap((item) => item.split(",").map(trim));
  return {
    origin: get("allowOrigin", "Allow-Origin"),
    methods: split(get("allowMethods", "Allow-Methods")),
    headers: split(get("allowHeaders", "Allow-Headers")),
    exposed: split(get("exposeHeaders", "Expose-Headers")),
    credentials: readFlag(get("allowCredentials", "Allow-Credentials"), at.child("allowCredentials")),
    maxAgeMs: readDuration(get("maxAge", "Max-Age"), at.child("maxAge")),
  };
}

const writeCors = ({ origin, methods, headers, exposed, credentials, maxAgeMs }: CorsSettings): CorsDefinition => ({
  allowOrigin: origin,
  allowMethods: methods?.slice(),
  allowHeaders: headers?.slice(),
  exposeHeaders: exposed?.slice(),
  allowCredentials: credentials,
  maxAge: maxAgeMs,
});

export const cors: ResponseKeys["cors"] = {
  schema: ofTypes(
    "boolean string object",
    "CORS headers for a request with an Origin. true allows everything.",
    fields(
      Object.fromEntries(
        OPTIONS.flatMap(([key, header, schema]) => [
          [key, schema],
          [`Access-Control-${header}`, schema],
        ]),
      ),
    ),
  ),
  read(value, at) {
    if (isLongForm(value)) return [{ kind: "cors", cors: readCors(value, at), at }];
    return readFlag(value, at) ? [{ kind: "cors", cors: readCors({}, at), at }] : [];
  },
  write: (part) => (part.kind === "cors" ? writeCors(part.cors) : undefined),
};
