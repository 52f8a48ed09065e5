import { type Block, Call, type Entered } from "./call.js";
import type { Body, Node } from "./parse.js";
import type { Rendering } from "./rendering.js";
import { memberOf, type Value } from "./values.js";

/** The value of `this` in a block, and the names that the block defines. */
export interface Context {
  self: Value;
  names: ReadonlyMap<string, Value>;
  parent?: Context;
}

/** Looks for a name from the innermost block outwards, and then among the variables set by `assign`. */
function find(name: string, context: Context | undefined, run: Rendering): Value {
  if (!context) return run.assigned.get(name);
  return context.names.get(name) ?? memberOf(context.self, name) ?? find(name, context.parent, run);
}

function follow({ keys, up, isOwn }: Node & { kind: "path" }, from: Context, run: Rendering): Value {
  let context = from;
  for (let level = 0; level < up; level++) context = context.parent ?? context;
  const [first, ...rest] = keys;
  if (first === undefined || isOwn) return keys.reduce(memberOf, context.self);
  return rest.reduce(memberOf, find(first, context, run));
}

function enter({ params: names }: Body, { self, params, data = {} }: Entered, parent: Context): Context {
  const given = names.map((name, index): [string, Value] => [name, params[index]]);
  return { self, names: new Map([...Object.entries(data), ...given]), parent };
}

function blockOf([body, otherwise]: [Body, Body], context: Context, run: Rendering): Block {
  return {
    body: (entered) => renderBody(body, entered ? enter(body, entered, context) : context, run),
    otherwise: () => renderBody(otherwise, context, run),
  };
}

function evaluate(node: Node, context: Context, run: Rendering): Value {
  if (node.kind === "value") return node.value;
  run.limits.spend();
  if (node.kind === "path") return follow(node, context, run);
  const args = node.args.map((arg) => evaluate(arg, context, run));
  const options = new Map(node.options.map(([name, option]) => [name, evaluate(option, context, run)]));
  return node.helper(new Call(node.name, args, options, node.block && blockOf(node.block, context, run), run));
}

export const renderBody = ({ nodes }: Body, context: Context, run: Rendering): string =>
  run.join(nodes, (node) => run.print(evaluate(node, context, run)));
