function distance(a: string, b: string): number {
  let row = Array.from({ length: b.length + 1 }, (_, j) => j);
  for (let i = 0; i < a.length; i++) {
    const next = [i + 1];
    for (let j = 0; j < b.length; j++)
      next.push(Math.min(row[j] + (a[i] === b[j] ? 0 : 1), row[j + 1] + 1, next[j] + 1));
    row = next;
  }
  return row[b.length];
}

/** The known word that is a slip of the keys away, if there is one. */
export function misspelt(word: string, known: readonly string[]): string | undefined {
  const near = nearest(word, known);
  const edits = near === undefined ? Infinity : distance(word.slice(0, 60).toLowerCase(), near.toLowerCase());
  return edits <= Math.min(3, word.length / 2) ? near : undefined;
}

/** The known word that is fewest edits away. */
export function nearest(word: string, known: readonly string[]): string | undefined {
  const typed = word.slice(0, 60).toLowerCase();
  const scores = known.map(
    (one) => distance(typed, one.toLowerCase()) - (one.toLowerCase().includes(typed) ? one.length / 2 : 0),
  );
  return known[scores.reduce((best, score, i) => (score < scores[best] ? i : best), 0)];
}
