import { toText } from "../../json/print.js";
import { entriesOf, isObject, type Json } from "../../json/value.js";
import { escapeXml } from "../../languages/xml.js";
import { TEXT_KEY, XSI } from "./json-form.js";

/** The namespace of each declared prefix. */
type NamespaceScope = ReadonlyMap<string, string>;

const QUALIFIED = /^@?(?:\{(.*)\})?([^}]*)$/s;

/** Converts the JSON form of a document (see json-form.ts) back to XML. `spellings` gives each key's prefixed name. */
export function printXmlValue(document: Json, spellings: ReadonlyMap<string, string>): string {
  const children = (parent: Json, scope: NamespaceScope): string =>
    entriesOf(isObject(parent) ? parent : {})
      .filter(([key]) => !key.startsWith("@"))
      .flatMap(([key, value]) =>
        [value].flat().map((each) => (key === TEXT_KEY ? escapeXml(toText(each)) : element(key, each, scope))),
      )
      .join("");

  const element = (key: string, value: Json, outer: NamespaceScope): string => {
    const scope = new Map(outer);
    const declarations: string[] = [];
    const spell = (qualified: string, fallbackPrefix = ""): string => {
      const [, namespace = "", local = ""] = QUALIFIED.exec(qualified) ?? [];
      const name = spellings.get(qualified)?.replace(/^@/, "") ?? (namespace ? `${fallbackPrefix}:${local}` : local);
      const prefix = name.slice(0, Math.max(0, name.indexOf(":")));
      const needsNone = prefix === "xml" || (prefix === "" && qualified !== key);
      if (!needsNone && (scope.get(prefix) ?? "") !== namespace) {
        scope.set(prefix, namespace);
        declarations.push(` xmlns${prefix && ":"}${prefix}="${escapeXml(namespace)}"`);
      }
      return name;
    };
    const name = spell(key);
    const members: [string, Json][] =
      value === null ? [[`@{${XSI}}nil`, true]] : entriesOf(isObject(value) ? value : {});
    const attributes = members
      .filter(([each]) => each.startsWith("@"))
      .map(
        ([each, text]) =>
          ` ${spell(each, "xsi")}="${escapeXml(each === `@{${XSI}}type` ? spell(toText(text), "type") : toText(text))}"`,
      );
    const inside = isObject(value) ? children(value, scope) : escapeXml(toText(value ?? ""));
    return `<${name}${declarations.join("")}${attributes.join("")}>${inside}</${name}>`;
  };

  return children(document, new Map());
}
