import { InputError } from '../../errors.js';
import type { Sheet } from './cells.js';
import { checkLimit, limits, occurrences } from '../limits.js';
import { arrayRows, splitRows } from './rows.js';

/** Commas also turn up in titles and numbers, so any other separator that most lines have comes first. */
function findSeparator(text: string): string {
  const sample = text.slice(0, 50_000).replace(/"[^"]*"/g, 'x');
  const lines = sample.split('\n', 200).filter((line) => line.trim() !== '' && !line.startsWith('# '));
  const count = (pattern: RegExp): number => lines.filter((line) => pattern.test(line.trim())).length;
  const withCommas = count(/(?<!\d),|,(?!\d)/);
  for (const separator of [';', '\t', '|']) {
    const found = lines.filter((line) => line.includes(separator)).length;
    if (found * 2 >= lines.length && found >= withCommas) return separator;
  }
  const oneColumnOfNumbers = !lines[0].includes(',') && count(/^-?[\d.]+(,\d+)?$/) === lines.length - 1;
  return oneColumnOfNumbers && count(/,/) > 0 ? ';' : ',';
}

/** The line on which each row starts, since a quoted cell may span several. */
function startLines(rows: readonly string[][]): number[] {
  let line = 1;
  return rows.map((row) => {
    const start = line++;
    for (const cell of row) line += occurrences(cell, '\n', Infinity);
    return start;
  });
}

export async function parseCsv(text: string, file: string, name?: string): Promise<Sheet> {
  const declared = /^"?sep=([,;\t|])"?(?=\n)/i.exec(text);
  let body = declared ? text.slice(declared[0].length) : text;
  // Quotes in the comments at the top open no cell.
  body = body.replace(/^(?:\n*# .*\n){1,1000}/, (comments) => comments.replaceAll('"', "'"));
  const separator = declared?.[1] ?? findSeparator(body);
  // A character can start at most one row or cell, so short texts need no counting.
  if (body.length > limits.rows) checkLimit(file, 'rows', occurrences(body, '\n', limits.rows));
  if (body.length > limits.cells) checkLimit(file, 'cells', occurrences(body, separator, limits.cells));

  if (!body.includes('"')) {
    return { name, rows: splitRows(body, separator), separator, decimal: separator === ',' ? 'point' : undefined };
  }

  const { default: Papa } = await import('papaparse');
  // People type a space after the separator, which would turn the quotes that follow into text.
  if (body.includes(' "'))
    body = body.replace(new RegExp(`"[^"]*"|(?<=[${separator}]) +(?=")`, 'g'), (m) => m.trimStart());
  const { data: rows, errors } = Papa.parse<string[]>(body, { delimiter: separator, newline: '\n' });
  const lines = startLines(rows);
  if (errors.length > 0) {
    throw new InputError(
      `${file}, line ${lines[errors[0].row ?? 0]}: a quoted cell is not closed properly. End it with a quote, and double any quote inside it.`,
    );
  }
  return { name, rows: arrayRows(rows), lines, separator };
}
