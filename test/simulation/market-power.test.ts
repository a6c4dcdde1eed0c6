import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { run } from '../../src/index.js';
import { plant, town } from '../support/cases.js';
import { fresh, play } from '../support/runs.js';

const agents = [
  plant('lignite', 60, 10, { owner: 'north' }),
  plant('gas', 60, 50, { owner: 'north' }),
  plant('coal', 60, 30, { owner: 'south' }),
  plant('oil', 20, 90),
  town([70, 120], { owner: 'city' }),
];

test('shares of 60%, 30% and 10% make an HHI of 4,600, and north is pivotal at a load of 120', async () => {
  const { firms, marketPower } = (await play({ agents })).summary;
  expect(marketPower.hhi).toBeCloseTo(4600);
  // Lignite earns 20 and 40 a MWh in turn.
  expect(firms.north).toMatchObject({ pivotalHours: 12, leastResidualSupply: 80 / 120, profit: 24 * 60 * 20 });
  expect(firms.south).toMatchObject({ pivotalHours: 0, leastResidualSupply: 140 / 120, capacityShare: 0.3 });
  expect(Object.keys(firms).sort()).toEqual(['city', 'north', 'south']);
});

test('what is withheld still counts as available, and what has failed does not', async () => {
  const set = {
    'firms.north.strategy': { name: 'quantity', power: 0 },
    'agents.oil.capacity': { forecast: 20, actual: 0 },
  };
  const { firms, marketPower } = (await play({ agents, stepMinutes: 30 }, { set })).summary;
  expect(marketPower.hhi).toBeCloseTo(10_000 * (4 / 9 + 1 / 9));
  expect(firms.north).toMatchObject({ pivotalHours: 24, leastResidualSupply: 0.5 });
});

test('load that is shed counts, and a firm without plants is never pivotal', async () => {
  const { firms } = (await play({ agents }, { set: { 'agents.town.demand': 400 } })).summary;
  expect(firms.south).toMatchObject({ pivotalHours: 24, leastResidualSupply: 140 / 400 });
  expect(firms.city.pivotalHours).toBe(0);
});

test('the report adds up contracts by firm, and draws the pivotal hours', async () => {
  const contracts = ['lignite', 'gas'].map((seller) => ({
    type: 'cfd',
    seller,
    buyer: 'town',
    quantity: 10,
    strike: 40,
  }));
  const { folder, summary } = await run({ start: '2026-01-05', agents, contracts }, { out: fresh() });
  expect(summary.firms.north.contracts).toBe(20 * 24 * 10);
  const page = readFileSync(join(folder, 'report.html'), 'utf8');
  expect(page.replace(/<[^>]+>\s*/g, '|').replace(/\|+/g, '|')).toContain('|cfd|north|city|480.0|4,800|');
  expect(page).toContain('Pivotal hours');
});
