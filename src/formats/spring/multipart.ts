import { type FormPart, writeMultipart } from "../../http/multipart.js";
import { objectFrom } from "../../json/value.js";
import type { RequestDefinition, ValueDefinition } from "../../model/definition.js";
import { groupValues } from "../../util/collections.js";
import { exactMatcher, literalPattern, stripAnchors } from "../literal.js";
import { FIELD_MATCHER, findFieldPattern, readPattern } from "./matchers.js";
import type { YamlSection } from "./section.js";

const COMMANDS = ["fileNameCommand", "fileContentCommand", "contentTypeCommand"] as const;
const MATCHED = ["paramName", "fileName", "fileContent", "contentType"] as const;
const NAMED = [...MATCHED, "fileContentAsBytes", "fileContentFromFileAsBytes", ...COMMANDS] as const;

export const BOUNDARY = "spring-contract-boundary";

function readFilePart(named: YamlSection<(typeof NAMED)[number]>): FormPart {
  named.requireAny("paramName");
  for (const key of COMMANDS) named.command(key);
  const text = named.text("fileContent") ?? named.text("fileContentAsBytes") ?? "";
  return {
    name: named.text("paramName") ?? "",
    filename: named.text("fileName") ?? "file",
    contentType: named.text("contentType"),
    bytes: Buffer.from(named.sibling("fileContentFromFileAsBytes")?.bytes ?? Buffer.from(text)),
  };
}

const valueMatcher = (match: string | undefined, example: string | undefined): ValueDefinition | undefined =>
  match === undefined ? example && exactMatcher(example) : { match };

/** Returns the matcher for the mock, and the body that the verifier sends. */
export function readMultipart(
  request: YamlSection<"multipart">,
  matchers: YamlSection<"multipart">,
): { matcher: RequestDefinition; base64: string } {
  const multipart = request.section("multipart", ["params", "named"]);
  const rules = matchers.section("multipart", ["params", "named"]);
  const ofParams = rules.sections("params", FIELD_MATCHER);
  const ofFiles = rules.sections("named", MATCHED);
  const params = multipart.fields("params").map(([name, [value = ""]]) => ({ name, value }));
  const files = multipart.sections("named", NAMED).map((named) => {
    const part = readFilePart(named);
    const own = ofFiles.find((each) => each.text("paramName") === part.name);
    const pattern = (key: (typeof MATCHED)[number]): string | undefined =>
      readPattern(own?.section(key, FIELD_MATCHER));
    const content = pattern("fileContent");
    const isKnown = content === undefined && named.value("fileContentCommand") === undefined;
    const matcher = {
      filename: valueMatcher(pattern("fileName"), named.text("fileName")),
      contentType: valueMatcher(pattern("contentType"), part.contentType),
      base64: isKnown ? part.bytes.toString("base64") : undefined,
    };
    return { part, matcher, content };
  });
  const fields = params.map(({ name, value }): FormPart => ({ name, bytes: Buffer.from(value) }));
  return {
    matcher: {
      forms: objectFrom(
        params.map(({ name, value }) => [name, valueMatcher(findFieldPattern(ofParams, name), value) ?? ""]),
      ),
      files: objectFrom(groupValues(files.map(({ part, matcher }) => [part.name, matcher]))),
      // `files` cannot match content by a pattern, so the pattern is searched for in the whole body.
      all_of: files.flatMap(({ part, content }) =>
        content === undefined ? [] : { text: { match: partPattern(part.name, content) } },
      ),
    },
    base64: writeMultipart([...fields, ...files.map(({ part }) => part)], BOUNDARY).toString("base64"),
  };
}

const partPattern = (name: string, content: string): string =>
  `(?s)(?<boundary>--[^\\r]+).*?[; ]name="?${literalPattern(name)}[";\\r].*?\\r\\n\\r\\n(?=.*?(?<rest>\\r\\n\\k<boundary>.*))(?:${stripAnchors(content)})\\k<rest>`;
