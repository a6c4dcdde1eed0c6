import { closeSync, existsSync, openSync, readSync } from 'node:fs';
import Papa from 'papaparse';
import { RunError } from '../../../errors.js';
import type { Day } from '../../../market/calendar.js';

/** One of a run's tables, read a day at a time. */
export interface Table {
  /** Where it has one, this must be awaited before a day is read. */
  load?(day: Day): Promise<void>;
  /** Visits the rows of one date. A `Damage` that `visit` throws is reported with its file and line. */
  read(date: string, visit: (cells: readonly string[]) => void): void;
  damaged(why: string): RunError;
}

/** What is wrong with one row. */
export class Damage extends Error {}

/** Bytes of the file that hold rows of one date. */
interface Stretch {
  readonly from: number;
  to: number;
  readonly line: number;
}

const CHUNK = 2 ** 20;
const NEWLINE = 10;
const QUOTE = 34;
const DATE_LENGTH = 10;

function withFile<T>(path: string, use: (file: number) => T): T {
  const file = openSync(path, 'r');
  try {
    return use(file);
  } finally {
    closeSync(file);
  }
}

/** Visits each line as a range of a buffer that starts `offset` bytes into the file. False if one is too long. */
function scanLines(file: number, visit: (chunk: Buffer, from: number, to: number, offset: number) => void): boolean {
  const buffer = Buffer.allocUnsafe(CHUNK);
  for (let offset = 0; ;) {
    const chunk = buffer.subarray(0, readSync(file, buffer, 0, CHUNK, offset));
    let from = 0;
    for (let end; (end = chunk.indexOf(NEWLINE, from)) >= 0; from = end + 1) visit(chunk, from, end + 1, offset);
    if (chunk.length < CHUNK) {
      if (from < chunk.length) visit(chunk, from, chunk.length, offset);
      return true;
    }
    if (from === 0) return false;
    offset += from;
  }
}

/** No name holds a line break, so a line is a row. */
export function cellsOf(line: string): string[] {
  if (line.includes('"')) return Papa.parse<string[]>(line, { delimiter: ',', newline: '\n' }).data[0];
  const cells: string[] = [];
  let from = 0;
  for (let end; (end = line.indexOf(',', from)) >= 0; from = end + 1) cells.push(line.slice(from, end));
  cells.push(line.slice(from));
  return cells;
}

function startsWith(chunk: Buffer, at: number, date: string): boolean {
  for (let i = 0; i < DATE_LENGTH; i++) if (chunk[at + i] !== date.charCodeAt(i)) return false;
  return true;
}

/**
 * Finds where each date's rows lie, so that their order in the file does not matter. Rows of a date that is not
 * `expected` are damage.
 */
export function openTable(path: string, header: string, expected: (date: string) => boolean): Table {
  const damaged = (why: string): RunError => new RunError(`${path} is damaged: ${why}`);
  if (!existsSync(path)) throw new RunError(`${path} is missing`);
  const stretches = new Map<string, Stretch[]>();
  let line = 0;
  let open: { date: string; stretch: Stretch } | undefined;

  function index(chunk: Buffer, from: number, to: number, offset: number): void {
    line++;
    const at = chunk[from] === QUOTE ? from + 1 : from;
    if (open && startsWith(chunk, at, open.date)) return void (open.stretch.to = offset + to);
    open = undefined;
    const text = chunk.toString('utf8', from, to).trim();
    if (line === 1 && cellsOf(text).join() !== header) throw damaged(`its first line is not ${header}`);
    if (line === 1 || text === '') return;
    const date = chunk.toString('utf8', at, Math.min(to, at + DATE_LENGTH)).trim();
    if (!expected(date)) throw damaged(`line ${line} starts with ${JSON.stringify(date)}, which is no day of the run`);
    open = { date, stretch: { from: offset + from, to: offset + to, line } };
    if (!stretches.has(date)) stretches.set(date, []);
    stretches.get(date)!.push(open.stretch);
  }

  if (!withFile(path, (file) => scanLines(file, index))) throw damaged(`line ${line + 1} is too long to be a row`);
  if (line === 0) throw damaged('it is empty');
  const columns = header.split(',').length;

  function readStretch(file: number, { from, to, line: first }: Stretch, visit: (cells: string[]) => void): void {
    const buffer = Buffer.allocUnsafe(to - from);
    const rows = buffer.toString('utf8', 0, readSync(file, buffer, 0, buffer.length, from)).split('\n');
    rows.forEach((row, i) => {
      if (row === '') return;
      try {
        const cells = cellsOf(row.endsWith('\r') ? row.slice(0, -1) : row);
        if (cells.length !== columns) throw new Damage(`it has ${cells.length} cells, not ${columns}`);
        visit(cells);
      } catch (error) {
        throw error instanceof Damage ? damaged(`line ${first + i}: ${error.message}`) : error;
      }
    });
  }

  return {
    damaged,
    read: (date, visit) =>
      withFile(path, (file) => stretches.get(date)?.forEach((stretch) => readStretch(file, stretch, visit))),
  };
}

export function numberIn(cell: string, column: string): number {
  const value = cell.trim() === '' ? NaN : Number(cell);
  if (!Number.isFinite(value)) throw new Damage(`its ${column} ${JSON.stringify(cell.slice(0, 60))} is no number`);
  return value;
}

/** The place of a cell's text among the run's times, agents, nodes or lines. */
export function placeOf(cell: string, places: ReadonlyMap<string, number>, what: string): number {
  const place = places.get(cell);
  if (place === undefined) throw new Damage(`${JSON.stringify(cell.slice(0, 60))} is no ${what} of the run`);
  return place;
}
