import { exactMatcher } from "../formats/literal.js";
import type { UploadDefinition, ValueDefinition } from "../model/definition.js";
import type { FileBody } from "./bodies.js";
import { Matcher, toJavaPattern } from "./matcher.js";

export interface UploadOptions {
  filename?: string | RegExp;
  contentType?: string | RegExp;
  /** Its text, its bytes, or `file(name)`. */
  content?: string | Uint8Array | FileBody;
}

function toValueMatcher(value: string | RegExp | undefined): ValueDefinition | undefined {
  if (value instanceof RegExp) return { match: toJavaPattern(value) };
  return value === undefined ? undefined : exactMatcher(value);
}

function toUploadContent(content: UploadOptions["content"]): UploadDefinition {
  if (content instanceof Uint8Array) return { base64: Buffer.from(content).toString("base64") };
  return typeof content === "object" ? { file: content.fileName } : { text: content };
}

/** A multipart body has a file in this field. What is left out may be anything. */
export const upload = (field: string, { filename, contentType, content }: UploadOptions = {}): Matcher =>
  new Matcher({
    files: {
      [field]: {
        filename: toValueMatcher(filename),
        contentType: toValueMatcher(contentType),
        ...toUploadContent(content),
      },
    },
  });
