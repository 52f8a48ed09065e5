import type { Contract } from "../../model/contract.js";
import type { UnmodelledPart } from "../../model/unmodelled-part.js";
import { groupBy } from "../../util/collections.js";
import { asSentence, type Finding } from "../finding.js";

/**
 * Reports each change to a part that no contract models as not compared. A part of one of the `added` contracts is not a
 * change to anything that consumers use.
 */
export function diffUnmodelledParts(
  old: readonly UnmodelledPart[],
  now: readonly UnmodelledPart[],
  added: ReadonlySet<Contract>,
): Finding[] {
  const nameOf = ({ name, contract }: UnmodelledPart): string => `${contract?.description} ${name}`;
  const keyOf = (part: UnmodelledPart): string => `${nameOf(part)} ${part.content()}`;
  const unmatched = groupBy(now, keyOf);
  const lost = old.filter((part) => !unmatched.get(keyOf(part))?.pop());
  const others = groupBy([...unmatched.values()].flat(), nameOf);
  const finding = (
    before: UnmodelledPart | undefined,
    after: UnmodelledPart | undefined,
    part: UnmodelledPart,
    verb: string,
  ): Finding => ({
    severity: "warning",
    message: asSentence(`${part.name} ${verb}`),
    contract: before?.contract ?? part.contract,
    position: part.at.position(),
    identity: [nameOf(part), before?.content() ?? null, after?.content() ?? null],
  });
  const changed = lost.map((part) => {
    const successor = others.get(nameOf(part))?.shift();
    return finding(part, successor, successor ?? part, successor ? "has changed" : "is gone");
  });
  const fresh = [...others.values()]
    .flat()
    .filter(({ isSafeToAdd, contract }) => !isSafeToAdd && !(contract && added.has(contract)));
  return [...changed, ...fresh.map((part) => finding(undefined, part, part, "is new"))];
}
