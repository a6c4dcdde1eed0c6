import { InputError, messageOf } from '../../errors.js';
import { checkLimit, limits, occurrences } from '../limits.js';

/** The contents of an XML or JSON file. Which table it holds depends on the column that is asked for. */
export interface Tree {
  /** Within a zip archive. */
  readonly name?: string;
  readonly root: unknown;
  /** Roughly how many values it has. */
  readonly size: number;
}

/** Strings, so as to pass over them, and what editors and Python write although JSON has no such thing. */
const LOOSE = /"[^"\\]*(?:\\.[^"\\]*)*"?|^[ \t]{0,200}\/\/.*|^```\w*$|\bNaN\b|,(?=\s{0,200}[\]}])/gm;

const tightened = (text: string): string =>
  text.replace(LOOSE, (found) => (found[0] === '"' ? found : found === 'NaN' ? 'null' : ''));

/** JSON Lines have a value on each line. */
const asList = (text: string): string => `[${text.trim().replace(/\n\s*/g, ',')}]`;

function parseJson(text: string, file: string): unknown {
  let fault: unknown;
  for (const form of [String, asList, tightened, (loose: string) => asList(tightened(loose))]) {
    try {
      return JSON.parse(form(text));
    } catch (error) {
      fault ??= error;
    }
  }
  throw new InputError(`${file}: is not valid JSON (${messageOf(fault).slice(0, 150)}). Download it again.`);
}

/** Counted before parsing, since a parsed value takes many times the memory of its text. */
function sizeOf(text: string, file: string, marks: readonly string[], less = 0): number {
  let size = -less;
  for (const mark of marks) checkLimit(file, 'values', (size += occurrences(text, mark, limits.values + less)));
  return size;
}

/** Gives nothing for text that is neither XML nor JSON. */
export async function parseTree(text: string, file: string, name?: string): Promise<Tree | undefined> {
  const start = text.slice(0, 1000);
  if (/^\s*(<\?xml[^>]*>\s*)?<(!doctype html|html|head|body|table|div|p\b|meta|script)/i.test(start)) {
    throw new InputError(`${file}: holds HTML, not a table. Download or save the data as CSV or .xlsx.`);
  }
  if (/^\s*[[{]\s*["{[]/.test(start.replace(/^(\/\/.*|```\w*)$/gm, ''))) {
    const size = sizeOf(text, file, [',', '{', '[']);
    return { name, size, root: parseJson(text, file) };
  }
  if (!/^\s*<[!?a-z]/i.test(start)) return undefined;
  const size = sizeOf(text, file, ['<', '='], occurrences(text, '</', limits.values));
  return { name, size, root: (await import('./xml.js')).parseXml(text, file) };
}
