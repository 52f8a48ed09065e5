type Child = Node | string | undefined | false;

/** Makes an element. Strings become text nodes, so nothing from a request is ever read as markup. */
export function element<K extends keyof HTMLElementTagNameMap>(
  tag: K,
  properties: Partial<HTMLElementTagNameMap[K]> = {},
  ...children: Child[]
): HTMLElementTagNameMap[K] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children.filter((child): child is Node | string => Boolean(child)));
  return made;
}

export const span = (className: string, text: string): HTMLElement => element("span", { className }, text);

export const byId = <T extends HTMLElement = HTMLElement>(id: string): T => document.getElementById(id) as T;

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

const option = (value: string, text = value): HTMLElement => element("option", { value }, text);

/** Replaces the children only if their text differs, so that the focus and a selection survive the next poll. */
export function updateChildren(parent: HTMLElement, children: (HTMLElement | string)[]): void {
  const fresh = element("div", {}, ...children);
  if (fresh.textContent !== parent.textContent) parent.replaceChildren(...fresh.childNodes);
}

/** Gives a menu its options and its value. If the value is not among the options, it is added with a note. */
export function updateSelect(select: HTMLSelectElement, options: [string, string][], value: string, note = ""): void {
  const all = options.some(([each]) => each === value) ? options : [...options, [value, `${value}${note}`] as const];
  updateChildren(
    select,
    all.map(([each, text]) => option(each, text)),
  );
  if (select.value !== value) select.value = value;
}

/** Makes these the children of a list. Only those that are out of place are moved, and the focus stays where it is. */
export function arrangeChildren(parent: HTMLElement, children: HTMLElement[]): void {
  const focused = document.activeElement;
  const wanted = new Set<Element>(children);
  for (const child of [...parent.children]) if (!wanted.has(child)) child.remove();
  for (const [index, child] of children.entries())
    if (parent.children[index] !== child) parent.insertBefore(child, parent.children[index] ?? null);
  if (focused instanceof HTMLElement && focused !== document.activeElement) focused.focus({ preventScroll: true });
}
