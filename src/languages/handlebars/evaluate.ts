import { type BlockScope, type HelperBlock, HelperCall } from "./helper-call.js";
import type { HandlebarsBody, HandlebarsNode } from "./parse.js";
import type { HandlebarsRun } from "./run.js";
import { type HandlebarsValue, lookUpMember } from "./values.js";

/** The value of `this` in a block, and the names that the block defines. */
export interface HandlebarsContext {
  self: HandlebarsValue;
  names: ReadonlyMap<string, HandlebarsValue>;
  parent?: HandlebarsContext;
}

/** Looks for a name from the innermost block outwards, and then among the variables set by `assign`. */
function lookUp(name: string, context: HandlebarsContext | undefined, run: HandlebarsRun): HandlebarsValue {
  if (!context) return run.assigned.get(name);
  return context.names.get(name) ?? lookUpMember(context.self, name) ?? lookUp(name, context.parent, run);
}

function resolvePath(
  { keys, up, isOwn }: HandlebarsNode & { kind: "path" },
  from: HandlebarsContext,
  run: HandlebarsRun,
): HandlebarsValue {
  let context = from;
  for (let level = 0; level < up; level++) context = context.parent ?? context;
  const [first, ...rest] = keys;
  if (first === undefined || isOwn) return keys.reduce(lookUpMember, context.self);
  return rest.reduce(lookUpMember, lookUp(first, context, run));
}

function enter(
  { params: names }: HandlebarsBody,
  { self, params, data = {} }: BlockScope,
  parent: HandlebarsContext,
): HandlebarsContext {
  const given = names.map((name, index): [string, HandlebarsValue] => [name, params[index]]);
  return { self, names: new Map([...Object.entries(data), ...given]), parent };
}

function createBlock(
  [body, otherwise]: [HandlebarsBody, HandlebarsBody],
  context: HandlebarsContext,
  run: HandlebarsRun,
): HelperBlock {
  return {
    body: (entered) => renderNodes(body, entered ? enter(body, entered, context) : context, run),
    otherwise: () => renderNodes(otherwise, context, run),
  };
}

function evaluate(node: HandlebarsNode, context: HandlebarsContext, run: HandlebarsRun): HandlebarsValue {
  if (node.kind === "value") return node.value;
  run.limits.spend();
  if (node.kind === "path") return resolvePath(node, context, run);
  const args = node.args.map((arg) => evaluate(arg, context, run));
  const options = new Map(node.options.map(([name, option]) => [name, evaluate(option, context, run)]));
  return node.helper(
    new HelperCall(node.name, args, options, node.block && createBlock(node.block, context, run), run),
  );
}

export const renderNodes = ({ nodes }: HandlebarsBody, context: HandlebarsContext, run: HandlebarsRun): string =>
  run.join(nodes, (node) => run.print(evaluate(node, context, run)));
