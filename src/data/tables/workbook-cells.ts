import { checkLimit } from '../limits.js';
import type { Cell } from './rows.js';

const DAY = 86_400_000;
/** Day 0 of a spreadsheet's calendar: a time with no date is a fraction of a day after it. */
const DAY_ZERO = Date.UTC(1899, 11, 30);

/** A spreadsheet's dates are clock readings with no zone, and carry rounding errors below a second. */
export function dateText(date: Date, daysLater = 0): string {
  const time = Math.round(date.getTime() / 1000) * 1000;
  if (time === DAY_ZERO + DAY) return '24:00';
  const isClock = time < DAY_ZERO + DAY;
  const moved = new Date(isClock ? time : time + daysLater * DAY);
  if (Number.isNaN(moved.getTime())) return '#DATE!';
  const [day, clock] = moved.toISOString().slice(0, -5).split('T');
  return isClock ? clock : `${day} ${clock}`;
}

/** Without its own offset, an ISO date would be read in the zone of this computer. */
function isoText(text: string): string {
  const whole = /^T?\d\d:/.test(text) ? `1899-12-30T${text.replace('T', '')}` : text;
  return dateText(new Date(/:/.test(whole) && !/(Z|[+-]\d\d:?\d\d)$/.test(whole) ? `${whole}Z` : whole));
}

export const attribute = (tag: string, name: string): string | undefined =>
  new RegExp(`[\\s:]${name}\\s*=\\s*["']([^"']*)`).exec(tag)?.[1];

const CELL = /<((?:\w{1,20}:)?)c(\s[^<>]*)>((?:[^<]*<\/?\1[fv]\b[^<>]*>){1,4})\s*<\/\1c>/g;
const FORMULA = /<(?:\w{1,20}:)?f[\s>/]/;
const TYPE = /\st\s*=\s*["'](\w*)["']/;

/**
 * A sheet's XML, with text in each cell that the library would take as empty or misread. The text is refused wherever
 * a value is needed. In a workbook that was never calculated, 0 stands in for a formula's value.
 */
export function spellOut(xml: string, calculated: boolean): string {
  if (!FORMULA.test(xml) && !/\st\s*=\s*["'][ed]["']/.test(xml)) return xml;
  return xml.replace(CELL, (whole, prefix: string, attributes: string, inner: string) => {
    const type = TYPE.exec(attributes)?.[1];
    const isFormula = FORMULA.test(inner);
    if (!isFormula && type !== 'e' && type !== 'd') return whole;
    const value = /<(?:\w{1,20}:)?v(?:\s[^<>]*|\/)?>([^<]*)/.exec(inner)?.[1].trim();
    const unsaved = value === undefined || (value === '' && type !== 'str') || (value === '0' && !calculated);
    const place = ` in cell ${attribute(attributes, 'r')}`;
    let text: string;
    if (isFormula && unsaved) text = `#FORMULA with no saved value${place}`;
    // #N/A is how a spreadsheet marks a missing value.
    else if (type === 'e') text = value === '#N/A' ? value : `${value || '#ERROR!'}${place}`;
    else if (type === 'd' && value) text = isoText(value);
    else return whole;
    return `<${prefix}c${attributes.replace(TYPE, '')} t="str"><${prefix}v>${text}</${prefix}v></${prefix}c>`;
  });
}

export const columnNumber = (letters: string): number =>
  [...letters].reduce((number, letter) => number * 26 + letter.charCodeAt(0) - 64, 0);

const MERGED = /mergeCell\s+ref\s*=\s*["'](([A-Z]{1,3})([1-9]\d{0,6}):([A-Z]{1,3})(\d{1,7}))["']/g;
const isFigure = (cell: Cell | undefined): boolean => typeof cell === 'number' || /^[-+]?\d/.test(cell ?? '');

/** Gives a merged cell's value to each cell that it covers in rows of data, but not in titles, headers or notes. */
export function fillMerged(rows: Cell[][], xml: string, file: string): string[] {
  const ranges = [...xml.matchAll(MERGED)].map(([, name, left, top, right, bottom]) => ({
    name,
    value: rows[Number(top) - 1]?.[columnNumber(left) - 1] ?? '',
    covered: [Number(top) - 1, Math.min(Number(bottom), rows.length)],
    columns: [columnNumber(left) - 1, columnNumber(right)],
  }));
  const filled = new Set<string>();
  let visited = 0;
  // Figures go first, since they show which rows hold data.
  ranges.sort((a, b) => Number(isFigure(b.value)) - Number(isFigure(a.value)));
  for (const { name, value, covered, columns } of ranges) {
    for (let r = covered[0]; r < covered[1] && value !== ''; r++) {
      checkLimit(file, 'cells', (visited += 1 + rows[r].length / 10));
      const beside = (cell: Cell, c: number): boolean => cell !== '' && (c < columns[0] || c >= columns[1]);
      if (!rows[r].some((cell, c) => beside(cell, c) && (isFigure(cell) || isFigure(value)))) continue;
      rows[r].fill(value, columns[0], columns[1]);
      filled.add(name);
    }
  }
  return [...filled];
}
