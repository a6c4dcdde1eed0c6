import { InputError } from '../../errors.js';

/** A row of one of a case's matrices. */
export interface CaseRow {
  readonly place: string;
  /** Counted from 1, as MATPOWER numbers its units and branches. */
  readonly index: number;
  readonly length: number;
  /** The number in a column, counted from 1. It may be infinite only where that is `allowed`. */
  number(column: number, name: string, allowed?: 'infinite'): number;
}

export interface CaseFile {
  /** The fields that are numbers or text, as written. */
  readonly scalars: ReadonlyMap<string, string>;
  readonly matrices: ReadonlyMap<string, readonly CaseRow[]>;
}

interface Token {
  readonly text: string;
  readonly line: number;
}

/** The fields from which a scenario is made. */
const USED = new Set(['version', 'baseMVA', 'bus', 'gen', 'branch', 'gencost', 'dcline']);

/** Code that decides whether other statements run, or that can change any variable. */
const DECISIVE = new Set(['if', 'for', 'while', 'switch', 'try', 'eval', 'evalc', 'load', 'run', 'assignin']);

const NUMBER = /^[+-]?(\d+(\.\d*)?|\.\d+)([ed][+-]?\d+)?$/i;
const OPENERS = '[{(';
const CLOSERS = ']})';

/** Blanks, a comment or a continuation; text in quotes; a sign that structures; or a run of anything else. */
const TOKEN =
  /\s+|[%#].*|\.\.\..*|(?<![\w\])}.'])'(?:[^']|'')*'|"[^"]*"|[[\]{}(),;=']|(?:(?!\.\.\.)[^\s%#[\]{}(),;='"])+|./gs;

/** Each line ends with a semicolon, unless it is continued. */
function* tokensOf(text: string): Generator<Token> {
  let commented = 0;
  for (const [i, source] of text.split('\n').entries()) {
    const marker = /^[%#]([{}])$/.exec(source.trim())?.[1];
    if (marker) commented = Math.max(0, commented + (marker === '{' ? 1 : -1));
    if (marker || commented > 0) continue;
    let continued = false;
    for (const [token] of source.matchAll(TOKEN)) {
      continued = token.startsWith('...');
      if (!continued && !/^[\s%#]/.test(token)) yield { text: token, line: i + 1 };
    }
    if (!continued) yield { text: ';', line: i + 1 };
  }
}

function* statementsOf(text: string, file: string): Generator<Token[]> {
  const open: Token[] = [];
  let statement: Token[] = [];
  for (const token of tokensOf(text)) {
    const closes = token.text.length === 1 ? CLOSERS.indexOf(token.text) : -1;
    if (token.text.length === 1 && OPENERS.includes(token.text)) open.push(token);
    else if (closes >= 0 && open.pop()?.text !== OPENERS[closes])
      throw new InputError(`${file} line ${token.line}: "${token.text}" closes nothing. Check the brackets`);
    if (open.length > 0 || (token.text !== ';' && token.text !== ',')) statement.push(token);
    else if (statement.length > 0) {
      yield statement;
      statement = [];
    }
  }
  if (open.length > 0)
    throw new InputError(`${file} line ${open[0].line}: "${open[0].text}" is never closed. Is the file cut short?`);
}

/** Undefined for anything but a plain number. */
export function numberOf(text: string): number | undefined {
  if (/^[+-]?inf$/i.test(text)) return text.startsWith('-') ? -Infinity : Infinity;
  return NUMBER.test(text) ? Number(text.replace(/d/i, 'e')) : undefined;
}

function rowOf(cells: readonly Token[], index: number, field: string, file: string): CaseRow {
  const place = `${file} line ${cells[0].line}, ${field} ${index}`;
  return {
    place,
    index,
    length: cells.length,
    number(column, name, allowed) {
      if (column > cells.length) throw new InputError(`${place}: the row ends before ${name}, column ${column}`);
      const { text } = cells[column - 1];
      const value = numberOf(text);
      if (value !== undefined && (Math.abs(value) < 1e15 || allowed)) return value;
      throw new InputError(`${place}: ${name} is ${text.slice(0, 40)}, but must be a plain, finite number`);
    },
  };
}

/** Undefined where the brackets hold more than values. */
function matrixOf(tokens: readonly Token[], field: string, file: string): CaseRow[] | undefined {
  if (tokens[0]?.text !== '[' || tokens.at(-1)!.text !== ']') return undefined;
  const rows: CaseRow[] = [];
  let cells: Token[] = [];
  for (const token of [...tokens.slice(1, -1), { text: ';', line: 0 }]) {
    if (/^[[\]{}()=:'+*/^-]$/.test(token.text)) return undefined;
    if (token.text !== ';' && token.text !== ',') cells.push(token);
    if (token.text !== ';' || cells.length === 0) continue;
    const row = rowOf(cells, rows.length + 1, field, file);
    // Costs of different kinds are often left unpadded, and each row states its own length.
    if (field !== 'gencost' && rows.length > 0 && row.length !== rows[0].length)
      throw new InputError(`${row.place}: has ${row.length} columns, but the first row has ${rows[0].length}`);
    rows.push(row);
    cells = [];
  }
  return rows;
}

/** The words before a statement's `=`, outside any index; none if it assigns nothing. */
function targetsOf(statement: readonly Token[]): string[] {
  const targets: string[] = [];
  let depth = 0;
  for (const { text } of statement) {
    if (text === '(' || text === ')') depth += text === '(' ? 1 : -1;
    else if (depth === 0 && text === '=') return targets;
    else if (depth === 0) targets.push(text);
  }
  return [];
}

/** Reads the values that a case file writes out. Nothing in it is run, so one that computes its data is refused. */
export function readCase(text: string, file: string, warn: (message: string) => void): CaseFile {
  const scalars = new Map<string, string>();
  const matrices = new Map<string, CaseRow[]>();
  const unused = new Set<string>();
  const skipped: number[] = [];
  let variable: string | undefined;
  for (const statement of statementsOf(text, file)) {
    const [{ text: first, line }, second, ...value] = statement;
    if (first === 'return' || (first === 'function' && variable !== undefined)) break;
    const targets = targetsOf(statement);
    if (first === 'function') {
      const results = targets.slice(1).filter((word) => /^\w+$/.test(word));
      if (results.length > 1)
        throw new InputError(
          `${file} line ${line}: is a version 1 case. Save it as version 2 with MATPOWER's savecase`,
        );
      variable = results[0] ?? 'mpc';
      continue;
    }
    const fields = targets.map((word) => word.split('.')).filter(([owner]) => owner === (variable ?? 'mpc'));
    const field = fields[0]?.[1];
    if (!DECISIVE.has(first) && fields.every(([, name]) => name !== undefined && !USED.has(name))) {
      if (field) unused.add(field);
      else if (first !== 'end' && first !== 'endfunction') skipped.push(line);
      continue;
    }
    const plain = fields[0]?.length === 2 && second.text === '=';
    const matrix = plain ? matrixOf(value, field, file) : undefined;
    if (matrix) matrices.set(field, matrix);
    else if (plain && value.length === 1 && (field === 'version' || field === 'baseMVA'))
      scalars.set(field, value[0].text.replace(/^['"]|['"]$/g, ''));
    else if (second?.text !== '=' || value.map((token) => token.text).join('') !== 'struct()' || matrices.size > 0) {
      const remedy = "Write the values out, as MATPOWER's savecase(FILE, loadcase(CASE)) does";
      throw new InputError(`${file} line ${line}: computes the case with code, which is never run. ${remedy}`);
    }
  }
  if (unused.size > 0) warn(`Left out the fields ${[...unused].slice(0, 20).join(', ').slice(0, 400)}.`);
  if (skipped.length > 0) warn(`Did not run the code on line ${[...new Set(skipped)].slice(0, 10).join(', ')}.`);
  return { scalars, matrices };
}
