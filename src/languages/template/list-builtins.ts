import { compare, equal, memberValue } from "./operators.js";
import type { TemplateRun } from "./template-run.js";
import { decimal, describeKind, TemplateError, type TemplateValue } from "./values.js";

type ListBuiltin = (list: TemplateValue[], args: TemplateValue[], run: TemplateRun) => TemplateValue;

function sorted(
  list: TemplateValue[],
  keyOf: (item: TemplateValue) => TemplateValue,
  run: TemplateRun,
): TemplateValue[] {
  return list.toSorted((first, second) => {
    const a = keyOf(first);
    const b = keyOf(second);
    run.spend();
    return typeof a === "string" && typeof b === "string" ? a.localeCompare(b, "en") : compare(run, a, b);
  });
}

const call = (lambda: TemplateValue, item: TemplateValue, run: TemplateRun): TemplateValue =>
  typeof lambda === "function" ? lambda(item) : run.typeError(lambda, "a function such as x -> x.id");

const indexOf = (list: TemplateValue[], wanted: TemplateValue, run: TemplateRun): number =>
  list.findIndex((item) => describeKind(item) === describeKind(wanted) && equal(run, item, wanted));

export const LIST_BUILTINS: Record<string, ListBuiltin> = {
  first: (list) => list[0],
  last: (list) => list.at(-1),
  reverse: (list) => list.toReversed(),
  sort: (list, _, run) => sorted(list, (item) => item, run),
  sort_by: (list, [key], run) =>
    sorted(
      list,
      (item) => [key].flat().reduce<TemplateValue>((value, step) => memberValue(run, value, step), item),
      run,
    ),
  min: (list, _, run) => sorted(list, (item) => item, run)[0],
  max: (list, _, run) => sorted(list, (item) => item, run).at(-1),
  seq_contains: (list, [wanted], run) => indexOf(list, wanted, run) >= 0,
  seq_index_of: (list, [wanted], run) => decimal(indexOf(list, wanted, run)),
  filter: (list, [test], run) => list.filter((item) => run.boolean(call(test, item, run))),
  map: (list, [change], run) => list.map((item) => call(change, item, run)),
  join: (list, [separator, whenEmpty = "", ending = ""], run) => {
    const texts = list.filter((item) => item !== null && item !== undefined).map((item) => run.print(item));
    const between = run.string(separator);
    run.checkLength(texts.reduce((length, text) => length + text.length + between.length, 0));
    return texts.length === 0 ? whenEmpty : texts.join(between) + run.string(ending);
  },
  chunk: (list, [size], run) => {
    const length = run.integer(size);
    if (length < 1) throw new TemplateError("?chunk needs a size of 1 or more");
    return Array.from({ length: Math.ceil(list.length / length) }, (_, at) =>
      list.slice(at * length, (at + 1) * length),
    );
  },
};
