// Turns a node of the JSON Schema into a Markdown table of its keys.
import { isDeepStrictEqual } from 'node:util';

export const branchesOf = (node) => (node.anyOf ?? node.oneOf)?.flatMap(branchesOf) ?? [node];
export const code = (value) => `\`${typeof value === 'string' ? value : JSON.stringify(value)}\``;
export const keysOf = (node) => Object.keys(node.properties ?? {});

/** The node with only the keys that pass. */
export function keep(node, passes) {
  return { ...node, properties: Object.fromEntries(Object.entries(node.properties).filter(([key]) => passes(key))) };
}

const referenceOf = (node) => (node.$ref ?? node.allOf?.[0].$ref)?.split('/').at(-1);

/** A form that many keys take. The page of values explains it, so its own keys get no rows. */
function commonFormOf(node, folder) {
  const branches = branchesOf(node);
  const has = (keys) => branches.length === 2 && branches.some((one) => keysOf(one).join() === keys);
  const pair = branches.find((one) => Array.isArray(one.items));
  const number = branches.find((one) => one.type === 'number');
  if (pair && has('from,to')) return `[range](${folder}values.md#range) of ${typeOf(pair.items[0], folder)}`;
  if (number && has('mean,sd')) return `${typeOf(number, folder)} or [spread](${folder}values.md#spread)`;
}

function boundsOf({ minimum, exclusiveMinimum, maximum, exclusiveMaximum }) {
  const bounds = Object.entries({ '≥': minimum, '>': exclusiveMinimum, '≤': maximum, '<': exclusiveMaximum });
  return bounds.flatMap(([sign, bound]) => (Math.abs(bound) < 1e9 ? [` ${sign} ${bound}`] : [])).join(',');
}

function typeOf(node, folder) {
  const types = branchesOf(node).map((one) => {
    const named = referenceOf(one);
    if (['quantity', 'values', 'samples'].includes(named)) return `[${named}](${folder}values.md#${named})`;
    if (named) return named === 'name' ? named : 'any';
    if (one.enum || 'const' in one) return (one.enum ?? [one.const]).map(code).join(', ');
    if (Array.isArray(one.items)) return `[${one.items.map((item) => typeOf(item, folder)).join('; ')}]`;
    if (one.type === 'array') return `list of ${typeOf(one.items, folder)}`;
    if (one.type === 'number' || one.type === 'integer') return one.type + boundsOf(one);
    return { string: 'text', object: 'keys' }[one.type] ?? (Array.isArray(one.type) ? 'text' : (one.type ?? 'any'));
  });
  return commonFormOf(node, folder) ?? [...new Set(types)].join(' or ');
}

function defaultOf(entry) {
  if (entry.defaults) return entry.defaults.map(([kind, one]) => `${kind}: ${defaultOf(one) || 'none'}`).join('; ');
  return entry.default === undefined || JSON.stringify(entry.default) === '{}' ? '' : code(entry.default);
}

/** Where a key takes one of several sets of keys: those of all, each marked if only some sets have it. */
function merge(forms) {
  const isTag = (key) => forms.length > 1 && forms.every((form) => form.properties[key]?.const !== undefined);
  const tag = keysOf(forms[0]).find(isTag);
  const tags = (some) => some.map((form) => form.properties[tag].const);
  const entries = [...new Set(forms.flatMap(keysOf))].map((key) => {
    const having = forms.filter((form) => key in form.properties);
    const entry = key === tag ? { enum: tags(forms) } : having[0].properties[key];
    const required = having.every((form) => form.required?.includes(key));
    if (having.length === forms.length) return [key, { ...entry, need: required && 'required' }];
    if (!tag) return [key, { ...entry, need: required && 'one of these' }];
    const description = `For ${tags(having).map(code).join(', ')}. ${entry.description ?? ''}`;
    return [key, { ...entry, description, need: required && 'required' }];
  });
  return Object.fromEntries(entries);
}

/** A row for each key within a node, at any depth. */
function rowsOf(node, prefix, context) {
  const { folder, earlier } = context;
  if (commonFormOf(node, folder)) return [];
  const branches = branchesOf(node);
  const lists = branches.filter((one) => one.type === 'array' && !Array.isArray(one.items));
  const rows = lists.flatMap((list) => rowsOf(list.items, prefix.replace(/\.$/, '[].'), context));
  const forms = branches.filter((one) => one.properties);
  if (forms.length === 0) return rows;

  const sameAs = (key) =>
    earlier.find(
      (other) =>
        !forms.includes(other.node) &&
        forms.every(
          (form) => form.properties[key] && isDeepStrictEqual(form.properties[key], other.node.properties[key]),
        ),
    );
  const entries = Object.entries(merge(forms));
  for (const [key, entry] of entries.filter(([key]) => !sameAs(key))) {
    const meaning = (entry.description ?? '').replaceAll('|', '\\|');
    rows.push([code(prefix + key), typeOf(entry, folder), entry.need || defaultOf(entry), meaning]);
    rows.push(...rowsOf(entry, `${prefix}${key}.`, context));
  }
  for (const other of earlier) {
    const same = entries.filter(([key]) => sameAs(key) === other).map(([key]) => key);
    if (same.length === 1) rows.push([code(prefix + same[0]), '', '', `As for ${other.link}`]);
    if (same.length > 1) rows.push([code(`${prefix}…`), '', '', `${same.map(code).join(', ')}: as for ${other.link}`]);
  }
  return rows;
}

/**
 * The table as a list of one paragraph, or of none if there are no keys. `folder` leads from the page to the reference's
 * folder. Keys that one of the `earlier` nodes has too share one row, with that node's `link`.
 */
export function table(node, { folder = '', earlier = [] } = {}) {
  const rows = rowsOf(node, '', { folder, earlier }).map((cells) => `| ${cells.join(' | ')} |`);
  return rows.length === 0 ? [] : [['| Key | Value | Default | Meaning |', '|-|-|-|-|', ...rows].join('\n')];
}
