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

function parseJson(text: string, file: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    try {
      // JSON Lines have a value on each line.
      return JSON.parse(`[${text.trim().replace(/\n+/g, ',')}]`);
    } catch {
      throw new InputError(`${file}: is not valid JSON (${messageOf(error).slice(0, 150)}). Download it again.`);
    }
  }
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
  if (/^\s*[[{]\s*["{[]/.test(start)) {
    const size = sizeOf(text, file, [',', '{', '[']);
    return { name, size, root: parseJson(text, file) };
  }
  if (!/^\s*<[!?a-z]/i.test(start)) return undefined;
  const size = sizeOf(text, file, ['<', '='], occurrences(text, '</', limits.values));
  return { name, size, root: (await import('./xml.js')).parseXml(text, file) };
}
