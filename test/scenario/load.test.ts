import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { checkJsonText } from '../../src/scenario/document/size.js';
import { InputError, run, validate } from '../../src/index.js';
import { folderWith, fresh, load, play, readCsv } from '../support/runs.js';

const base = `start: 2026-01-05
agents:
  - id: coal
    kind: generator
    capacity: 90
  - { id: town, kind: retailer, demand: 50 }
`;

async function refusal(text, set = {}, files = {}) {
  const error = await validate(folderWith({ 'scenario.yaml': text, ...files }), { set }).catch((caught) => caught);
  expect(error).toBeInstanceOf(InputError);
  return error.message;
}

describe('a fault is named with its place and a remedy', () => {
  test.each([
    ['capacity: 90', 'capcity: 90', /yaml line 5: agents.coal has the unknown key "capcity". Did you mean "capacity"/],
    ['capacity: 90', 'capacity: -1', /line 5: agents.coal.capacity is -1, but must be at least 0/],
    ['capacity: 90', 'capacity: .nan', /line 5: agents.coal.capacity cannot be NaN/],
    ['capacity: 90', 'capacity: 90 MW', /line 5: agents.coal.capacity cannot be "90 MW". Give a number/],
    ['capacity: 90', 'capacity: { file: a.csv }', /agents.coal.capacity.column is missing/],
    ['capacity: 90', 'capacity: { file: a.csv, column: x }', /line 5: agents.coal.capacity .*a.csv/],
    ['capacity: 90', 'capacity: { forecast: 3 }', /needs both `forecast` and `actual`/],
    ['capacity: 90', 'capacity: 90\n    blocks: []', /blocks .*at least 1/],
    ['capacity: 90', 'capacity: 9\n    strategy: { name: markup, facter: 2 }', /line 6: .*Did you mean "factor"/],
    ['capacity: 90', 'capacity: 9\n    strategy: { name: markpu }', /strategy.name cannot be "markpu".*markup/],
    ['capacity: 90', 'capacity: 9\n    blocks: [{ upTo: 5, price: 9 }, { price: 8 }]', /blocks\[1\] is cheaper/],
    ['capacity: 90', 'capacity: 9\n    capacity: 8', /line 6: .*unique/],
    ['kind: generator', 'kind: generater', /line 4: .*Did you mean "generator"/],
    ['id: coal', 'id: town', /line 6: .*earlier agent/],
    ['2026-01-05', '2026-02-30', /line 1: start must be a date/],
    ['2026-01-05', '05.01.2026', /start must be a date such as 2026-01-05$/],
    ['capacity: 90', 'capacity: "90"', /capacity cannot be "90" in quotes/],
    ['start:', 'timeZone: Mars/Olympus\nstart:', /line 1: timeZone is not a time zone/],
    ['start:', 'format: 2\nstart:', /has format 2, but this powerpit reads format 1/],
    [
      'start:',
      'contracts: [{ type: cfd, seller: cole, buyer: town, quantity: 1, strike: 1 }]\nstart:',
      /contracts\[0\].seller .*Did you mean "coal"/,
    ],
  ])('%s → %s', async (from, to, message) => expect(await refusal(base.replace(from, to))).toMatch(message));

  test('in a table, by its line', async () => {
    const message = await refusal(
      `${base}  - { table: fleet.csv, kind: generator }`,
      {},
      { 'fleet.csv': 'id,capacity\na,1\nb,-2\n' },
    );
    expect(message).toMatch(/fleet.csv line 3: agents.b.capacity is -2/);
  });
});

describe("a table's headers", () => {
  const fleet = (csv) => ({ 'scenario.yaml': `${base}  - { table: fleet.csv, kind: generator }`, 'fleet.csv': csv });

  test.each(['ID,CAPACITY,MARGINALCOST', 'Id,Capacity,Marginal Cost', 'id,capacity,marginal_cost'])(
    'may be spelt %s',
    async (header) => {
      const { agents } = await load(folderWith(fleet(`${header}\na,7,12\n`)));
      expect(agents[0]).toMatchObject({ id: 'a', capacity: 7, marginalCost: 12 });
    },
  );

  test.each([
    ['id,capacity,Capacity\na,1,2\n', /"capacity" and "Capacity"/],
    ['id,capacity,Colour\na,1,x\nb,1,y\n', /^[^\n]*line 2: agents.a has the unknown key "Colour"[^\n]*$/],
  ])('are refused in %j', (csv, message) => expect(validate(folderWith(fleet(csv)))).rejects.toThrow(message));
});

test('a scenario that is not Unicode is read with a warning', async () => {
  const { agents, warnings } = await load(
    folderWith({ 'scenario.yaml': Buffer.from(base.replace('coal', 'Süd'), 'latin1') }),
  );
  expect(agents[0].id).toBe('Süd');
  expect(warnings).toEqual([expect.stringContaining('was read as windows-1252')]);
});

describe('input past a limit is refused', () => {
  const laughs = Array.from({ length: 12 }, (_, i) => `a${i + 1}: &a${i + 1} [${Array(9).fill(`*a${i}`)}]`).join('\n');
  test.each([
    ['aliases', `a0: &a0 [1]\n${laughs}`, /aliases/],
    ['uses of an alias', `a: [&a 1${', *a'.repeat(50_001)}]`, /aliases/],
    ['merges', `a: &a { b: [${'1,'.repeat(5000)}] }\nc: [${'{ <<: *a },'.repeat(5000)}]`, /more than 10000000 values/],
    ['an alias within itself', 'a: &a [*a]', /nested more than/],
    ['brackets', `a: ${'['.repeat(100_000)}`, /nested more than/],
    ['brackets between values', `a: ${'[1,'.repeat(100_000)}`, /nested more than/],
    ['indents', Array.from({ length: 1500 }, (_, i) => `${' '.repeat(i)}a:`).join('\n'), /nested more than/],
    ['dashes', `a:\n  ${'- '.repeat(100_000)}1`, /nested more than/],
    ['size', `# ${'x'.repeat(3 * 2 ** 20)}`, /larger than 2 MiB/],
    ['days', `days: 99999\n${base}`, /days is 99999, but must be at most/],
  ])('%s', async (_, text, message) => expect(await refusal(text)).toMatch(message));

  test('JSON, before it is parsed', () => {
    expect(() => checkJsonText('{"a":'.repeat(66), 'a.json')).toThrow(/nested more than 64/);
    expect(() => checkJsonText(`[${'1,'.repeat(10_000_001)}`, 'a.json')).toThrow(/more than 10000000 values/);
    expect(() => checkJsonText(JSON.stringify(['\\', '"['.repeat(99)]), 'a.json')).not.toThrow();
  });

  test('agents, before they are checked', async () => {
    const agents = Array(100_001).fill({});
    await expect(load({ agents })).rejects.toThrow(/agents has 100001 entries/);
  });

  test('rows of a table', async () => {
    const files = { 'fleet.csv': `id,capacity\n${'a,1\n'.repeat(250_001)}` };
    expect(await refusal(`${base}  - { table: fleet.csv }`, {}, files)).toMatch(/fleet.csv: .* limit of 250000 rows/);
  });
});

describe('names', () => {
  test.each(['=1+1', '@x', '__proto__', 'a\nb'])('%j is refused', async (id) => {
    expect(await refusal(base.replace('coal', JSON.stringify(id)))).toContain(JSON.stringify(id));
  });

  test.each(['<b>x</b>', 'a "b", c', '../../up', 'constructor', 'St. Ägidius; 2'])('%j stays text', async (id) => {
    const source = folderWith({ 'scenario.yaml': base.replace('coal', JSON.stringify(id)) });
    const { folder, summary } = await run(source, { out: fresh(), set: { [`agents.${id}.marginalCost`]: 2 } });
    expect(summary.agents[id].market).toBe(50 * 24 * 2);
    expect(readCsv(join(folder, 'ledger.csv')).map((row) => row.payee)).toContain(id);
  });

  test('an override cannot reach a prototype', async () => {
    expect(await refusal(base, { '__proto__.polluted': 1 })).toMatch(/"__proto__" is not a key/);
  });
});

test('a fleet from a table equals one written out, however the files were saved', async () => {
  const agents = [
    { id: '101', kind: 'generator', capacity: 30.5, marginalCost: [5, 6], strategy: { name: 'markup', factor: 2 } },
    { id: 'b', kind: 'generator', capacity: 40, marginalCost: 20 },
    { id: 'town', kind: 'retailer', demand: [20, 50] },
  ];
  const text =
    'start: 2026-01-05\nagents:\n  - { table: fleet.csv, kind: generator }\n  - { id: town, kind: retailer, demand: [20, 50] }\n';
  const folder = folderWith({
    'scenario.yaml': Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le'),
    'fleet.csv':
      '\ufeffid;capacity;marginalCost;strategy.name;strategy.factor\r\n101;30,5;[5, 6];markup;2\r\nb;40;20;;\r\n;;;;\r\n',
  });
  expect((await play(folder)).summary.digest).toBe((await play({ agents })).summary.digest);
  expect((await load(folder, { 'agents.b.capacity': 7 })).agents[1].capacity).toBe(7);
});

test('an override changes one agent, not others that share its alias', async () => {
  const text =
    'start: 2026-01-05\nagents:\n  - { id: a, kind: generator, capacity: 1, strategy: &s { name: markup, factor: 2 } }\n  - { id: b, kind: generator, capacity: 1, strategy: *s }';
  const { agents } = await load(folderWith({ 'scenario.yaml': text }), { 'agents.a.strategy.factor': 3 });
  expect(agents.slice(0, 2).map((agent) => agent.strategy.factor)).toEqual([3, 2]);
});

test('observed prices are scored over the part of the run that they cover', async () => {
  const observed = {
    file: `${folderWith({ 'p.csv': 'time,price\n2026-01-05T02:00Z,13\n2026-01-05T03:00Z,24\n' })}/p.csv`,
    column: 'price',
  };
  const { summary } = await play({
    observed,
    agents: [
      { id: 'grid', kind: 'grid', price: [10, 20] },
      { id: 'town', kind: 'retailer', demand: 1 },
    ],
  });
  expect(summary.backtest).toEqual({
    intervals: 2,
    meanAbsoluteError: 3.5,
    rootMeanSquareError: Math.sqrt(12.5),
    correlation: 1,
  });
});
