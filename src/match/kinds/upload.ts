import { isUtf8 } from "node:buffer";
import type { FormPart } from "../../http/multipart.js";
import type { Place } from "../../json/place.js";
import { readFileRef } from "../../load/files.js";
import type { UploadCondition, ValueTest } from "../../model/condition.js";
import type { Mismatch } from "../../model/mismatch.js";
import type { Variables } from "../../model/variables.js";
import { isInSet as isIn } from "../../solver/membership.js";
import { all, exactly, member, not, ofType, optional, type ValueSet } from "../../solver/sets.js";
import { toArray } from "../../util/collections.js";
import { pluralize } from "../../util/wording.js";
import type { ConditionKind, RequestMatcher } from "../condition-kind.js";
import type { RequestBindings } from "../operators.js";
import { textTest } from "../operators.js";
import type { MockRequest } from "../request.js";
import { withSome } from "../sets/request-sets.js";
import { valueTestSet } from "../sets/string-sets.js";
import { compileValueTest, describeTest, fillTest, inspectTest, operandText } from "../value-test.js";

const SHOWN_BYTES = 200;

export function uploadBytes(content: NonNullable<UploadCondition["content"]>): Buffer {
  if (typeof content === "string") return Buffer.from(content);
  return Buffer.isBuffer(content) ? content : readFileRef(content);
}

const describeBytes = (bytes: Buffer): string =>
  bytes.length <= SHOWN_BYTES && isUtf8(bytes) ? bytes.toString() : pluralize(bytes.length, "byte");

type PartAttribute = "filename" | "contentType";

/** Tests one part of a multipart body. If it fails, the result is the mismatch, with the attribute's name. */
type PartTest = (part: FormPart, bound?: RequestBindings) => (Omit<Mismatch, "path"> & { member: string }) | undefined;

/** A literal content type is compared as a media type, because clients add a charset of their own. */
function toMediaTypeTest(member: PartAttribute, written: ValueTest, variables: Variables): ValueTest {
  const isType =
    member === "contentType" &&
    written.operator === "eq" &&
    variables.namesIn(operandText(written.operand)).length === 0;
  return isType ? { ...written, operator: "mediaType" } : written;
}

/** A part counts as a file if it has a filename, unless the contract has its own tests for that. */
const filenameTests = ({ filename, at }: UploadCondition): readonly ValueTest[] =>
  filename.length > 0 ? filename : [{ operator: "exist", operand: "true", at }];

function memberTest(member: PartAttribute, written: ValueTest, variables: Variables): PartTest {
  const holds = compileValueTest(toMediaTypeTest(member, written, variables), variables, "field");
  return (part, bound) => {
    const values = [
      ...toArray(part[member] ?? (member === "contentType" && written.operator !== "exist" ? "text/plain" : undefined)),
    ];
    return holds(values, bound) ? undefined : { member, ...describeTest(written, values), at: written.at };
  };
}

function contentTest(content: NonNullable<UploadCondition["content"]>, at: Place, variables: Variables): PartTest {
  const fits =
    typeof content === "string" && variables.namesIn(content, "body").length > 0
      ? textTest("eq", content, variables, "body")
      : undefined;
  return ({ bytes }, bound) => {
    const expected = uploadBytes(content);
    const holds = fits ? fits(bytes.toString(), bound) : bytes.equals(expected);
    return holds
      ? undefined
      : { member: "content", expected: describeBytes(expected), actual: describeBytes(bytes), at };
  };
}

function compile(condition: UploadCondition, variables: Variables): RequestMatcher {
  const { field, contentType, content, at } = condition;
  const tests = [
    ...filenameTests(condition).map((test) => memberTest("filename", test, variables)),
    ...contentType.map((test) => memberTest("contentType", test, variables)),
    ...toArray(content).map((each) => contentTest(each, at, variables)),
  ];
  const partsIn = (request: MockRequest): FormPart[] => request.parts?.filter(({ name }) => name === field) ?? [];
  const fits = (part: FormPart, bound?: RequestBindings): boolean =>
    tests.every((test) => test(part, bound) === undefined);
  const mismatchesIn = (part: FormPart): Mismatch[] =>
    tests
      .flatMap((test) => test(part) ?? [])
      .map(({ member, ...fault }) => ({ path: ["files", field, member], ...fault }));
  const absent: Mismatch = {
    path: ["files", field],
    wanted: "a file in a multipart body",
    at,
  };
  return {
    test: (request, bound) => partsIn(request).some((part) => fits(part) && (!bound || fits(part, bound))),
    explain: (request) =>
      partsIn(request)
        .map(mismatchesIn)
        .sort((a, b) => a.length - b.length)[0] ?? [absent],
  };
}

function memberSet(name: PartAttribute, test: ValueTest, variables: Variables): ValueSet {
  if (test.operator === "exist")
    return member(name, test.operand === "true" ? ofType("string") : not(ofType("string")));
  const set = valueTestSet(toMediaTypeTest(name, test, variables), variables, "field");
  return member(name, name === "contentType" && isIn(set, "text/plain") ? optional(set) : set);
}

function contentSet(content: NonNullable<UploadCondition["content"]>, variables: Variables): ValueSet {
  const bytes = uploadBytes(content);
  if (!isUtf8(bytes)) return member("bytes", exactly(bytes.toString("base64")));
  const texts =
    typeof content === "string"
      ? valueTestSet({ operator: "eq", operand: content }, variables, "body")
      : exactly(bytes.toString());
  return member("text", texts);
}

/** A multipart body must contain a matching file. */
export const upload: ConditionKind<UploadCondition> = {
  compile,
  slot: ({ field }) => ({ part: "form", name: field }),
  constraints: (condition, constraints) => constraints.uploads.push(condition),
  fill: ({ filename, contentType, content, ...rest }, filler) => ({
    ...rest,
    filename: filename.map((test) => fillTest(test, filler)),
    contentType: contentType.map((test) => fillTest(test, filler)),
    content: typeof content === "string" ? filler.text(content, "body") : content,
  }),
  set(condition, variables) {
    const file = all([
      ...filenameTests(condition).map((test) => memberSet("filename", test, variables)),
      ...condition.contentType.map((test) => memberSet("contentType", test, variables)),
      ...toArray(condition.content).map((content) => contentSet(content, variables)),
    ]);
    return withSome("file", condition.field, file);
  },
  defects({ filename, contentType }, found) {
    for (const test of [...filename, ...contentType]) inspectTest(test, found);
  },
};
