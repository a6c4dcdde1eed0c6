const formats = new Map<number, Intl.NumberFormat>();

/** With thousands separated and a true minus sign, whatever the reader's locale. */
export function decimal(value: number, decimals = 0): string {
  if (!formats.has(decimals)) {
    const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
    formats.set(decimals, new Intl.NumberFormat('en-US', digits));
  }
  const text = formats.get(decimals)!.format(Math.abs(value));
  return value < 0 && /[1-9]/.test(text) ? `−${text}` : text;
}

/** The decimals that show about four digits of a number of this size. */
export function decimalsFor(size: number): number {
  const whole = Math.floor(Math.log10(Math.abs(size))) + 1;
  return Math.abs(size) >= 1e-9 ? Math.max(0, 4 - whole) : 0;
}

/** About four digits, without trailing zeros. */
export function brief(value: number): string {
  return decimal(value, decimalsFor(value)).replace(/(\.\d*[1-9])0+$|\.0+$/, '$1');
}

/** Labels for evenly spaced ticks: all in one unit, and with just the digits that tell them apart. */
export function tickLabels(ticks: readonly number[]): string[] {
  const size = Math.max(...ticks.map(Math.abs));
  const step = Math.abs(ticks[1] - ticks[0]) || size || 1;
  const units = [
    [1e9, 'bn'],
    [1e6, 'M'],
    [1e3, 'k'],
  ] as const;
  const [unit, suffix] = units.find(([unit]) => size >= Math.max(unit, 1e4) && step >= unit / 10) ?? [1, ''];
  const exact = (decimals: number): boolean =>
    ticks.every((tick) => Math.abs(Number((tick / unit).toFixed(decimals)) * unit - tick) < step / 1000);
  let decimals = 0;
  while (decimals < 12 && !exact(decimals)) decimals++;
  return ticks.map((tick) => (Math.abs(tick) < step / 1000 ? '0' : decimal(tick / unit, decimals) + suffix));
}

export function counted(count: number, noun: string): string {
  return `${decimal(count)} ${noun}${count === 1 ? '' : 's'}`;
}

const MONTHS = 'Jan Feb Mar Apr May Jun Jul Aug Sep Oct Nov Dec'.split(' ');

/** Such as "5 Jan 2026", from a date or time in ISO 8601. */
export function dateText(iso: string): string {
  return `${Number(iso.slice(8, 10))} ${MONTHS[Number(iso.slice(5, 7)) - 1]} ${iso.slice(0, 4)}`;
}

/** Such as "5 Jan 2026, 18:00". */
export function timeText(iso: string): string {
  return `${dateText(iso)}, ${iso.slice(11, 16)}`;
}
