import { closeSync, existsSync, openSync, readSync, statSync } from 'node:fs';
import { RunError } from '../../errors.js';

const CHUNK = 2 ** 24;

/** A table's bytes from one offset up to another, or up to its end. */
export function readBytes(path: string, from: number, to: number): Buffer {
  if (!existsSync(path)) throw new RunError(`${path} is missing`);
  const buffer = Buffer.alloc(Math.max(0, Math.min(to, statSync(path).size) - from));
  const file = openSync(path, 'r');
  try {
    return buffer.subarray(0, readSync(file, buffer, 0, buffer.length, from));
  } finally {
    closeSync(file);
  }
}

/** The number of the line that starts at an offset. */
export function lineAt(path: string, offset: number): number {
  let line = 1;
  for (let from = 0; from < offset; from += CHUNK) {
    const bytes = readBytes(path, from, Math.min(offset, from + CHUNK));
    for (let at = bytes.indexOf(10); at >= 0; at = bytes.indexOf(10, at + 1)) line++;
  }
  return line;
}

/** Checks that a table has the given rows at an offset, and gives the offset after them. */
export function checkRows(path: string, offset: number, rows: string): number {
  const expected = Buffer.from(rows);
  const stored = readBytes(path, offset, offset + expected.length);
  if (stored.equals(expected)) return offset + expected.length;
  const [there, here] = [stored.toString().split('\n'), rows.split('\n')];
  const i = here.findIndex((row, n) => row !== there[n]);
  throw new RunError(
    `First difference at ${path} line ${lineAt(path, offset) + i}: it is ${JSON.stringify(there[i] ?? '')} there, but ${JSON.stringify(here[i])} in the replay`,
  );
}

export function checkEnd(path: string, offset: number): void {
  if (statSync(path).size > offset)
    throw new RunError(`${path} line ${lineAt(path, offset)} comes after the run's end`);
}
