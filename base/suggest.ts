function editDistance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++)
      next.push(Math.min(row[j + 1] + 1, next[j] + 1, row[j] + (a[i] === b[j] ? 0 : 1)));
    row = next;
  }
  return row[b.length];
}

const LISTED = 24;

/** The end of a message about an unknown name: the nearest known one, or else the list of them. */
export function suggest(name: string, known: Iterable<string>): string {
  const names = [...new Set(known)];
  if (names.length === 0) return 'None is defined.';
  const wanted = name.toLowerCase().slice(0, 100);
  const distances = names.map((other) => editDistance(wanted, other.toLowerCase().slice(0, 100)));
  const least = distances.reduce((a, b) => Math.min(a, b));
  if (least <= Math.min(wanted.length - 1, 1 + wanted.length / 4))
    return `Did you mean "${names[distances.indexOf(least)]}"?`;
  return `Choose from: ${names.slice(0, LISTED).join(', ')}${names.length > LISTED ? '...' : '.'}`;
}
