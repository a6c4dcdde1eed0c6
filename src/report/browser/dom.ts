/** Children that are strings become text, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  className = '',
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children);
  return made;
}

export function button(label: string, onClick: () => void): HTMLButtonElement {
  const made = element('button', '', label);
  made.addEventListener('click', onClick);
  return made;
}

/** `classes` goes by column. */
export function table(
  columns: readonly string[],
  classes: readonly string[],
  rows: readonly (readonly (Node | string)[])[],
): HTMLElement {
  const row = (tag: 'th' | 'td', cells: readonly (Node | string)[]): HTMLElement =>
    element('tr', '', ...cells.map((cell, c) => element(tag, classes[c], cell)));
  const body = element('tbody', '', ...rows.map((cells) => row('td', cells)));
  return element('div', 'scroll', element('table', '', element('thead', '', row('th', columns)), body));
}
