import type { Contract } from "../model/contract.js";
import type { ResponsePart } from "../model/response-part.js";
import type { Variables } from "../model/variables.js";
import { areConstant } from "../respond/parts.js";

function isStaticPart(part: ResponsePart): boolean {
  if (part.kind === "header") {
    const isUsualType = part.value.kind === "literal" && /^[^;]*(?:; ?charset=utf-8)?$/i.test(part.value.text);
    return /^content-type$/i.test(part.name) ? isUsualType : !/^(?:content-|set-cookie$)/i.test(part.name);
  }
  if (part.kind !== "body") return part.kind === "status";
  const { content, charset } = part;
  return !charset && (content.kind === "json" ? typeof content.value !== "string" : content.kind === "text");
}

/**
 * Whether a contract's response is sent exactly as written and has no rules. Such a response passes its own
 * verification, so it need not be rendered to find that out.
 */
export function hasStaticResponse({ response, verify }: Contract, variables: Variables): boolean {
  const hasRules = verify.match.length + verify.matchHeaders.length + verify.capture.length > 0 || verify.status;
  const bodies = response.filter(({ kind }) => kind === "body");
  return !hasRules && bodies.length <= 1 && response.every(isStaticPart) && areConstant(response, variables);
}
