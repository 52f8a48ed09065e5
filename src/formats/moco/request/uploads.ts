import type { Place } from "../../../json/place.js";
import { objectFrom } from "../../../json/value.js";
import type { Condition, UploadCondition, ValueTest } from "../../../model/condition.js";
import type { UploadDefinition, ValueDefinition } from "../../../model/definition.js";
import { omitKey } from "../../losses.js";
import type { FileNamer, RequestKeys } from "../key-table.js";
import type { ReadSettings } from "../read-values.js";
import { isSet, itemsWithPlaces, membersWithPlaces, readBase64, readFileName, refuse } from "../read-values.js";
import { map, object, oneOrList, ref, string } from "../schema-builders.js";
import { readTests, writeTest } from "./operators.js";

const CONTENT_KEYS = ["text", "file", "base64"] as const;

function readContent(
  { text, file, base64 }: UploadDefinition,
  at: Place,
  settings: ReadSettings,
): UploadCondition["content"] {
  if (isSet(file)) return readFileName(file, at.child("file"), settings);
  return isSet(base64) ? readBase64(base64, at.child("base64")) : (text ?? undefined);
}

function readUpload(field: string, upload: UploadDefinition, at: Place, settings: ReadSettings): Condition {
  if (CONTENT_KEYS.filter((key) => isSet(upload[key])).length > 1)
    refuse(at, 'A file has one of "text", "file" and "base64".');
  const tests = (key: "filename" | "contentType"): ValueTest[] =>
    isSet(upload[key]) ? readTests(upload[key], at.child(key)) : [];
  return {
    kind: "upload",
    field,
    filename: tests("filename"),
    contentType: tests("contentType"),
    content: readContent(upload, at, settings),
    at,
  };
}

function writeTests(tests: readonly ValueTest[], nameFile: FileNamer): ValueDefinition | undefined {
  if (tests.length > 1) return Object.fromEntries(tests.map(({ operator, operand }) => [operator, operand]));
  return tests[0] && writeTest(tests[0], nameFile);
}

function writeContent({ content }: UploadCondition, nameFile: FileNamer): UploadDefinition {
  if (Buffer.isBuffer(content)) return { base64: content.toString("base64") };
  return typeof content === "object" ? { file: nameFile(content) } : { text: content };
}

export const uploadKeys: Pick<RequestKeys, "files"> = {
  files: {
    schema: map(oneOrList("upload", "A file, or a list of them."), "The files of a multipart body, by field."),
    defs: {
      upload: object("A file. What is left out may be anything.", {
        filename: ref("value", "Its name."),
        contentType: ref("value", "Its media type."),
        text: string("Its content, as text."),
        file: string("Its content is that of this file."),
        base64: string("Its content, as bytes."),
      }),
    },
    read: (files, at, { settings }) =>
      membersWithPlaces(files, at).flatMap(([field, uploads, place]) =>
        itemsWithPlaces(uploads, place).map(([upload, itemAt]) => readUpload(field, upload, itemAt, settings)),
      ),
    write(condition, { nameFile }) {
      if (condition.kind !== "upload") return undefined;
      const filename = writeTests(condition.filename, nameFile);
      const contentType = writeTests(condition.contentType, nameFile);
      return objectFrom([[condition.field, { filename, contentType, ...writeContent(condition, nameFile) }]]);
    },
    downgrade: (_, { lose }) => omitKey(lose, "files (any upload is let through)"),
  },
};
