import seedrandom from 'seedrandom';

export interface Random {
  /** A draw from [0, 1). */
  uniform(): number;
  /** A standard normal draw. */
  normal(): number;
}

/** The same names always give the same draws, whatever any other stream has drawn. */
export function randomStream(...names: readonly (string | number)[]): Random {
  // Seeding is deferred because most streams that are handed out are never drawn from.
  let source: (() => number) | undefined;
  const uniform = (): number => (source ??= seedrandom.alea(JSON.stringify(names.map(String))))();
  return { uniform, normal: () => Math.sqrt(-2 * Math.log(1 - uniform())) * Math.cos(2 * Math.PI * uniform()) };
}

export function pick<T>(random: Random, choices: readonly T[]): T {
  return choices[Math.floor(random.uniform() * choices.length)];
}
