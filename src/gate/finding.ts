import type { Json } from "../json/value.js";
import type { MockRequest } from "../match/request.js";
import type { Contract } from "../model/contract.js";
import type { ContractProblem, Mismatch } from "../model/mismatch.js";
import type { Witness } from "./witness.js";

/** An error, warning or note that `check` or `diff` reports about a contract or a file. */
export interface Finding extends ContractProblem {
  contract?: Contract;
  mismatches?: Mismatch[];
  /** A second contract that is involved, such as the one that shadows this one. */
  other?: Contract;
  witness?: Witness;
  /** What its id is made from, where its message would not do: all that has changed, and nothing about the layout of files. */
  identity?: Json;
}

export const findingAt = (
  contract: Contract,
  severity: Finding["severity"],
  message: string,
  more: Partial<Finding> = {},
): Finding => ({ severity, message, contract, ...more, position: more.position ?? contract.at.position() });

const MAX_SHOWN_LENGTH = 80;

export const truncate = (text: string): string =>
  text.length > MAX_SHOWN_LENGTH ? `${text.slice(0, MAX_SHOWN_LENGTH)}…` : text;

export const requestLine = ({ method, target }: MockRequest): string => `${method} ${truncate(target)}`;

export const describeUndecided = (obstacle: string): string => `nothing can be proved about ${obstacle}`;

export const asSentence = (clause: string): string => `${clause.charAt(0).toUpperCase()}${clause.slice(1)}.`;
