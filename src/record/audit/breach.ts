/** The six laws of the market in their order, and then two further limits. */
export const LAWS = [
  'delivery',
  'schedule',
  'shedding',
  'payment',
  'make-whole',
  'equal-treatment',
  'line-limit',
  'minimum-time',
] as const;

export type Law = (typeof LAWS)[number];

export interface Breach {
  /** The ISO stands for a line, and for a market as a whole. */
  readonly agent: string;
  /** An interval's start. What concerns a whole day has the day's first. */
  readonly time: string;
  readonly law: Law;
  readonly message: string;
}

/** MW or MWh. The solver keeps its rows to about 1e-7, and sums of them drift a little further. */
export const SLACK = 1e-5;

/** Whether a power or an energy is over its limit by more than rounding. */
export function exceeds(value: number, limit: number): boolean {
  return value - limit > SLACK + 1e-9 * Math.abs(value);
}

export function differs(one: number, other: number): boolean {
  return exceeds(one, other) || exceeds(other, one);
}

/** The same for money. */
export function overpaid(amount: number, due: number): boolean {
  return amount - due > 1e-3 + 1e-8 * Math.abs(amount);
}

export function mispaid(amount: number, due: number): boolean {
  return overpaid(amount, due) || overpaid(due, amount);
}

/** Writes a message with its numbers rounded, though not so far that a breach would vanish. */
export function say(words: TemplateStringsArray, ...values: readonly (string | number)[]): string {
  const shown = values.map((value) => (typeof value === 'number' ? Number(value.toFixed(5)) : value));
  return words.map((word, i) => word + (shown[i] ?? '')).join('');
}
