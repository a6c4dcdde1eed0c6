import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { fork, InputError, replay, run, sweep } from '../../src/index.js';
import { parseGrid } from '../../src/experiment/grid.js';
import { parseOverrides } from '../../src/scenario/document/overrides.js';
import { cli, folderWith, fresh, load, play } from '../support/runs.js';

const agents = [
  { id: 'a', kind: 'generator', technology: 'wind', owner: 'acme', capacity: 10 },
  { id: 'b', kind: 'generator', technology: 'wind', capacity: [20, 30] },
  { id: 'c', kind: 'generator', technology: 'hard coal, 1.5', owner: 'acme', capacity: 100, marginalCost: 40 },
  { id: 'town', kind: 'retailer', demand: 50 },
];
const market = { start: '2026-01-05', agents };

const written = async (...texts) => (await load(market, parseOverrides(texts))).source.document;
const capacities = async (...texts) => (await written(...texts)).agents.flatMap(({ capacity }) => capacity ?? []);

const hours = Array.from({ length: 48 }, (_, i) => new Date(Date.UTC(2026, 0, 5, i)).toISOString());
const data = folderWith({
  'load.csv': `time,load\n${hours.map((time, i) => `${time},${i === 3 ? '' : 10 + i}`).join('\n')}`,
  'plants.csv': 'id,technology,capacity\nw1,wind,10\nw2,wind,"{file: load.csv, column: load, fillGaps: zero}"\n',
  'scenario.yaml': `start: 2026-01-05\ndays: 2\nagents:\n- {table: plants.csv, kind: generator}\n- {id: town, kind: retailer, demand: 200}\n- {id: gas, kind: generator, capacity: 300, marginalCost: 50}`,
});
const file = { file: join(data, 'load.csv'), column: 'load', fillGaps: 'zero' };

describe('a selector', () => {
  test.each([
    ['agents[technology=wind].capacity=1', [1, 1, 100]],
    ['agents[technology=hard coal, 1.5].capacity=1', [10, 20, 30, 1]],
    ['agents[kind=generator].capacity={times: 1.1}', [11, 22, 33, 110]],
    ['agents[owner=acme].capacity={plus:5}', [15, 20, 30, 105]],
    ['agents[owner=b].capacity=1', [10, 1, 100]],
    ['agents[owner=acme][technology=wind].capacity=1', [1, 20, 30, 100]],
    ['agents[owner=acme, technology="wind"].capacity=1', [1, 20, 30, 100]],
    ['agents[technology=wind]=null', [100]],
  ])('%s', async (text, expected) => expect(await capacities(text)).toEqual(expected));

  test('picks by node, and in other lists', async () => {
    const { settings } = await load(
      {
        network: { nodes: [1, 2], links: [{ from: 1, to: 2, limit: 8 }] },
        agents: agents.map((agent, i) => ({ ...agent, node: i < 1 ? 1 : 2 })),
      },
      { 'agents[node=1].capacity': 3, 'network.links[from=1].limit': { times: 2 } },
    );
    expect([settings.agents[0].capacity, settings.agents[2].capacity]).toEqual([3, 100]);
    expect(settings.network.links[0].limit).toBe(16);
  });
});

test.each([
  ['agents[technology=wnd].capacity=1', /selects nothing. Did you mean "wind"/],
  ['agents[tecnology=wind].capacity=1', /Did you mean "technology"/],
  ['agents[owner=b][technology=hard coal, 1.5].capacity=1', /No entry meets all/],
  ['contracts[seller=a].strike=1', /selects nothing/],
  ['agents[technology=wind].capacity', /write PATH=VALUE/],
  ['agents[0].capacity=1', /or a selector such as/],
  ['agents.a.rampUp={times: 2}', /agents.a.rampUp has no value to change/],
  ['agents.a.outages.rate={times: 2}', /agents.a.outages is not set/],
  ['agents.a.technology={times: 2}', /is not a number or a series/],
  ['agents.a={times: 2}', /Name one of its keys/],
  ['agents.a.capacity={times: two}', /takes a number for times/],
  ['agents.a.capacity={times: 2, minus: 1}', /takes a number for times/],
  ['agents.a.capacity={plus: -11}', /is -1, but must be at least 0/],
  ['agents.a.availability={forecast: 0.6, actual: 0.4, times: 2}', /with times and plus is 1.2, but must be at most 1/],
  ['agents.d.capacity=1', /there is no entry "d"/],
  ['agents.d=null', /there is no entry "d"/],
  ['agents.d={id: e, kind: generator, capacity: 1}', /has the id "e", but its path says "d"/],
  ['contracts.1={type: cfd}', /A new entry goes at position 0/],
])('%s is refused', async (text, message) => {
  const refusal = await written(text).catch((error) => error);
  expect(refusal).toBeInstanceOf(InputError);
  expect(refusal.message).toMatch(message);
});

test('changes take effect in turn, on one path too', async () => {
  const texts = [
    'agents.a.capacity={times: 2}',
    'agents[owner=acme].capacity={plus: 1}',
    'agents.a.capacity={times: 3}',
  ];
  expect(await capacities(...texts)).toEqual([63, 20, 30, 101]);
  expect(await capacities('agents.a.capacity=7', 'agents.a.capacity={plus: 1, times: 2}')).toEqual([15, 20, 30, 100]);
});

test("a default is changed, be it the kind's, the market's or a strategy's", async () => {
  const document = await written(
    'agents.a.availability={times: 0.5}',
    'agents.town.tariff={plus: 4}',
    'market.priceCap={times: 2}',
    'days={plus: 2}',
    'agents.c.strategy=markup',
    'agents.c.strategy.factor={plus: 1}',
  );
  const { factor } = (await load(market, { 'agents.c.strategy': 'markup' })).settings.agents[2].strategy;
  expect(document).toMatchObject({ days: 3, market: { priceCap: 6000 } });
  expect(document.agents).toMatchObject([
    { availability: 0.5 },
    {},
    { strategy: { factor: factor + 1 } },
    { tariff: 4 },
  ]);
});

test("a user's own settings may hold a key called times", async () => {
  const own = ['agents.a.strategy.file=mine.ts', 'agents.a.strategy.settings={times: 3}'];
  const { strategy } = (await written(...own, 'agents.a.strategy.settings.times={plus: 1}')).agents[0];
  expect(strategy).toEqual({ file: 'mine.ts', settings: { times: 4 } });
});

test('an agent and a contract are added, and later changes reach them', async () => {
  const set = parseOverrides([
    'agents.new={kind: generator, technology: wind, capacity: 5}',
    'agents[technology=wind].capacity={times: 0.5}',
    'contracts.0={type: cfd, seller: new, buyer: town, quantity: 1, strike: 45}',
  ]);
  const { summary } = await play(market, { set });
  expect(summary.agents.new).toMatchObject({ market: 2.5 * 40 * 24, contracts: 5 * 24 });
});

test('every form of series becomes times × itself + plus at every stage, under the same draws', async () => {
  const forms = [
    40,
    [30, 50, 70],
    { ...file, scale: 2 },
    { forecast: file, intermediate: 33, actual: [20, 40] },
    { forecast: 20, error: { sd: 30 } },
    { actual: file, error: { sd: 0.2, relative: true } },
    { forecast: 50, error: { sd: 5, revealed: 'day-ahead' } },
    { states: [20, 60], laplaceScale: 0.1, revealed: 'intermediate' },
    { states: { beta: [2, 5], slope: 90 } },
  ];
  const supply = { id: 'grid', kind: 'grid', price: 10 };
  const loads = forms.map((demand, i) => ({ id: `load${i}`, kind: 'retailer', demand }));
  const scenario = { market: { intermediateEnergy: true }, agents: [supply, ...loads] };
  const demands = async (set) => {
    const { powers } = await play(scenario, { set });
    return ['day-ahead', 'intermediate', 'real-time'].flatMap((stage) => loads.flatMap(({ id }) => powers(id, stage)));
  };
  const before = await demands({});
  const change = fc.record({ times: fc.integer({ min: 1, max: 30 }).map((n) => n / 10), plus: fc.nat(20) });
  await fc.assert(
    fc.asyncProperty(change, change, async (first, second) => {
      const after = await demands({ 'agents[kind=retailer].demand': first, 'agents[kind=retailer].demand ': second });
      const expected = before.map((power) => (power * first.times - first.plus) * second.times - second.plus);
      expect(Math.max(...after.map((power, i) => Math.abs(power - expected[i])))).toBeLessThan(1e-6);
    }),
    { seed: 1, numRuns: 5 },
  );
});

test('a run with changes to the rows of a table replays, and so does its fork', async () => {
  const set = { 'agents[technology=wind].capacity': { times: 2, plus: 1 } };
  const { folder, summary } = await run(data, { set, out: fresh() });
  // The file's days hold 10 to 33 but for a gap at 13, and 34 to 57.
  const [first, second] = [2 * (516 - 13) + 24, 2 * 1092 + 24];
  expect(summary.agents.w1.profit).toBe(21 * 48 * 50);
  expect(summary.agents.w2.profit).toBe((first + second) * 50);
  await replay(folder, { rerun: true });

  const half = { 'agents[technology=wind].capacity': { times: 0.5 } };
  const forked = await fork(folder, { from: '2026-01-06', set: half, out: fresh() });
  expect(forked.summary.agents.w2.profit).toBe((first + second / 2) * 50);
  await replay(forked.folder, { rerun: true });
});

test('a sweep varies from what --set gives, and with and without an agent', async () => {
  const vary = parseGrid([
    'agents[technology=wind].capacity={times: 1},{times: 2}',
    'agents.new=null,{kind: generator, capacity: 1}',
  ]);
  const set = { 'agents[technology=wind].capacity': 5 };
  const result = await sweep(market, { set, vary, workers: 1, out: fresh() });
  expect(result.selected).toEqual({ 'agents[technology=wind]': ['a', 'b'] });
  expect(result.runs.map(({ profits }) => [profits.a, profits.new])).toEqual([
    [4800, undefined],
    [4800, 960],
    [9600, undefined],
    [9600, 960],
  ]);
});

test("a sweep's command shows the profit of a selector's agents together", () => {
  const vary = ['--vary', 'agents[technology=wind].capacity=1,{times: 0}'];
  const { stdout } = cli(['sweep', data, ...vary, '--workers', 1, '--out', fresh()]);
  expect(stdout).toMatch(/Profit of agents\[technology=wind\].*\n1 +1 +4,800 .*\n\{times: 0\} +1 +0 /);
});
