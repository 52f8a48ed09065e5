import { noPaint, type Paint, printable } from "../json/snippet.js";
import { drawMismatch, type Mismatch } from "../model/mismatch.js";
import { getOrCreate, partitionPoint } from "../util/collections.js";
import { editDistance } from "../util/wording.js";
import type { FlowState } from "./flow-state.js";
import { WILDCARD } from "./path-prefix.js";
import type { MockRequest } from "./request.js";
import type { Route } from "./route.js";
import type { RouteBucket } from "./route-bucket.js";
import type { Router } from "./router.js";
import { similarQueryRoutes } from "./similar-queries.js";

export interface NearMiss<R extends Route = Route> {
  route: R;
  mismatches: Mismatch[];
  /** The request matches, but the route's flow or scenario is not in the right state. */
  isEarly?: boolean;
}

const MAX_SHOWN_ROUTES = 3;
const MAX_SHOWN_MISMATCHES = 5;
const MAX_CANDIDATES = 40;
const NEIGHBOURS = 4;

type Sorted = { key: string; route: Route }[];
const sortedPaths = new WeakMap<object, { forward: Sorted; backward: Sorted }>();

const reversed = (text: string): string => [...text].reverse().join("");
const startOf = (route: Route): string => route.paths[0]?.start ?? "";
const isCandidate = ({ contract }: Route): boolean => contract.role === "exchange";

/**
 * Finds routes with a similar path. A typo late in a path leaves it close to the right one in sorted order. An early
 * typo does so when the paths are reversed.
 */
function similarPathRoutes(router: Router, path: string): Route[] {
  const { forward, backward } = getOrCreate(sortedPaths, router, () => {
    const entries = router.routes.filter(isCandidate).map((route) => ({ key: startOf(route).toLowerCase(), route }));
    const sorted = (list: Sorted): Sorted => list.sort((a, b) => Number(a.key > b.key) - Number(a.key < b.key));
    return {
      forward: sorted(entries),
      backward: sorted(entries.map(({ key, route }) => ({ key: reversed(key), route }))),
    };
  });
  const around = (list: Sorted, key: string): Route[] => {
    const at = partitionPoint(list, (entry) => entry.key >= key);
    return list.slice(Math.max(0, at - NEIGHBOURS), at + NEIGHBOURS).map(({ route }) => route);
  };
  return [...around(forward, path.toLowerCase()), ...around(backward, reversed(path.toLowerCase()))];
}

const bucketCandidates = (bucket: RouteBucket<Route>, request: MockRequest): Route[] => [
  ...(bucket.subBuckets(request) ?? []).flatMap((inner) => bucketCandidates(inner, request)),
  ...bucket.routes.slice(0, MAX_CANDIDATES / 4),
];

/** How different two paths are, from 0 to 1. A wildcard segment equals any segment. */
function pathDistance(start: string, path: string): number {
  const segments = path.split("/");
  const filled = start
    .split("/")
    .map((text, index) => (text.includes(WILDCARD) ? (segments[index] ?? "?") : text))
    .join("/");
  return Math.min(1, editDistance(filled.toLowerCase(), path.toLowerCase()) / Math.max(filled.length, path.length, 1));
}

function missDistance({ route, mismatches, isEarly }: NearMiss, request: MockRequest): number {
  if (isEarly) return 0;
  const others = mismatches.filter(({ path }) => path[0] !== "uri").length;
  const pathCost = others < mismatches.length ? 1.5 + 8 * pathDistance(startOf(route), request.path) : 0;
  // A GraphQL contract whose top field the request lacks is about another operation, as one with another path is.
  const isOtherOperation = mismatches.some(
    ({ path, got }) => path[0] === "query" && path.length === 2 && got === undefined,
  );
  return pathCost + (isOtherOperation ? 3 : 0) + Math.min(others, 2) + others / 100;
}

/** The routes that came closest to matching a request. Only a bounded number is tried, however many there are. */
export function nearestRoutes<R extends Route>(
  router: Router<R>,
  request: MockRequest,
  flowState?: FlowState,
): NearMiss<R>[] {
  const candidates =
    router.routes.length <= MAX_CANDIDATES
      ? router.routes
      : [
          ...router
            .buckets(request)
            .flatMap((bucket) => bucketCandidates(bucket, request))
            .slice(0, MAX_CANDIDATES),
          ...similarQueryRoutes(router, request),
          ...similarPathRoutes(router, request.path),
        ];
  const misses = [...new Set(candidates as R[])].filter(isCandidate).map((route) => {
    const mismatches = route.matcher.explain(request);
    if (mismatches.length > 0) return { route, mismatches };
    return { route, mismatches: router.explainInactive(route, request, flowState), isEarly: true };
  });
  const ranked = misses
    .map((miss) => ({ miss, distance: missDistance(miss, request) }))
    .sort((a, b) => a.distance - b.distance);
  return ranked
    .filter(({ distance }) => distance <= (ranked[0]?.distance ?? 0) + 2)
    .slice(0, MAX_SHOWN_ROUTES)
    .map(({ miss }) => miss);
}

export function drawNearMisses(misses: readonly NearMiss[], paint: Paint = noPaint): string {
  const draw = ({ route: { contract, enabled }, mismatches }: NearMiss): string => {
    const more = mismatches.length - MAX_SHOWN_MISMATCHES;
    return [
      `Nearest: ${paint("bold", printable(contract.description))}  ${contract.at}${enabled ? "" : "  (switched off)"}`,
      ...mismatches.slice(0, MAX_SHOWN_MISMATCHES).map((mismatch) => drawMismatch(mismatch, paint)),
      ...(more > 0 ? [`  and ${more} more`] : []),
    ].join("\n");
  };
  return misses.map(draw).join("\n\n");
}
