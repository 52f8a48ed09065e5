import type { XmlElement } from "../languages/xml.js";

/** Splits a string at each separator that is outside brackets and quotes. */
function splitOutside(text: string, separator: RegExp): string[] {
  const parts = [""];
  let depth = 0;
  for (const [token] of text.matchAll(new RegExp(`'[^']*'|"[^"]*"|${separator.source}|[\\s\\S]`, "g"))) {
    depth += Number(token === "[" || token === "(") - Number(token === "]" || token === ")");
    if (depth === 0 && new RegExp(`^(?:${separator.source})$`).test(token)) parts.push("");
    else parts[parts.length - 1] += token;
  }
  return parts.map((part) => part.trim());
}

const NAME = /^[\p{L}_][\p{L}\d_.:-]*$/u;
const LITERAL = String.raw`(?:'([^']*)'|"([^"]*)"|(-?[\d.]+))`;
const COMPARISON = new RegExp(String.raw`^(?:normalize-space\((.*)\)|(.+?))\s*(!=|[<>]=?|=)\s*${LITERAL}$`);
const TEXT_TEST = new RegExp(String.raw`^(?:starts-with|contains)\((.+?),\s*${LITERAL}\s*\)$`);
const MAX_SIBLINGS = 1000;

const element = (name: string): XmlElement => ({ name, attributes: new Map(), children: [] });
const copyOf = (node: XmlElement): XmlElement => structuredClone(node);
const elementsIn = (node: XmlElement, name: string): XmlElement[] =>
  node.children.filter(
    (child): child is XmlElement => typeof child !== "string" && (name === "*" || child.name === name),
  );

function ensureChildren(node: XmlElement, name: string, count: number): XmlElement[] {
  while (elementsIn(node, name).length < Math.min(count, MAX_SIBLINGS))
    node.children.push(element(name === "*" ? "item" : name));
  return elementsIn(node, name);
}

function setText(node: XmlElement, value: string | undefined): boolean {
  const present = node.children.find((child) => typeof child === "string");
  if (present === undefined && value) node.children.unshift(value);
  return present === undefined || value === undefined || present === value;
}

/** Returns a value that makes a comparison true when it is the left side. */
function valueSatisfying(operator: string, right: string): string {
  if (operator === "<") return String(Number(right) - 1);
  if (operator === ">") return String(Number(right) + 1);
  return operator === "!=" ? `${right}1` : right;
}

function satisfy(node: XmlElement, predicate: string, seed: number): boolean {
  const options = splitOutside(predicate, /\sor\s/);
  return splitOutside(options[seed % options.length] ?? "", /\sand\s/).every((term) => {
    if (/^(not\(|last\(\)|position\(\)|\d+$|(local-)?name\(|namespace-uri\()/.test(term)) return true;
    const [, inner, plain, operator, single, double, number] = COMPARISON.exec(term) ?? [];
    const [, tested, ...texts] = TEXT_TEST.exec(term) ?? [];
    if (tested !== undefined)
      return put(
        node,
        tested,
        texts.find((text) => text !== undefined),
        seed,
      );
    if (operator === undefined) return put(node, term, undefined, seed);
    const written = single ?? double ?? number ?? "";
    const value = valueSatisfying(operator, written);
    const counted = /^count\((.+)\)$/.exec(plain ?? "")?.[1];
    return counted === undefined
      ? put(node, inner || plain || ".", value, seed)
      : NAME.test(counted) && Boolean(ensureChildren(node, counted, Number(value)));
  });
}

/**
 * Changes a node so that a relative XPath selects the value. Returns false if the node contradicts that, or if the
 * XPath is too complex for this builder.
 */
function put(node: XmlElement, path: string, value: string | undefined, seed: number): boolean {
  const [step = "", ...rest] = splitOutside(path, /\//).filter((part) => part !== "" && part !== ".");
  if (step === "") return setText(node, value);
  if (step === "text()") return setText(node, value ?? "example");
  if (step.startsWith("@")) {
    const name = step === "@*" ? "id" : step.slice(1);
    const present = node.attributes.get(name);
    node.attributes.set(name, present ?? value ?? "example");
    return NAME.test(name) && (present === undefined || value === undefined || present === value);
  }
  const test = step.replace(/\[[\s\S]*/, "").replace(/^(child|descendant)::/, "");
  const predicates = splitOutside(
    step.slice(step.includes("[") ? step.indexOf("[") : step.length).replace(/\]\s*\[/g, "]\0["),
    /\0/,
  )
    .filter(Boolean)
    .map((each) => each.slice(1, -1).trim());
  const name = /name\(\.?\)\s*=\s*["']([^"']+)/.exec(step)?.[1] ?? test;
  if (name !== "*" && (!NAME.test(name) || name.includes("::"))) return false;
  const position = Number(predicates.find((each) => /^\d+$/.test(each)) ?? 0);
  const present = ensureChildren(node, name, position);
  const choices =
    position > 0
      ? present.slice(position - 1, position)
      : [...(predicates.includes("last()") ? present.slice(-1) : present), undefined];
  return choices.some((choice) => {
    const child = choice ? copyOf(choice) : element(name === "*" ? "item" : name);
    const namespace = /namespace-uri\(\.?\)\s*=\s*["']([^"']+)/.exec(step)?.[1];
    if (namespace) child.attributes.set("xmlns", namespace);
    if (name.includes(":")) child.attributes.set(`xmlns:${name.split(":")[0]}`, `urn:${name.split(":")[0]}`);
    if (!predicates.every((predicate) => satisfy(child, predicate, seed)) || !put(child, rest.join("/"), value, seed))
      return false;
    node.children.splice(choice ? node.children.indexOf(choice) : node.children.length, 1, child);
    return true;
  });
}

/**
 * Builds a small document in which each XPath selects its value, or any node if the value is undefined. It can be wrong
 * for complex paths, so the caller must confirm the result with the matcher.
 */
export function buildXml(
  sample: XmlElement | undefined,
  wanted: readonly (readonly [path: string, value: string | undefined])[],
  seed: number,
): XmlElement {
  const document = element("");
  if (sample) document.children.push(sample);
  const chosen = wanted.map(([written, value]) => {
    const options = splitOutside(written, /\|/);
    return [options[seed % options.length] ?? "", value] as const;
  });
  // Paths that name the root are built first, so that those which start with // can be built below that root.
  for (const [path, value] of chosen.filter(([path]) => !path.startsWith("//"))) put(document, path, value, seed);
  const [root = element("request")] = elementsIn(document, "*");
  for (const [path, value] of chosen.filter(([path]) => path.startsWith("//"))) put(root, path, value, seed);
  return root;
}
