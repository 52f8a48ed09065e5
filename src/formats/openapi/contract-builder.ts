import type { Condition } from "../../model/condition.js";
import type { Contract } from "../../model/contract.js";
import type { VerifyDefinition } from "../../model/definition.js";
import type { ResponsePart } from "../../model/response-part.js";
import type { MediaContent } from "../../openapi/operation.js";
import type { Operation } from "../../openapi/operations.js";
import type { OperationOrigin } from "../../openapi/origin.js";
import type { ServedResponse } from "../../openapi/statuses.js";
import { errorMessage } from "../../util/errors.js";
import { buildContract } from "../moco/contract/exchange.js";
import type { ReadSettings } from "../moco/read-values.js";
import { readResponse } from "../moco/response.js";
import { ConditionBuilder } from "./conditions.js";
import { buildResponse } from "./response.js";
import { unconstrainedUri } from "./uri.js";

/** One response of an operation, with one of its media types and the name of one of its examples. */
export interface ResponseVariant {
  response: ServedResponse;
  media: MediaContent | undefined;
  name: string;
}

/** What is known of a contract before its schemas are converted. */
export interface ContractHead {
  description: string;
  given?: string;
  origin: OperationOrigin;
}

/** Builds the model's contracts for one operation, with each part placed at its own line of the document. */
export class ContractBuilder extends ConditionBuilder {
  constructor(
    readonly operation: Operation,
    settings: ReadSettings,
  ) {
    super(operation.at, settings);
  }

  #assemble(
    { description, given, origin }: ContractHead,
    request: Condition[],
    response: ResponsePart[],
    verify: VerifyDefinition,
  ): Contract {
    const definition = { description, verify: { ...verify, given } };
    return { ...buildContract(definition, { request, response }, this.at, this.settings), origin };
  }

  /** A contract with no response, that matches the operation's method and path whatever the values. */
  outline(head: ContractHead, ...more: Condition[]): Contract {
    const { operation } = this;
    return this.#assemble(
      head,
      [...this.plain([{ method: operation.method }, unconstrainedUri(operation)]), ...more],
      [],
      {},
    );
  }

  /** A contract that matches nothing, and that `check` and `verify` report. */
  unreadable(head: ContractHead, error: unknown): Contract {
    return this.outline(head, {
      kind: "broken",
      reason: `This operation cannot be read: ${errorMessage(error)}.`,
      at: this.at,
    });
  }

  contract(
    head: ContractHead,
    request: Condition[],
    variant: ResponseVariant,
    more: VerifyDefinition,
    isForVerifier = false,
  ): Contract {
    const { media, name } = variant;
    const { status, allowed, headers, at } = variant.response;
    const values = this.operation.schemas.response;
    const { response, verify } = buildResponse(values, headers, media, name, isForVerifier);
    const statuses = allowed.length === 1 && allowed[0] === status ? {} : { status: allowed };
    const parts = readResponse({ status, ...response }, at, this.settings);
    const contract = this.#assemble(head, request, parts, { ...verify, ...statuses, ...more });
    const { match, matchHeaders } = contract.verify;
    contract.verify = {
      ...contract.verify,
      match: match.map((rule) => ({ ...rule, at: media ? values.placeOf(media) : at })),
      matchHeaders: matchHeaders.map((rule) => ({
        ...rule,
        at: (headers.find((each) => each.name === rule.path) ?? media)?.at ?? at,
      })),
    };
    return contract;
  }
}
