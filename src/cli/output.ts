import { existsSync } from 'node:fs';
import { join } from 'node:path';
import type { Table } from '../market/model.js';

/** Prints a command's result: one JSON value, or text. */
export function emit<T>(json: boolean | undefined, value: T, text: string | ((value: T) => string)): void {
  process.stdout.write(`${json ? JSON.stringify(value, null, 2) : typeof text === 'string' ? text : text(value)}\n`);
}

/** With `npx` only for those who came by npm: the Python package's users need not have it. */
export function runHint(scenario: string): string {
  return `Run it: ${process.env.npm_command ? 'npx ' : ''}powerpit run ${scenario}`;
}

export function note(message: string): void {
  process.stderr.write(`${process.stderr.isTTY ? '\r\x1b[K' : ''}${message}\n`);
}

const said: string[] = [];

/** A summary repeats the warnings about data files, without their folders. */
export const wasSaid = (message: string): boolean => said.some((one) => one.endsWith(message));

export function warn(message: string): void {
  said.push(message);
  note(`Warning: ${message}`);
}

/** With thousands separated, and the same in every locale. */
export function fixed(value: number, decimals: number): string {
  const [whole, fraction] = Math.abs(value).toFixed(decimals).split('.');
  const text = whole.replace(/\B(?=(\d{3})+$)/g, ',') + (fraction ? `.${fraction}` : '');
  return value < 0 && /[1-9]/.test(text) ? `-${text}` : text;
}

/** About five significant digits. */
export function readable(value: number): string {
  if (Number.isInteger(value) || Math.abs(value) >= 10_000) return fixed(value, 0);
  return Math.abs(value) < 1e-9 ? '0' : String(Number(value.toPrecision(5)));
}

/** Columns of numbers are set flush right. */
export function formatTable({ title, columns, rows }: Omit<Table, 'title'> & { readonly title?: string }): string {
  const texts = rows.map((row) => row.map((value) => (typeof value === 'number' ? readable(value) : (value ?? ''))));
  const widths = columns.map((column, c) =>
    texts.reduce((width, row) => Math.max(width, row[c]?.length ?? 0), column.length),
  );
  const numeric = columns.map((_, c) => texts.every((row) => /^[-+]?[\d,.e-]*%?$/.test(row[c] ?? '')));
  const line = (row: readonly string[]): string =>
    row
      .map((text, c) => (numeric[c] ? text.padStart(widths[c]) : text.padEnd(widths[c])))
      .join('  ')
      .trimEnd();
  return [...(title ? [title] : []), line(columns), ...texts.map(line)].join('\n');
}

export function whereResults(folder: string): string {
  const page = join(folder, 'report.html');
  return `Results are in ${folder}${existsSync(page) ? `\nOpen ${page} for the report` : ''}`;
}
