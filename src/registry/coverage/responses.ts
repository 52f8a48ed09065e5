import { parseMediaType } from "../../http/media-type.js";
import { jsonType } from "../../json/value.js";
import type { Contract } from "../../model/contract.js";
import { parseRuleTerms, type RuleWord } from "../../shape/rule-terms.js";
import { findValue } from "../../solver/search.js";
import { all, any, NOTHING, type ValueSet, without } from "../../solver/sets.js";
import { DEFAULT_TIMEOUT_MS } from "../../util/limits.js";
import { type Participant, possibleVariables } from "./participant.js";
import type { HeaderDemand, PassingResponse } from "./passing-response.js";

// Whether every response that passed some contracts must pass another one too. Each item of `known` lists the kinds of
// response that pass one contract. The provider's response is of one kind in each list.

type KnownResponses = readonly (readonly PassingResponse[])[];

const ruleWords = ({ rules }: HeaderDemand): (RuleWord | "schema")[] =>
  rules.flatMap(({ schema }) => {
    const { words, schemas } = parseRuleTerms(schema);
    return [...words, ...schemas.map(() => "schema" as const)];
  });

function impliesHeader(name: string, wanted: HeaderDemand, known: PassingResponse): boolean {
  const demand = known.headers.get(name);
  const words = ruleWords(wanted);
  const takesAnyValue =
    words.some((word) => word !== "optional") && words.every((word) => /^(like|any|optional)$/.test(word));
  const capturesNothing = wanted.values.flatMap(possibleVariables).length === 0;
  if (takesAnyValue && capturesNothing && words.includes("optional")) return true;
  if (!demand) return false;
  const knownWords = ruleWords(demand);
  const isPresent = demand.values.length > 0 && knownWords.every((word) => /^(like|any|schema|notEmpty)$/.test(word));
  if (takesAnyValue && capturesNothing && isPresent && name !== "set-cookie") return true;
  // Another request may get another value, unless a rule says what all values are like.
  const isGeneral =
    name === "content-type" || (knownWords.length > 0 && knownWords.every((word) => /^(like|any|schema)$/.test(word)));
  if (demand.key === wanted.key) return isGeneral || !known.settings.isByType;
  const [type = "", knownType = ""] = [wanted.values[0], demand.values[0]];
  const areLiteral = name === "content-type" && words.length + knownWords.length === 0 && capturesNothing;
  return areLiteral && !type.includes(";") && type.toLowerCase() === parseMediaType(knownType).type;
}

/** A captured value must also be present and not empty, which only the same capture shows. */
function impliesCaptures({ contract, participant }: PassingResponse, known: PassingResponse): boolean {
  const typeOf = (name: string, side: Participant): string =>
    jsonType(side.simulator.examples.captureExample(name, side.contract));
  return contract.verify.capture.every(
    ({ name, path }) =>
      !known.settings.isByType &&
      !/[[*]|\.\./.test(path) &&
      known.contract.verify.capture.some(
        (each) => each.path === path && typeOf(each.name, known.participant) === typeOf(name, participant),
      ),
  );
}

function impliesBody(wanted: PassingResponse, known: KnownResponses): boolean {
  if (!wanted.body) return wanted.contract.verify.capture.length === 0;
  const bodies = wanted.jsonBodies;
  if (!bodies)
    return known.some((kinds) => kinds.every((each) => !each.settings.isByType && each.bodyKey === wanted.bodyKey));
  const sets = known.map((kinds) => kinds.map((each) => each.jsonBodies));
  const jsonSets = sets.filter((kinds): kinds is ValueSet[] => !kinds.includes(undefined)).map(any);
  const possible = all(jsonSets);
  // Contracts that contradict each other would prove anything. The provider then answers the same request in several ways.
  if (jsonSets.length === 0 || (jsonSets.length > 1 && findValue(possible).kind !== "found")) return false;
  return possible !== NOTHING && findValue(without(possible, bodies)).kind === "none";
}

/** A contract that waits longer, or tries again, passes a provider that this one would not. */
function isAsPatient({ verify: wanted }: Contract, { verify: known }: Contract): boolean {
  const waitsAsLong =
    wanted.timeoutMs === known.timeoutMs || (wanted.timeoutMs ?? DEFAULT_TIMEOUT_MS) >= (known.timeoutMs ?? Infinity);
  return waitsAsLong && (wanted.retry?.withinMs ?? 0) >= (known.retry?.withinMs ?? 0);
}

export function implyResponse(wanted: PassingResponse, given: KnownResponses): boolean {
  const isAllowed = (status: string): boolean =>
    wanted.statuses.includes(status) || wanted.statuses.includes(`${status[0]}xx`);
  const known = given.filter((kinds) =>
    kinds.every((each) => each.statuses.every(isAllowed) && isAsPatient(wanted.contract, each.participant.contract)),
  );
  const isImplied = (test: (each: PassingResponse) => boolean): boolean => known.some((kinds) => kinds.every(test));
  return (
    isImplied((each) => impliesCaptures(wanted, each)) &&
    [...wanted.headers].every(([name, demand]) => isImplied((each) => impliesHeader(name, demand, each))) &&
    impliesBody(wanted, known)
  );
}
