import type { ContractDefinition } from "../contract/definition.js";
import { printPath, textOf } from "../contract/json/print.js";
import { isNumber, type Json, type Key, mapLeaves, numberFrom, stringsIn } from "../contract/json/value.js";
import { percentDecode } from "../http/text.js";
import { quoteRegex } from "../syntax/regex/quote.js";

interface Id {
  name: string;
  /** The path segment before it. */
  collection: string;
  example: Json;
}

/** An id this long is not there by chance, wherever it stands. */
const UNMISTAKABLE = 8;

export const singular = (noun: string): string =>
  noun.replace(/ies$/, "y").replace(/(?<=ss|x|ch|sh)es$|(?<![su])s$/, "");

/** Turns the ids that a service hands out in Location headers into variables, wherever they come back. */
export class Ids {
  readonly #known: Id[] = [];

  /** `baseUrl` is the real service's. */
  constructor(readonly baseUrl: string) {}

  #learn({ response }: ContractDefinition): Id | undefined {
    const location = response?.headers?.Location;
    const [, collection = "", written] =
      (typeof location === "string" &&
        /([^/]+)\/([^/?#]+)\/?(?:[?#].*)?$/.exec(location.replace(/^\w+:\/\/[^/]*/, ""))) ||
      [];
    if (written === undefined || (response?.status !== 201 && response?.status !== 202)) return undefined;
    const text = percentDecode(written);
    const stem = `${
      singular(collection)
        .replace(/[^\w-]/g, "-")
        .replace(/^[^A-Za-z]+/, "") || "new"
    }-id`;
    const count = this.#known.filter(({ name }) => name.startsWith(stem)).length;
    const isNumeric = /^[1-9]\d*$/.test(text) && !stringsIn((response.json ?? null) as Json).includes(text);
    const id = {
      name: count === 0 ? stem : `${stem}-${count + 1}`,
      collection,
      example: isNumeric ? numberFrom(text) : text,
    };
    this.#known.unshift(id);
    return id;
  }

  #fill(leaf: Json, path: Key[], subject: string | undefined): Json {
    if (typeof leaf !== "string" && !isNumber(leaf)) return leaf;
    const key = String(path.findLast((each) => typeof each === "string"))
      .toLowerCase()
      .replace(/[-_]/g, "");
    const whole = this.#known.find(({ collection, example }) => {
      const isItsKey =
        key.replace(/s$/, "") === `${singular(collection).toLowerCase().replace(/[-_]/g, "")}id` ||
        (key === "id" && collection === subject);
      const hasItsType = !path.includes("json") || isNumber(example) === isNumber(leaf);
      return textOf(example) === textOf(leaf) && hasItsType && (isItsKey || textOf(leaf).length >= UNMISTAKABLE);
    });
    if (whole) return `{${whole.name}}`;
    if (typeof leaf !== "string") return leaf;
    const { origin } = new URL(this.baseUrl);
    return this.#known.reduce(
      (text, { name, collection, example }) =>
        text.replace(
          new RegExp(`(?<=(?:^|/)${quoteRegex(collection)}/)${quoteRegex(textOf(example))}(?=[/?#]|$)`, "g"),
          `{${name}}`,
        ),
      leaf.replaceAll(origin, `${origin.split(":")[0]}://{host}:{port}`),
    );
  }

  apply(contract: ContractDefinition, path: string): ContractDefinition {
    const fill = <T>(part: T, subject: string | undefined): T =>
      mapLeaves(part as Json, (leaf, at) =>
        at[0] === "status" || at[0] === "base64" ? leaf : this.#fill(leaf, at, subject),
      ) as T;
    const subject = path.split("/").findLast((segment) => this.#known.some(({ collection }) => collection === segment));
    // The request was sent before the new id existed.
    const request = fill(contract.request, subject);
    const made = this.#learn(contract);
    const response = fill(contract.response, made?.collection ?? subject);
    const ruled = new Map(Object.entries(contract.verify?.match ?? {}));
    mapLeaves(
      (response?.json ?? null) as Json,
      (leaf, at) => this.#known.some(({ name }) => leaf === `{${name}}`) && ruled.delete(printPath(at)),
    );
    return {
      vars: made ? { ...contract.vars, [made.name]: made.example } : contract.vars,
      request,
      response,
      verify: ruled.size > 0 ? { match: Object.fromEntries(ruled) } : undefined,
    };
  }
}
