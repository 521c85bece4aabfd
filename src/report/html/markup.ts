/** Text that is known to be markup. Any other text is escaped on its way into the page. */
export class Html {
  constructor(readonly text: string) {}
}

export type Content = Html | string | number | undefined | false | readonly Content[];

function render(content: Content): string {
  if (content instanceof Html) return content.text;
  if (Array.isArray(content)) return content.map(render).join('');
  if (content === undefined || content === false) return '';
  return String(content)
    .replace(/[&<>"']/g, (c) => `&#${c.charCodeAt(0)};`)
    .replace(/[^\P{Cc}\n\t]/gu, '\ufffd');
}

/** `name` is a tag, then any attributes, and never a user's text. */
export const tag = (name: string, ...content: Content[]): Html =>
  new Html(`<${name}>${render(content)}</${name.split(' ')[0]}>`);

/** The first cell names a row. A column that is empty below its header is left out, and so is a table with no row. */
export function table(
  header: string[],
  rows: Content[][],
  kind: 'numbers' | 'words' | 'numbers answer' = 'numbers',
): Content {
  const columns = [...header.keys()].filter((c) => rows.some((row) => render(row[c])));
  const line = (row: Content[]): Html =>
    tag(
      'tr',
      columns.map((c) => tag(c === 0 ? 'th scope="row"' : 'td', row[c])),
    );
  const head = tag(
    'thead',
    tag(
      'tr',
      columns.map((c) => tag('th scope="col"', header[c])),
    ),
  );
  return rows.length > 0 && tag('div class="table"', tag(`table class="${kind}"`, head, tag('tbody', rows.map(line))));
}

export const note = (...content: Content[]): Html => tag('p class="note"', content);

/** The page's script draws in the `figures` block. A section with nothing else stays hidden until it does. */
export function section(id: string, title: string, ...content: Content[]): Html {
  const hidden = render(content) ? '' : ' hidden';
  return tag(`section id="${id}"${hidden}`, tag('h2', title), tag('div class="figures"'), content);
}
