import { isMap, isScalar, isSeq, Scalar } from 'yaml';

const NAMING_KEYS = new Set(
  'id name technology owner node nodes zone seller buyer outputOf agent lse column sheet'.split(' '),
);

/** Whether the value at a path is a name, so that 007 and 1.10 are not numbers. A user's own settings are not ours to read. */
export function isName(path: readonly string[]): boolean {
  if (path.includes('settings')) return false;
  const key = path.findLast((one) => !/^\d+$/.test(one)) ?? '';
  // Elsewhere these two are hours.
  if (/^(from|to)$/.test(key) && path.some((one) => /^(lines|links)\b/.test(one))) return true;
  return path.at(-2) === 'where' || NAMING_KEYS.has(key);
}

const ODD_SPACES = /[\u00a0\u2000-\u200a\u202f\u3000]+/g;

/** Two names that look the same must be the same, or one owner would count as two. */
export const withPlainSpaces = (text: string): string =>
  text.replace(ODD_SPACES, (spaces) => ' '.repeat(spaces.length));

function mendScalar(node: Scalar, isText: boolean): void {
  const { value, source, type } = node;
  if (isText && typeof value === 'string') node.value = withPlainSpaces(value);
  if (type !== Scalar.PLAIN || source === undefined) return;
  if (isText && typeof value === 'number' && String(value) !== source) node.value = source;
  else if (/^[“„‘][^“”‘’]*[”“’]$/.test(source)) node.value = String(node.value).slice(1, -1);
  else if (!isText && /^[−–]\d+(\.\d+)?$/.test(source)) node.value = -Number(source.slice(1));
}

/** Keeps names as they are written, and undoes a word processor's quotes and minus signs. */
export function mendScalars(node: unknown, path: readonly string[]): void {
  if (path.includes('settings')) return;
  if (isScalar(node)) mendScalar(node, isName(path));
  else if (isSeq(node)) for (const item of node.items) mendScalars(item, path);
  else if (isMap(node)) {
    for (const { key, value } of node.items) {
      if (isScalar(key)) mendScalar(key, true);
      mendScalars(value, [...path, isScalar(key) ? String(key.value) : '']);
    }
  }
}

/** Text that was copied from a page or a chat, without its code fence and its look-alikes of spaces. Lines keep their numbers. */
export function unpasted(text: string): string {
  // A fence that is indented further belongs to a block of text.
  const indent = /^\n*( {0,16})(?=```|~~~)/.exec(text)?.[1] ?? '';
  return text
    .replace(/[\u200b\u2060\ufeff]/g, '')
    .replace(ODD_SPACES, (spaces, at: number, all: string) => {
      // Between words they may be part of a file's name.
      const inName = /[^\s:,[{-]/.test(all[at - 1] ?? ' ') && /[^\s:,\]}#]/.test(all[at + spaces.length] ?? ' ');
      return inName ? spaces : withPlainSpaces(spaces);
    })
    .replace(new RegExp(`^${indent}(\`{3,}|~{3,}) ?\\w*[ \\t]*$`, 'gm'), '');
}
