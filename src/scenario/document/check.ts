import type { z } from 'zod';
import { InputError } from '../../errors.js';
import type { Source } from './document.js';
import { misspelt, nearest } from './nearest.js';
import { describePath, type Path } from './places.js';

type Issue = z.core.$ZodIssue;

const SHOWN = 8;

const KINDS_OF_VALUE: Record<string, string> = {
  number: 'a number',
  int: 'a whole number',
  string: 'text',
  boolean: 'true or false',
  array: 'a list',
  tuple: 'a list',
  object: 'keys with values',
  record: 'keys with values',
};

function shown(value: unknown): string {
  if (typeof value === 'string' && /^-?\d+(\.\d+)?$/.test(value)) return `"${value.slice(0, 60)}" in quotes`;
  const text = typeof value === 'number' ? String(value) : (JSON.stringify(value) ?? 'nothing');
  return text.length > 60 ? `${text.slice(0, 60)}…` : text;
}

function choose(given: unknown, choices: readonly unknown[]): string {
  const all = `Choose from ${choices.join(', ')}`;
  if (given === undefined) return `is missing. ${all}`;
  if (typeof given === 'string' && /.\.[a-z]{1,3}$/i.test(given)) {
    const form = /\.[cm]?[jt]s$/.test(given) ? `{ file: ${given} }` : `{ command: [PROGRAM, ${given}] }`;
    return `cannot be ${shown(given)}. A strategy of your own is ${form}. ${all}`;
  }
  const meant = typeof given === 'string' && choices.length > 2 && misspelt(given, choices.map(String));
  return `cannot be ${shown(given)}.${meant ? ` Did you mean "${meant}"?` : ''} ${all}`;
}

/** The keys of an object's schema, even if that is optional or has a default. */
function shapeOf(schema: unknown): Record<string, unknown> {
  const { shape, innerType } =
    (schema as { def?: { shape?: Record<string, unknown>; innerType?: unknown } })?.def ?? {};
  return shape ?? (innerType ? shapeOf(innerType) : {});
}

/** zod's issues in the words of a scenario's author. */
function wording(issue: z.core.$ZodRawIssue): string | undefined {
  switch (issue.code) {
    case 'unrecognized_keys': {
      const shape = shapeOf(issue.inst);
      const known = Object.keys(shape);
      const meant = (key: string): string | undefined => {
        const parent = misspelt(key, known) ? undefined : known.find((one) => Object.hasOwn(shapeOf(shape[one]), key));
        return parent ? `${parent}.${key}` : nearest(key, known);
      };
      // Within braces, 0,95 is the value 0 and then the key 95.
      const remedy = (key: string): string =>
        /^\d+$/.test(key) ? 'Write numbers without commas, such as 1500.5.' : `Did you mean "${meant(key)}"?`;
      return issue.keys
        .slice(0, SHOWN)
        .map((key) => `has the unknown key ${JSON.stringify(key.slice(0, 60))}. ${remedy(key)}`)
        .join(' It also ');
    }
    case 'invalid_type':
      if (issue.input === undefined) return 'is missing';
      return `must be ${KINDS_OF_VALUE[issue.expected] ?? issue.expected}, not ${shown(issue.input)}`;
    case 'invalid_value':
      return choose(issue.input, issue.values);
    case 'invalid_union': {
      const { discriminator } = issue as { discriminator?: string };
      if (discriminator === undefined)
        return issue.input === undefined ? 'is missing' : `cannot be ${shown(issue.input)}`;
      const choices = (issue.inst as z.ZodDiscriminatedUnion)._zod.propValues[discriminator];
      return choose((issue.input as Record<string, unknown>)[discriminator], [...choices]);
    }
    case 'too_small':
    case 'too_big': {
      const small = issue.code === 'too_small';
      const bound = `${issue.inclusive === false ? (small ? 'above' : 'below') : small ? 'at least' : 'at most'} ${String(small ? issue.minimum : issue.maximum)}`;
      if (typeof issue.input === 'number') return `is ${issue.input}, but must be ${bound}`;
      return `must have ${bound} ${issue.origin === 'string' ? 'characters' : 'entries'}`;
    }
    default:
      return undefined;
  }
}

/** How far a branch of a union is from what was written. Infinity means that it is another sort of value. */
function misfit(issues: readonly Issue[]): number {
  let total = 0;
  for (const issue of issues) {
    // However many faults lie deep within a key, such as in a table's rows, the key itself fits.
    if (issue.path.length > 1) total += 0.1 / issues.length;
    else if (issue.path.length > 0) total += issue.message.startsWith('is missing') ? 1.5 : 0.1;
    else if (
      issue.code === 'invalid_type' ||
      (issue.message.startsWith('cannot be {') && issue.code === 'invalid_value')
    )
      return Infinity;
    else if (issue.code === 'invalid_union') total += Math.min(...issue.errors.map(misfit));
    else total += issue.code === 'unrecognized_keys' ? 2 * issue.keys.length : 1;
  }
  return total;
}

function wanted(issues: readonly Issue[]): string[] {
  return issues.flatMap((issue) => {
    if (issue.code === 'invalid_union') return issue.errors.flatMap(wanted);
    return issue.code === 'invalid_type' && issue.path.length === 0
      ? [KINDS_OF_VALUE[issue.expected] ?? issue.expected]
      : [];
  });
}

/** Replaces each failed union by the faults of the branch that the author most likely meant. */
function faults(issues: readonly Issue[], base: Path): { path: Path; message: string; at?: string }[] {
  // An unknown key is usually why another is missing, so it comes first.
  const ordered = issues.toSorted(
    (a, b) => Number(b.code === 'unrecognized_keys') - Number(a.code === 'unrecognized_keys'),
  );
  return ordered.flatMap((issue) => {
    const path = [...base, ...issue.path];
    if (issue.code === 'unrecognized_keys') return [{ path, message: issue.message, at: issue.keys[0] }];
    if (issue.code !== 'invalid_union' || issue.errors.length === 0 || issue.message === 'is missing')
      return [{ path, message: issue.message }];
    const best = issue.errors.reduce((a, b) => (misfit(b) < misfit(a) ? b : a));
    if (misfit(best) < Infinity) return faults(best, path);
    return [{ path, message: `${issue.message}. Give ${[...new Set(wanted([issue]))].join(', or ')}` }];
  });
}

export function inputError(source: Source, path: Path, message: string): InputError {
  return new InputError(`${describePath(source.document, path, source.file)} ${message}`);
}

/** The document as its schema reads it, or an error that lists what is wrong and where. */
export function check<T>(schema: z.ZodType<T>, source: Source): T {
  const result = schema.safeParse(source.document, { error: wording });
  if (result.success) return result.data;
  // An unknown column of a table would otherwise be named for each of its rows.
  const named = new Set<string>();
  const all = faults(result.error.issues, []).filter(
    ({ at, message }) => at === undefined || named.size < named.add(message).size,
  );
  const lines = all.slice(0, SHOWN).map(({ path, message, at }) => {
    const place = describePath(source.document, path, source.file, at);
    const inTable = at !== undefined && /\.(csv|tsv|txt|xlsx|gz|zip) line \d+:/i.test(place);
    return `${place} ${message}${inTable ? ' A column of remarks is skipped if its header starts with #' : ''}`;
  });
  if (all.length > SHOWN) lines.push(`and ${all.length - SHOWN} more`);
  throw new InputError(lines.join('\n'));
}
