import { placeInCode } from "../json/place.js";
import { hasOnlyHash } from "../match/graphql-call.js";
import type { MockRequest } from "../match/request.js";
import type { Route } from "../match/route.js";
import type { RouteBucket } from "../match/route-bucket.js";
import type { Router } from "../match/router.js";
import { outlineOf } from "../model/lazy-contract.js";
import { isGraphql } from "../model/walk.js";
import { emptyReply, type Reply, setBody } from "../respond/reply.js";

const NOT_FOUND = {
  errors: [{ message: "PersistedQueryNotFound", extensions: { code: "PERSISTED_QUERY_NOT_FOUND" } }],
};

/**
 * The reply to a request that names a persisted query by its hash alone, on a path that has GraphQL contracts. The
 * client then sends the query's text. The mock stores no hashes, so that no test depends on an earlier one.
 */
export function replyToPersistedQuery(router: Router, request: MockRequest): Reply | undefined {
  const hasGraphql = ({ routes }: RouteBucket<Route>): boolean =>
    routes.some(({ contract }) => isGraphql(outlineOf(contract)));
  if (!request.bytes || !router.buckets(request).some(hasGraphql) || !hasOnlyHash(request)) return undefined;
  const at = placeInCode("persisted query", 1);
  const reply = emptyReply(at);
  setBody(reply, { kind: "text", text: JSON.stringify(NOT_FOUND), type: "application/json", at });
  return reply;
}
