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

export const span = (className: string, text: string): HTMLElement => element("span", { className, title: text }, text);

export const byId = <T extends HTMLElement = HTMLElement>(id: string): T => document.getElementById(id) as T;

export const counted = (count: number, noun: string): string =>
  `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

export const option = (value: string, text = value): HTMLElement => element("option", { value }, text);

/** Replaces the children only if their text differs, so that the focus and a selection survive the next poll. */
export function updateChildren(parent: HTMLElement, children: (HTMLElement | string)[]): void {
  const fresh = element("div", {}, ...children);
  if (fresh.textContent !== parent.textContent) parent.replaceChildren(...fresh.childNodes);
}
