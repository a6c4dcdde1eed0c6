import { Parser } from 'saxen';
import { InputError } from '../../errors.js';
import { checkLimit } from '../limits.js';

interface Element {
  readonly name: string;
  /** Attributes and child elements. One that comes several times is a list. */
  entries?: Record<string, unknown>;
  text: string;
}

const withoutPrefix = (name: string): string => name.slice(name.indexOf(':') + 1);

function add(element: Element, name: string, value: unknown): void {
  const entries = (element.entries ??= {});
  if (name === '__proto__') return;
  const earlier = Object.hasOwn(entries, name) ? entries[name] : undefined;
  if (Array.isArray(earlier)) earlier.push(value);
  else entries[name] = earlier === undefined ? value : [earlier, value];
}

function valueOf({ name, entries, text }: Element): unknown {
  if (!entries) return text.trim();
  if (text.trim() !== '') return { ...entries, [name]: text.trim() };
  // The exchange formats of grid operators write <Qty v="12"/>.
  return typeof entries.v === 'string' && Object.keys(entries).length === 1 ? entries.v : entries;
}

/** XML as the value that the same data would be in JSON. Entities that the file defines are never expanded. */
export function parseXml(xml: string, file: string): unknown {
  const open: Element[] = [{ name: '', text: '' }];
  const parser = new Parser();
  const damaged = (place: string, cause: string): InputError =>
    new InputError(`${place}: is not valid XML (${cause.slice(0, 100)}). Download it again.`);
  parser.on('openTag', (name, attributes, decode) => {
    const element: Element = { name: withoutPrefix(name), text: '' };
    for (const [key, value] of Object.entries(attributes())) {
      if (!/^(xmlns|xsi)\b/.test(key)) add(element, withoutPrefix(key), decode(value));
    }
    checkLimit(file, 'levels', open.push(element));
  });
  parser.on('text', (text, decode) => {
    if (text.trim() !== '') open[open.length - 1].text += decode(text);
  });
  parser.on('cdata', (text) => (open[open.length - 1].text += text));
  parser.on('closeTag', () => {
    if (open.length < 2) throw damaged(file, 'a tag is closed twice');
    const element = open.pop()!;
    add(open[open.length - 1], element.name, valueOf(element));
  });
  parser.on('error', (error, context) => {
    throw damaged(`${file}, line ${context().line + 1}`, error.message);
  });
  parser.parse(xml);
  if (open.length > 1) throw damaged(file, 'it is cut short');
  return open[0].entries ?? {};
}
