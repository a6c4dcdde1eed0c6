// Writes the scenario reference and the JSON Schema from the zod schema. With --check, fails if either is out of date.
import { readFileSync, writeFileSync } from 'node:fs';
import { format, resolveConfig } from 'prettier';
import { plainJsonSchema, scenarioJsonSchema } from '../dist/scenario/json-schema.js';

const schema = plainJsonSchema();
const NAMED = {
  name: 'name',
  quantity: '[quantity](#quantity)',
  values: '[values](#values)',
  samples: '[samples](#samples)',
};

const referenceOf = (node) => (node.$ref ?? node.allOf?.[0].$ref)?.split('/').at(-1);
const branchesOf = (node) => (node.anyOf ?? node.oneOf)?.flatMap(branchesOf) ?? [node];
const code = (value) => `\`${typeof value === 'string' ? value : JSON.stringify(value)}\``;

function rangeOf({ minimum, exclusiveMinimum, maximum, exclusiveMaximum }) {
  const bounds = Object.entries({ '≥': minimum, '>': exclusiveMinimum, '≤': maximum, '<': exclusiveMaximum });
  return bounds.flatMap(([sign, bound]) => (Math.abs(bound) < 1e9 ? [` ${sign} ${bound}`] : [])).join(',');
}

function typeOf(node) {
  const types = branchesOf(node).map((one) => {
    if (referenceOf(one)) return NAMED[referenceOf(one)] ?? 'any';
    if (one.enum || 'const' in one) return (one.enum ?? [one.const]).map(code).join(', ');
    if (Array.isArray(one.items)) return `[${one.items.map(typeOf).join('; ')}]`;
    if (one.type === 'array') return `list of ${typeOf(one.items)}`;
    if (one.type === 'number' || one.type === 'integer') return one.type + rangeOf(one);
    return { string: 'text', object: 'keys' }[one.type] ?? (Array.isArray(one.type) ? 'text' : (one.type ?? 'any'));
  });
  return [...new Set(types)].join(' or ');
}

/** A row for each key within a node, at any depth. */
function rowsOf(node, prefix, skipped) {
  return branchesOf(node).flatMap((one) => {
    if (one.type === 'array' && !Array.isArray(one.items)) return rowsOf(one.items, prefix.replace(/\.$/, '[].'), []);
    return Object.entries(one.properties ?? {}).flatMap(([key, entry]) => {
      if (skipped.includes(key)) return [];
      const shown = entry.default === undefined || JSON.stringify(entry.default) === '{}' ? '' : code(entry.default);
      const meaning = (entry.description ?? '').replaceAll('|', '\\|');
      const row = `| ${code(prefix + key)} | ${typeOf(entry)} | ${one.required?.includes(key) ? 'required' : shown} | ${meaning} |`;
      return [row, ...rowsOf(entry, `${prefix}${key}.`, [])];
    });
  });
}

function table(node, skipped = []) {
  const rows = [...new Set(rowsOf(node, '', skipped))];
  return rows.length === 0 ? [] : [['| Key | Value | Default | Meaning |', '|-|-|-|-|', ...rows].join('\n')];
}

const COMMON = ['id', 'technology', 'node'];

function kindSection(kind) {
  const strategies = branchesOf(kind.properties.strategy).filter((one) => one.properties?.name);
  return [
    `### ${code(kind.properties.kind.const)}`,
    `${kind.description}.`,
    ...table(kind, [...COMMON, 'kind', 'strategy']),
    ...strategies.flatMap((one, i) => [
      `**Strategy ${code(one.properties.name.const)}**${i === 0 ? ' (the default)' : ''}. ${one.description}.`,
      ...table(one, ['name']),
    ]),
  ];
}

const { agents, ...top } = schema.properties;
const kinds = agents.items.oneOf;
const sections = ['market', 'network', 'contracts'];
const { quantity, values, fileStrategy, commandStrategy } = schema.definitions;
const page = [
  '# Scenario reference',
  '<!-- Written by `npm run docs` from the schema. Change the schema, not this page. -->',
  'Every key of a scenario. [Scenarios](scenarios.md) shows how they go together. Power is in MW, energy in MWh, and prices are per MWh.',
  '## Top level',
  ...table(schema, ['$schema', 'agents', ...sections]),
  ...sections.flatMap((key) => [`## ${code(key)}`, ...table(top[key])]),
  '## `agents`',
  'Each has a `kind`, a `strategy`, and these keys.',
  ...table(
    kinds[0],
    Object.keys(kinds[0].properties).filter((key) => !COMMON.includes(key)),
  ),
  'A `strategy` is the name of one below, that `name` with its settings, or [your own](strategies.md):',
  ...table({ anyOf: [fileStrategy, commandStrategy] }),
  ...kinds.flatMap(kindSection),
  '## Values that vary',
  '### Values',
  `${values.description}, named by these keys.`,
  ...table(values),
  '### Quantity',
  '[Values](#values) that are known in advance, or values by stage:',
  ...table(quantity.anyOf[1]),
  'Or states drawn anew for each interval:',
  ...table(quantity.anyOf[2]),
  '### Samples',
  'Numbers that an agent knows from the outset, such as a history to fit: a list, or a file named as for [values](#values).',
].join('\n\n');

for (const [filepath, text] of [
  ['docs/reference.md', page],
  ['scenario.schema.json', JSON.stringify(scenarioJsonSchema())],
]) {
  const formatted = await format(text, { ...(await resolveConfig(filepath)), filepath });
  if (!process.argv.includes('--check')) writeFileSync(filepath, formatted);
  else if (readFileSync(filepath, 'utf8') !== formatted) throw new Error(`${filepath} is out of date: npm run docs`);
}
