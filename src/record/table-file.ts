// A run's CSV tables as they were written. Checkpoints count their bytes, and git or an editor may since have given
// them Windows line endings, so every offset here is into the table without those.
import { closeSync, existsSync, openSync, readSync, statSync, truncateSync } from 'node:fs';
import { RunError } from '../errors.js';
import { writeWhole } from './disk.js';

const BLOCK = 2 ** 18;
const NEWLINE = 10;
const RETURN = 13;

/** Where a block starts in the file, and in the table as written. */
interface Mark {
  readonly stored: number;
  readonly written: number;
}

function readStored(path: string, from: number, to: number): Buffer {
  const buffer = Buffer.allocUnsafe(Math.max(0, to - from));
  const file = openSync(path, 'r');
  try {
    return buffer.subarray(0, readSync(file, buffer, 0, buffer.length, from));
  } finally {
    closeSync(file);
  }
}

function asWritten(bytes: Buffer): Buffer {
  return bytes.includes(RETURN) ? Buffer.from(bytes.toString('latin1').replaceAll('\r\n', '\n'), 'latin1') : bytes;
}

/** The last mark is the table's end. */
function scan(path: string, size: number): Mark[] {
  const marks = [{ stored: readStored(path, 0, 3).toString() === '\uFEFF' ? 3 : 0, written: 0 }];
  for (let { stored, written } = marks[0]; stored < size; marks.push({ stored, written })) {
    let bytes = readStored(path, stored, Math.min(size, stored + BLOCK));
    if (bytes.length === 0) break;
    if (bytes.length === BLOCK && bytes.at(-1) === RETURN) bytes = bytes.subarray(0, -1);
    stored += bytes.length;
    written += asWritten(bytes).length;
  }
  return marks;
}

/** A table is read a day at a time, so the latest few are scanned only once. */
const scanned = new Map<string, Mark[]>();

function marksOf(path: string): Mark[] {
  if (!existsSync(path)) throw new RunError(`${path} is missing`);
  const { size, ino, ctimeNs } = statSync(path, { bigint: true });
  const key = `${path} ${size} ${ino} ${ctimeNs}`;
  if (!scanned.has(key)) scanned.set(key, scan(path, Number(size)));
  if (scanned.size > 32) scanned.delete(scanned.keys().next().value!);
  return scanned.get(key)!;
}

/** A table's bytes from one offset up to another, or up to its end. */
export function readBytes(path: string, from: number, to: number): Buffer {
  const marks = marksOf(path);
  const end = marks.at(-1)!;
  if (end.stored === end.written) return readStored(path, from, Math.min(to, end.stored));
  const first = marks.findLast(({ written }) => written <= from)!;
  const last = marks.find(({ written }) => written >= to) ?? end;
  return asWritten(readStored(path, first.stored, last.stored)).subarray(from - first.written, to - first.written);
}

function* blocksOf(path: string, size: number): Generator<Buffer> {
  for (let from = 0; from < size; from += 16 * BLOCK) yield readBytes(path, from, Math.min(size, from + 16 * BLOCK));
}

/** The number of the line that starts at an offset. */
export function lineAt(path: string, offset: number): number {
  let line = 1;
  for (const bytes of blocksOf(path, Math.min(offset, marksOf(path).at(-1)!.written))) {
    for (let at = bytes.indexOf(NEWLINE); at >= 0; at = bytes.indexOf(NEWLINE, at + 1)) line++;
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
  if (marksOf(path).at(-1)!.written > offset)
    throw new RunError(`${path} line ${lineAt(path, offset)} comes after the run's end`);
}

/** Whether a row ends at an offset. */
export function endsRow(path: string, offset: number): boolean {
  return existsSync(path) && readBytes(path, offset - 1, offset)[0] === NEWLINE;
}

/** Leaves a table as it was written up to an offset, so that rows can be added. */
export function cutTable(path: string, size: number): void {
  const { stored, written } = marksOf(path).at(-1)!;
  // A file with a second name, as from `cp -l`, is also part of another folder.
  if (stored === written && statSync(path).nlink === 1) truncateSync(path, size);
  else writeWhole(path, blocksOf(path, size));
}
