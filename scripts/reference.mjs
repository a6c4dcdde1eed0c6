// Writes the scenario reference and the JSON Schema from the zod schema, under the working folder.
// With --check it writes nothing, and fails if a file is missing, out of date or left over.
import { existsSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { isDeepStrictEqual } from 'node:util';
import { format, resolveConfig } from 'prettier';
import { plainJsonSchema, scenarioJsonSchema } from '../dist/scenario/json-schema.js';
import { branchesOf, code, keep, keysOf, table } from './key-table.mjs';

const FOLDER = 'docs/reference';
const NOTICE = '<!-- Written by `npm run docs` from the schema. Change the schema, not this page. -->';
const AGENT_KEYS = ['id', 'technology', 'owner', 'node'];
const SECTIONS = {
  market: 'Price limits, pricing and unit commitment',
  network: 'Nodes, lines and links',
  contracts: 'Financial contracts that are fixed in advance',
};

const schema = plainJsonSchema();
const { quantity, values, fileStrategy, commandStrategy, functionStrategy } = schema.definitions;
const fileKeys = {
  node: branchesOf(values).find((one) => one.properties),
  link: '[a file of values](values.md#values)',
};

function withStrategies(node, kind) {
  const strategies = branchesOf(node.properties.strategy)
    .filter((one) => one.properties?.name)
    .map((one) => ({ kind, name: one.properties.name.const, node: keep(one, (key) => key !== 'name') }));
  return { kind, node, strategies };
}

const kinds = schema.properties.agents.items.oneOf.map((node) => withStrategies(node, node.properties.kind.const));
const firm = withStrategies(schema.properties.firms.items, 'firm');

const kindLink = (kind, folder = '') => `[${code(kind)}](${folder}${kind}.md)`;
const linked = ({ name, node }) => ({ node, link: `[${code(name)}](#${name})` });
const page = (title, ...paragraphs) => [`# ${title}`, NOTICE, ...paragraphs].join('\n\n');

/** What the strategies of one name have in common, if that is most of each one's settings. A name alone may be chance. */
function commonPart(uses) {
  const [{ name, node: first }] = uses;
  const alike = (pick) => uses.every(({ node }) => isDeepStrictEqual(pick(node), pick(first)));
  const node = keep(first, (key) => alike((one) => ({ ...one.properties[key], default: undefined })));
  if (uses.length < 2 || uses.some((use) => 2 * keysOf(node).length <= keysOf(use.node).length)) return [];
  for (const key of keysOf(node).filter((key) => !alike((one) => one.properties[key].default))) {
    node.properties[key] = {
      ...node.properties[key],
      defaults: uses.map((use) => [use.kind, use.node.properties[key]]),
    };
  }
  return [{ name, node, uses, description: alike((one) => one.description) ? first.description : undefined }];
}

const strategies = [...kinds, firm].flatMap((kind) => kind.strategies);
const shared = [...new Set(strategies.map(({ name }) => name))].flatMap((name) =>
  commonPart(strategies.filter((one) => one.name === name)),
);

function strategySection({ name, node }, i, all) {
  const common = shared.find((one) => one.name === name);
  const sentences = [
    i === 0 && 'The default.',
    !common?.description && `${node.description}.`,
    common && `See [the shared ${code(name)}](shared-strategies.md#${name}).`,
  ];
  const own = keep(node, (key) => !common?.node.properties[key]);
  const earlier = all.slice(0, i).filter((one) => !shared.some((other) => other.name === one.name));
  return [`### ${code(name)}`, sentences.filter(Boolean).join(' '), ...table(own, { earlier: earlier.map(linked) })];
}

function kindPage({ kind, node, strategies }) {
  const own = keep(node, (key) => ![...AGENT_KEYS, 'kind', 'strategy'].includes(key));
  return page(
    `Agent kind ${code(kind)}`,
    `${node.description}. It also takes the [keys of every agent](../reference.md#agents).`,
    ...table(own, { earlier: [fileKeys] }),
    '## Strategies',
    ...strategies.flatMap(strategySection),
  );
}

function sectionPage([key, topic]) {
  const node = schema.properties[key];
  const earlier = key === 'network' ? [{ node: node.properties.lines.items, link: '`lines`' }] : [];
  return page(
    code(key),
    `${topic}. This is one of a scenario's [top-level keys](../reference.md).`,
    ...table(node, { earlier }),
  );
}

const firmPage = page(
  '`firms`',
  `${firm.node.description}: a list of entries, each with the owner as its \`id\`, and a \`strategy\`. See [Firms](../firms.md).`,
  '## Strategies',
  ...firm.strategies.flatMap(strategySection),
);

const sharedPage = page(
  'Shared strategies',
  "Several kinds of agent can use these. A kind's own page lists any further settings that it has.",
  ...shared.flatMap(({ name, node, uses, description }, i) => [
    `## ${code(name)}`,
    `${description ? `${description}. ` : ''}For ${uses.map(({ kind }) => `[${code(kind)}](${kind}.md#${name})`).join(' and ')}.`,
    ...table(node, { earlier: shared.slice(0, i).map(linked) }),
  ]),
);

const valuesPage = page(
  'Values that vary',
  'The [reference](../reference.md) uses these names for what a key takes. [Scenarios](../scenarios.md#values-that-vary) has examples.',
  '## Values',
  `${values.description}, named by these keys. [Data files](../data-files.md) says how a file is read.`,
  ...table(values),
  '## Quantity',
  'A value that may be uncertain. Plain [values](#values) are known in advance. These keys give a value for each [stage](../concepts.md#a-simulated-day):',
  ...table(quantity.anyOf[1]),
  'Or these draw a value anew for each interval:',
  ...table(quantity.anyOf[2]),
  '## Samples',
  'Numbers that an agent knows from the outset, such as a history to fit: a list, or a file named as for [values](#values).',
  '## Range',
  'A start and an end, as `[8, 19]` or `{ from: 8, to: 19 }`.',
  '## Spread',
  '`{ mean, sd }` in place of a number. Each vehicle draws its own value, with that mean and standard deviation.',
);

const folder = 'reference/';
const index = page(
  'Scenario reference',
  'Every key of a scenario. [Scenarios](scenarios.md) shows how they go together. Power is in MW, energy in MWh, and prices are per MWh.',
  'In these tables, `a.b` is the key `b` within `a`, and `a[].b` is the key `b` of each entry in the list `a`. A key marked required is needed only where the key that holds it is given. [Values that vary](reference/values.md) explains _values_, _quantity_, _samples_, _range_ and _spread_.',
  '## Top level',
  ...table(
    keep(schema, (key) => !['$schema', 'agents', 'firms', ...Object.keys(SECTIONS)].includes(key)),
    { folder },
  ),
  [
    '| Key | Holds |\n|-|-|',
    ...Object.entries(SECTIONS).map(([key, topic]) => `| [${code(key)}](${folder}${key}.md) | ${topic} |`),
    `| [\`firms\`](${folder}firm.md) | ${schema.properties.firms.description} |`,
    '| [`agents`](#agents) | A list of those who trade |',
  ].join('\n'),
  '## `agents`',
  "Each agent has a `kind`, whose page lists that kind's keys and built-in strategies.",
  [
    '| Kind | What it is |\n|-|-|',
    ...kinds.map(({ kind, node }) => `| ${kindLink(kind, folder)} | ${node.description} |`),
  ].join('\n'),
  'Every kind also takes a `strategy`, and these keys:',
  ...table(keep(kinds[0].node, (key) => AGENT_KEYS.includes(key))),
  "A `strategy` is a built-in one's name, such as `markup`, or its name and settings, such as `{ name: markup, factor: 1.2 }`. Some are [shared by several kinds](reference/shared-strategies.md). [Your own](strategies.md) is a file, a command or a Python function:",
  ...table({ anyOf: [fileStrategy, commandStrategy, functionStrategy] }),
);

const pages = [
  ...Object.entries(SECTIONS).map((section) => [section[0], sectionPage(section)]),
  ...kinds.map((kind) => [kind.kind, kindPage(kind)]),
  ['firm', firmPage],
  ['shared-strategies', sharedPage],
  ['values', valuesPage],
];
const files = new Map([
  ['docs/reference.md', index],
  ['scenario.schema.json', JSON.stringify(scenarioJsonSchema())],
]);
for (const [name, text] of pages) {
  const path = `${FOLDER}/${name}.md`;
  if (files.has(path)) throw new Error(`Two pages would be ${path}`);
  files.set(path, text);
}

const checking = process.argv.includes('--check');
function fail(fault) {
  console.error(`${fault}: npm run docs`);
  process.exitCode = 1;
}

if (!checking) mkdirSync(FOLDER, { recursive: true });
for (const [filepath, text] of files) {
  const formatted = await format(text, { ...(await resolveConfig(filepath)), filepath });
  if (!checking) writeFileSync(filepath, formatted);
  else if (!existsSync(filepath)) fail(`${filepath} is missing`);
  else if (readFileSync(filepath, 'utf8') !== formatted) fail(`${filepath} is out of date`);
}
const present = existsSync(FOLDER) ? readdirSync(FOLDER).filter((name) => name.endsWith('.md')) : [];
for (const path of present.map((name) => `${FOLDER}/${name}`).filter((path) => !files.has(path))) {
  if (checking) fail(`${path} is left over`);
  else rmSync(path);
}
