import { join, relative, sep } from 'node:path';
import { memo } from '../../data/memo.js';
import { filesMatching, isPattern } from '../../data/patterns.js';
import { InputError } from '../../errors.js';
import { inputError } from './check.js';
import type { Source } from './document.js';
import { isRecord, withEntry, type Path } from './places.js';

/** The files that a pattern matches, each written as the pattern is: from the same folder. */
function matching(written: unknown, source: Source): unknown[] {
  if (typeof written !== 'string' || !/[*?[{]/.test(written) || !isPattern(source.locate(written))) return [written];
  const plain = written.replaceAll('\\', '/');
  const pattern = source.locate(plain);
  if (!isPattern(pattern)) return [written];
  return filesMatching(pattern).map((file) => join(plain, relative(pattern, file)).split(sep).join('/'));
}

/** Writes out each series' pattern as a list of files, so that a run keeps the files that it had, whatever is added later. */
export function expandPatterns(source: Source): Source {
  const known = memo<unknown[]>();
  function expand(value: object, path: Path): object {
    if (isRecord(value) && 'file' in value && 'column' in value) {
      const given = [value.file].flat();
      try {
        const found = given.map((written) => known([written], () => matching(written, source)));
        return found.every((files, i) => files[0] === given[i]) ? value : withEntry(value, 'file', found.flat());
      } catch (error) {
        throw error instanceof InputError ? inputError(source, path, `cannot be used: ${error.message}`) : error;
      }
    }
    let result = value;
    if (Array.isArray(value) && typeof value[0] === 'number') return value;
    for (const [key, entry] of Object.entries(value)) {
      // A user's own settings are not ours to read.
      if (typeof entry !== 'object' || entry === null || key === 'settings') continue;
      const expanded = expand(entry, [...path, Array.isArray(value) ? Number(key) : key]);
      if (expanded !== entry) result = withEntry(result, key, expanded);
    }
    return result;
  }
  return { ...source, document: expand(source.document, []) as Source['document'] };
}
