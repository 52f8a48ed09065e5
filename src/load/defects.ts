import { ParseError } from "../contract/errors.js";
import { mapLeaves } from "../contract/json/value.js";
import type { Problem } from "../contract/mismatch.js";
import type { Condition, Contract, Field, Part, Rule, TemplateVar, Text, ValueTest } from "../contract/model.js";
import type { Place } from "../contract/place.js";
import { conditionsOf, partsOf, textIn } from "../contract/walk.js";
import { compileSchema } from "../shape/json-schema.js";
import { antPath } from "../syntax/ant-path.js";
import { javaGlob } from "../syntax/glob.js";
import { parseJsonPath } from "../syntax/json-path/parse.js";
import { javaRegex } from "../syntax/regex/regex.js";
import { compileTemplate } from "../syntax/template/template.js";
import { compileXpath, parseXml } from "../syntax/xml.js";

/** Compiles the patterns, paths and templates of contracts, and notes each that is bad. */
export class Defects {
  readonly problems: Problem[] = [];

  attempt(what: string, at: Place, compile: () => unknown): void {
    try {
      compile();
    } catch (error) {
      if (!(error instanceof ParseError)) throw error;
      this.problems.push({
        severity: "error",
        message: `Bad ${what}: ${error.message.replace(/[.]$/, "")}`,
        position: at.position(),
      });
    }
  }

  #selector(field: Field, selector: string, at: Place): void {
    if (field === "jsonPath") this.attempt("JSONPath", at, () => parseJsonPath(selector));
    if (field === "xpath") this.attempt("XPath", at, () => compileXpath(selector));
  }

  #test({ operator, operand, at }: ValueTest): void {
    if (typeof operand !== "string") return;
    if (operator === "match") this.attempt("regular expression", at, () => javaRegex(operand));
    if (operator === "path") this.attempt("path pattern", at, () => javaRegex(antPath(operand).pattern));
  }

  #rules(rules: readonly Rule[], byPath: boolean): void {
    for (const { path, schema, at } of rules) {
      if (byPath) this.#selector("jsonPath", path, at);
      if (schema !== "like") this.attempt("JSON Schema", at, () => compileSchema(schema));
    }
  }

  #condition(condition: Condition): void {
    if (condition.kind === "value") {
      this.#selector(condition.field, condition.name, condition.at);
      this.#test(condition);
    } else if (condition.kind === "json") {
      this.#rules(condition.rules, true);
      this.attempt("JSON text (for a body that is not JSON, use text)", condition.at, () => {
        if ("value" in condition.sample && condition.sample.fault) throw condition.sample.fault;
      });
    } else if (condition.kind === "exactQueries")
      for (const test of [...condition.queries.values()].flat()) this.#test(test);
    else if (condition.kind === "mount") {
      const { includes, excludes } = condition.mount;
      this.attempt("glob", condition.at, () => [...includes, ...excludes].map(javaGlob));
    } else if (condition.kind === "xml") {
      const { sample } = condition;
      if (typeof sample === "string") this.attempt("XML", condition.at, () => parseXml(sample));
    }
  }

  #vars(vars: readonly TemplateVar[] | undefined): void {
    for (const each of vars ?? []) if ("field" in each) this.#selector(each.field, each.selector, each.at);
  }

  #text(text: Text | undefined): void {
    if (text?.kind !== "template") return;
    this.attempt("template", text.at, () => compileTemplate(text.source));
    this.#vars(text.vars);
  }

  #part(part: Part): void {
    this.#text(textIn(part));
    if (part.kind !== "body") return;
    if (part.content.kind === "file") this.#vars(part.content.templateVars);
    if (part.content.kind !== "jsonTemplate") return;
    mapLeaves(part.content.value, (leaf, path) => {
      if (typeof leaf === "string") this.attempt("template", part.at.below(path), () => compileTemplate(leaf));
      return leaf;
    });
  }

  /** What the mock needs. */
  inServing(contract: Contract): this {
    for (const condition of conditionsOf(contract)) this.#condition(condition);
    for (const part of partsOf(contract)) this.#part(part);
    for (const event of contract.events) for (const call of event.calls) this.#text(call.url);
    return this;
  }

  /** What the verifier needs as well. It is kept apart, since compiling a schema loads a library. */
  inVerifying(contract: Contract): this {
    const { match, matchHeaders, capture } = contract.verify;
    this.#rules(match, true);
    this.#rules(matchHeaders, false);
    for (const { path, at } of capture) this.#selector("jsonPath", path, at);
    return this.inServing(contract);
  }
}
