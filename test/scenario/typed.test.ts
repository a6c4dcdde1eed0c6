import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { InputError } from '../../src/errors.js';
import { parseGrid } from '../../src/experiment/grid.js';
import { replay, run, series } from '../../src/index.js';
import { parseOverrides } from '../../src/scenario/document/overrides.js';
import { folderWith, fresh, load, play } from '../support/runs.js';

const PLAIN = `start: 2030-07-01
market:
  priceFloor: -100
agents:
  - { id: gas, kind: generator, capacity: 100, marginalCost: 20 }
  - id: old town
    kind: retailer
    demand: 50
`;
const FLEET = 'start: 2030-07-01\nagents:\n  - { table: fleet.csv, kind: generator }\n';
const written = (text, files = {}) => folderWith({ 'scenario.yaml': text, ...files });
const agents = [
  { id: 'gas', kind: 'generator', capacity: 100 },
  { id: 'town', kind: 'retailer', demand: 50 },
];

describe('a pasted scenario', () => {
  it.each([
    ['a code fence', `\`\`\`yaml\n${PLAIN}\`\`\`\n`],
    ['an indented fence', `\n~~~\n${PLAIN}~~~\n`.replace(/^(?=.)/gm, '  ')],
    ['no-break spaces', PLAIN.replace(/(?<!old) /g, '\u00a0').replaceAll('\n', '\u00a0\n')],
    ['one of those within a name', PLAIN.replace('old town', 'old\u00a0town')],
    ['spaces of no width', PLAIN.replaceAll(':', '\u200b:')],
    ["a word processor's signs", PLAIN.replace('gas', '“gas”').replace('-100', '−100')],
  ])('may have %s', async (_, text) => {
    const { summary, ids, scenario } = await play(written(text));
    expect(ids).toEqual(['gas', 'iso', 'old town']);
    expect([summary.totals.productionCost, scenario.settings.market.priceFloor]).toEqual([24 * 50 * 20, -100]);
  });

  it('keeps its line numbers', () =>
    expect(load(written(`\`\`\`\n${PLAIN}dayz: 2\n\`\`\``))).rejects.toThrow('line 10'));
});

it('a scenario in JSON may have comments', async () => {
  const folder = folderWith({ 'a.json': `// Mine\n${JSON.stringify({ start: '2030-07-01', days: 4, agents })}` });
  expect((await load(join(folder, 'a.json'))).settings.days).toBe(4);
});

it('a typed table may have a row of units, and an owner with either kind of space', async () => {
  const fleet = 'id,owner,capacity,marginalCost\n,,MW,[€/MWh]\na,Big Power,5,1\nb,Big\u00a0Power,6,2\n';
  const { agents, warnings } = await load(written(FLEET, { 'fleet.csv': fleet }));
  expect(agents.slice(0, 2)).toMatchObject([5, 6].map((capacity) => ({ owner: 'Big Power', capacity })));
  expect(warnings.join()).toContain('line 2: left out a row of units');
});

describe('a column of remarks', () => {
  const fleet = (header) => written(FLEET, { 'fleet.csv': `id,capacity,${header}\na,5,old and slow\n` });

  it.each(['Notes', 'remark', '# seen by'])('is skipped under the header %s', async (header) =>
    expect((await load(fleet(header))).agents[0]).toMatchObject({ id: 'a', capacity: 5 }),
  );

  it('is named under any other', () => expect(load(fleet('seen by'))).rejects.toThrow(/line 2.*"seen by".*remarks/s));
});

it.each([
  [{ agents: [{ id: 'g', kind: 'grid', price: 4000 }] }, 'at most 3000, which is market.priceCap'],
  [{ agents: [{ id: 'g', kind: 'grid', price: [0, -4000] }] }, 'which is market.priceFloor'],
  [{ agents, priceCap: 5000 }, 'Did you mean "market.priceCap"?'],
])('an error about a price limit names its setting (%#)', (input, message) =>
  expect(load(input)).rejects.toThrow(message),
);

describe('a name that looks like a number', () => {
  it('is kept in a scenario and its tables, where numbers stay numbers', async () => {
    const text = `${FLEET}  - { id: 007, kind: retailer, demand: 010, node: 1.1 }
  - { id: 1.10, kind: generator, capacity: 1.50, node: 1.1, strategy: { name: block, from: 08 } }
network: { nodes: [1.1, 1.10], lines: { table: lines.csv } }`;
    const files = {
      'fleet.csv': 'id,capacity,node\n2.50,20.0,1.10\n',
      'lines.csv': 'from,to,reactance\n1.10,1.1,0.10\n',
    };
    const { ids, summary, scenario } = await play(written(text, files));
    expect(ids).toEqual(['007', '1.10', '2.50', 'iso']);
    expect(scenario.settings.network.lines[0]).toMatchObject({ from: '1.10', to: '1.1', reactance: 0.1 });
    expect(summary.totals.servedEnergy).toBeCloseTo(240);
  });

  it('chooses its own rows', async () => {
    const rows = ['2030-07-01', '2030-07-02'].map((date) => `${date},7,10\n${date},007,50\n`).join('');
    const text = PLAIN.replace('demand: 50', 'demand: { file: a.csv, column: MW, where: { node: 007 } }');
    const { summary } = await play(written(text, { 'a.csv': `date,node,MW\n${rows}` }));
    expect(summary.totals.servedEnergy).toBe(1200);
  });

  it('is kept by --set and --vary', () => {
    expect(Object.values(parseOverrides(['agents.a.demand.where.bus=007', 'days=007']))).toEqual(['007', 7]);
    expect(parseGrid(['agents.a.node=007,1.10'])).toEqual({ 'agents.a.node': ['007', '1.10'] });
  });
});

describe('a zone', () => {
  it.each(['BST', 'AST', 'nst'])('is refused as %s', async (timeZone) => {
    await expect(load({ agents, timeZone })).rejects.toThrow(/timeZone is an abbreviation.*Europe\/London/);
    await expect(series('a.csv', { column: 'v', timeZone })).rejects.toThrow('Europe/London');
  });

  it('stays what it was in a stored run', async () => {
    const out = fresh();
    await run({ start: '2030-07-01', timeZone: 'Asia/Dhaka', agents }, { out });
    for (const file of ['run.json', 'summary.json'].map((name) => join(out, name)))
      writeFileSync(file, readFileSync(file, 'utf8').replace('Asia/Dhaka', 'BST'));
    await expect(replay(out)).resolves.toBeDefined();
  });

  it('that skips a day is refused', async () => {
    const error = await play({ agents, start: '2011-12-29', days: 3, timeZone: 'Pacific/Apia' }).catch((one) => one);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toContain('skipped the whole of 2011-12-30');
  });
});
