type Child = Node | string | false | undefined;

/** Strings become text nodes, so a user's text is never read as markup. */
export function element<Name extends keyof HTMLElementTagNameMap>(
  name: Name,
  properties: Partial<HTMLElementTagNameMap[Name]> = {},
  ...children: Child[]
): HTMLElementTagNameMap[Name] {
  const node = Object.assign(document.createElement(name), properties);
  node.append(...children.filter((child) => child !== false && child !== undefined));
  return node;
}

export const block = (className: string, ...children: Child[]): HTMLDivElement =>
  element('div', { className }, ...children);

/** Adds to a section of the page, and shows that section. */
export function addTo(id: string, ...nodes: Node[]): void {
  const section = document.getElementById(id)!;
  section.hidden = false;
  section.querySelector('.figures')!.append(...nodes);
}

export const labelled = (text: string, control: HTMLElement): HTMLLabelElement => element('label', {}, text, control);

export const choice = (name: string, options: string[], oninput: () => void, selected = 0): HTMLSelectElement =>
  element('select', { name, oninput }, ...options.map((text, i) => new Option(text, text, false, i === selected)));

export function toggle(text: string, checked: boolean, change: (checked: boolean) => void): HTMLLabelElement {
  const box = element('input', { type: 'checkbox', checked, oninput: () => change(box.checked) });
  return element('label', {}, box, text);
}

export function swatch(colour: string, text: string): HTMLElement {
  const patch = element('i');
  patch.style.background = colour;
  return element('span', { className: 'swatch' }, patch, text);
}

/** However often the result is called, `work` runs once for each frame of the screen. */
export function eachFrame(work: () => void): () => void {
  let waiting = false;
  return () => {
    if (waiting) return;
    waiting = true;
    requestAnimationFrame(() => {
      waiting = false;
      work();
    });
  };
}
