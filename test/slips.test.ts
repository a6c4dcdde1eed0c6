// Mistakes that would otherwise give a plausible number, or a message that leads the wrong way.
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { addCurves, buy, compare, explain, InputError, mapPrices, run, sell, series, shade } from '../src/index.js';
import { tryStrategy, validate } from '../src/index.js';
import { folderWith, fresh, load, play } from './support/runs.js';

const agents = [
  { id: 'coal', kind: 'generator', capacity: 90, marginalCost: 20 },
  { id: 'town', kind: 'retailer', demand: 50 },
];
const scenario = { start: '2026-01-05', agents };

describe('in a strategy', () => {
  test('the helpers take points as well as flat lists', () => {
    const points = [
      [10, 0],
      [10, 5],
    ];
    expect(addCurves(points, sell(5, 20))).toEqual([10, 0, 10, 5, 20, 5, 20, 10]);
    expect(mapPrices(points, (price) => 2 * price)).toEqual([20, 0, 20, 5]);
  });

  test('an order that is added sells nothing below its own first price', () => {
    expect(addCurves([[30, 5]], sell(5, 20))).toEqual([20, 0, 20, 5, 30, 5, 30, 10]);
  });

  test.each([
    [() => sell(undefined, 140), /sell\(undefined, 140\)/],
    [() => buy(-50, 90), /power of 0 or more/],
    [() => addCurves([10, 0, 10, NaN]), /power of NaN/],
    [() => shade({ truthful: [] }, 0.5), /not by 0.5/],
    [() => shade({ truthful: [] }, { markUp: 0.5 }), /markUp/],
    [() => tryStrategy({ order: () => [], lern() {} }), /"lern". Did you mean "learn"/],
  ])('%s is refused', (slip, message) => expect(slip).toThrow(message));

  test('its own further keys are left alone', async () => {
    const mine = { plant: 'coal', price: () => 40, order: () => sell(10, mine.price()) };
    expect((await tryStrategy(mine).order()).at(-1)).toEqual([40, 10]);
  });

  test.each(['', 'async '])("an error in its %sfunction names the line and the run's folder", async (how) => {
    const code = `interface Own {\n  a: number;\n}\nexport default ${how}(view: { own: Own }) =>\n  view.own.a.b;\n`;
    const set = { 'agents.coal.strategy': join(folderWith({ 'mine.ts': code }), 'mine.ts') };
    const out = fresh();
    await expect(run(scenario, { set, out })).rejects.toThrow(`mine.ts line 5)\nThe days before it are in ${out}`);
  });
});

test.each([
  [() => run('starter', { day: 2 }), /run has no option "day"/],
  [() => compare('starter', { agent: 'gas', strategies: ['cost', 'markup'], warmup: 3 }), /"warmup".*warmUp/],
  [() => explain('anywhere', '2026-01-05T18:00'), /as an object/],
  [() => explain('anywhere', {}), /needs the option "at"/],
  [() => validate(scenario, { set: { 'coal.capacity': 3 } }), /Did you mean agents.coal.capacity/],
  [() => validate(scenario, { set: { 'agents.coal.strategy': 'bid.py' } }), /command: \[PROGRAM, bid.py\]/],
  [() => validate(scenario, { set: { 'agents.coal.kind': 'battery' } }), /"battery". Choose from/],
  [() => validate('supply-function'), /powerpit solve supply-function/],
])('%s is bad input', async (slip, message) => {
  const error = await slip().catch((caught) => caught);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});

describe('in data', () => {
  const csv = (text) => join(folderWith({ 'data.csv': text }), 'data.csv');

  test('a unit that the header contradicts gives a warning', async () => {
    const file = csv('time,Load [MWh]\n2026-01-05 00:00,1\n2026-01-05 00:15,1\n');
    const warnings = [];
    for (const unit of ['kWh', 'MWh']) {
      await series(file, { column: 'Load [MWh]', unit, onWarning: (text) => warnings.push(text) });
    }
    expect(warnings).toEqual([expect.stringContaining('taken as kWh')]);
  });

  test('an hour that the clocks repeat points to the zone', async () => {
    const rows = [0, 1, 2, 2, 3, 4, 5, 6].map((hour, i) => `2025-10-26 0${hour}:00,${i % 2}\n`);
    await expect(series(csv(`time,load\n${rows.join('')}`), { column: 'load' })).rejects.toThrow(/set timeZone/);
  });

  test('a table without rows gives a warning', async () => {
    const { warnings } = await load({ agents: [...agents, { table: csv('id,kind\n') }] });
    expect(warnings).toEqual([expect.stringContaining('has a header but no rows')]);
  });

  test('an error given in percent gives a warning', async () => {
    const { warnings } = await load(scenario, { 'agents.coal.availability': { forecast: 0.5, error: { sd: 10 } } });
    expect(warnings).toEqual([expect.stringMatching(/agents.coal.availability.error.sd is 10/)]);
  });
});

describe("a run's end", () => {
  test('warns where a store profits from charge that it was given', async () => {
    const store = { id: 'store', kind: 'storage', power: 10, energy: 40, initialSoc: 1 };
    const { summary } = await play(
      { agents: [...agents, store] },
      { strategies: { store: { order: () => sell(10, 0) } } },
    );
    expect(summary.agents.store).toMatchObject({ profit: 40 * 20, metrics: { storedEnergyChange: -40 } });
    expect(summary.warnings).toEqual([expect.stringMatching(/^store: it ends with 40 MWh less .* 800 USD/)]);
  });

  test('warns where it comes before any programme has begun', async () => {
    const { summary } = await play('programs', { set: { days: 1 } });
    expect(summary.warnings).toContainEqual(expect.stringContaining('no customer programme ran'));
  });
});
