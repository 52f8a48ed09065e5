// The response parts for the status line, the headers, the latency and connection faults.

import { encodeComponent } from "../../http/text.js";
import type { ResponsePartOf } from "../../model/contract.js";
import type { ValueEscaper } from "../../model/variables.js";
import { isLocationHeader } from "../../model/variables.js";
import { MocozError } from "../../util/errors.js";
import type { PartKind } from "../kind.js";
import { addHeader } from "../reply.js";
import { escapeInUrl, fillTextVariables, inspectText, renderText } from "../text.js";

export const status: PartKind<ResponsePartOf<"status">> = {
  render(part, { reply }) {
    reply.status = part.status;
    reply.statusAt = part.at;
  },
  isConstant: () => true,
};

export const version: PartKind<ResponsePartOf<"version">> = {
  render(part, { reply, scope }) {
    const value = renderText(part.version, scope).toUpperCase();
    if (!/^HTTP\/1\.[01]$/.test(value)) throw new MocozError(`the version "${value}" is neither HTTP/1.0 nor HTTP/1.1`);
    reply.version = { value, at: part.at };
  },
  defects: (part, inspection) => inspectText(part.version, inspection),
};

const escapeFor = (name: string): ValueEscaper | undefined => (isLocationHeader(name) ? escapeInUrl : undefined);

export const header: PartKind<ResponsePartOf<"header">> = {
  render: ({ name, value, at }, { reply, scope }) =>
    addHeader(reply, name, renderText(value, scope, "field", escapeFor(name)), at),
  isConstant: ({ value }) => value.kind === "literal",
  captures: true,
  fill: (part, filler) => ({ ...part, value: fillTextVariables(part.value, filler, undefined, escapeFor(part.name)) }),
  defects: ({ value }, inspection) => inspectText(value, inspection),
};

export const latency: PartKind<ResponsePartOf<"latency">> = {
  render({ ms, mostMs = ms }, { reply }) {
    reply.delayMs += ms + Math.round(Math.random() * (mostMs - ms));
  },
};

export const fault: PartKind<ResponsePartOf<"fault">> = {
  render(part, { reply }) {
    reply.fault = part.fault;
  },
  unverifiable: "a fault is something to survive, which no provider promises",
};

function disposition(filename: string): string {
  if (/^[ -~]*$/.test(filename) && !/[";,]/.test(filename)) return `attachment; filename=${filename}`;
  const plain = filename.replace(/[^ -~]|["\\]/g, "_");
  return `attachment; filename="${plain}"; filename*=UTF-8''${encodeComponent(filename).replaceAll("'", "%27")}`;
}

export const attachment: PartKind<ResponsePartOf<"attachment">> = {
  render: ({ filename, at }, { reply }) => addHeader(reply, "Content-Disposition", disposition(filename), at),
  isConstant: () => true,
};
