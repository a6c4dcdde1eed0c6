import { readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { equilibrium, run } from '../../src/index.js';
import { plant, town } from '../support/cases.js';
import { cli, folderWith, fresh, play, readCsv } from '../support/runs.js';

const ids = (n) => Array.from({ length: n }, (_, i) => `f${i}`);
const market = (agents, more = {}) => ({ start: '2026-01-05', agents, ...more });
const solve = (scenario, firms, options) =>
  equilibrium(scenario, { firm: firms, out: fresh(), workers: 1, ...options });

/** The most that a firm adds to its profit with any of some strategies, in plain runs of the written scenario. */
async function gainBy(result, firm, strategies) {
  const profits = [];
  for (const strategy of strategies) {
    const { summary } = await play(result.folder, { set: { [`firms.${firm}.strategy`]: strategy } });
    profits.push((summary.firms?.[firm] ?? summary.agents[firm]).profit);
  }
  return Math.max(...profits) - result.firms[firm].profit;
}

const steps = (count, size) => Array.from({ length: count }, (_, i) => i * size);
const quantities = (count, size) => steps(count, size).map((power) => ({ name: 'quantity', power }));

describe('Cournot, with a demand of 260 − 2p and costs of 10', () => {
  const sellers = (n, more) => market([...ids(n).map((id) => plant(id, 300, 10)), town(260, { slope: 2 })], more);

  test.each([2, 3, 4, 5, 6])('%i firms make a price of (130 + 10 n) / (n + 1)', async (n) => {
    const result = await solve(sellers(n), ids(n));
    const price = (130 + 10 * n) / (n + 1);
    expect(result).toMatchObject({ converged: true, competitivePrice: 10, cyclingIntervals: 0 });
    expect(result.dayAheadPrice).toBeCloseTo(price, 2);
    // The surplus under this demand is (130 − p)² an hour.
    expect(result.consumerLoss / 24 / (120 ** 2 - (130 - price) ** 2)).toBeCloseTo(1, 3);
    for (const { profit, gain } of Object.values(result.firms)) {
      expect(profit / 24 / (2 * (price - 10) ** 2)).toBeCloseTo(1, 3);
      expect(gain).toBeLessThan(0.01);
    }
    expect(await gainBy(result, 'f0', quantities(25, 4))).toBeLessThan(0.01);
  });

  test('forward sales of f each lower the price by n f / 2 / (n + 1)', async () => {
    const contracts = ids(2).map((seller) => ({ type: 'cfd', seller, buyer: 'town', quantity: 48, strike: 34 }));
    const result = await solve(sellers(2, { contracts }), ids(2));
    expect(result.dayAheadPrice).toBeCloseTo(50 - 16, 2);
    expect(await gainBy(result, 'f1', quantities(25, 6))).toBeLessThan(0.01);
  });

  test("a call that covers a monopolist's output holds the price at its strike", async () => {
    const contracts = [{ type: 'call', seller: 'f0', buyer: 'town', quantity: 200, strike: 40 }];
    expect((await solve(sellers(1, { contracts }), ids(1))).dayAheadPrice).toBeCloseTo(40, 2);
  });
});

test('against steps, a firm stops just short of the one that it would push out', async () => {
  // Selling 60 MW at 50 earns 2,400 an hour, against 2,000 for 100 MW at 30 and 1,400 for 20 MW at 80.
  const agents = [plant('f0', 100, 10), plant('a', 40, 30), plant('b', 40, 50), plant('c', 99, 80), town(100)];
  const result = await solve(market(agents), ['f0']);
  expect(result.dayAheadPrice).toBe(50);
  expect(result.firms.f0.profit / 24).toBeCloseTo(2400, 1);
});

test('behind a full line a firm is a monopolist of what is left', async () => {
  // Imports of 40 MW leave it 160 − 2p, so it sells 70 MW at 45. Its plant beyond the line cannot move the price there.
  const agents = [
    plant('near', 200, 10, { node: 'b', owner: 'north' }),
    plant('far', 10, 2, { node: 'a', owner: 'north' }),
    plant('hydro', 500, 5, { node: 'a' }),
    town(200, { slope: 2, node: 'b' }),
  ];
  const network = { nodes: ['a', 'b'], lines: [{ from: 'a', to: 'b', reactance: 1, limit: 40 }] };
  const result = await solve(market(agents, { network }), ['north']);
  expect(result.converged).toBe(true);
  expect(result.dayAheadPrice).toBeCloseTo(45, 1);
  expect(result.firms.north.profit / 24).toBeCloseTo(70 * 35 + 10 * 3, 0);
  expect((await run(result.folder, { out: fresh() })).summary.digest).toBe(result.digest);
});

test('a store counts, and the written scenario stands alone and repeats the run', async () => {
  const lossless = { power: 20, energy: 20, chargeEfficiency: 1, dischargeEfficiency: 1 };
  const store = { id: 'store', kind: 'storage', ...lossless, strategy: { file: 'shift.js' } };
  const load = steps(72, 1).map((t) => `${new Date(Date.UTC(2026, 0, 5, t)).toISOString()},${t % 2 ? 400 : 200}`);
  const agents = [
    plant('f0', 300, 10),
    plant('f1', 300, 10),
    store,
    town({ file: 'load.csv', column: 'load' }, { slope: 2 }),
  ];
  const folder = folderWith({
    'scenario.json': JSON.stringify(market(agents, { days: 2 })),
    'load.csv': ['time,load', ...load].join('\n'),
    'shift.js': 'export default ({ interval }) => (interval % 2 ? [0, 0, 0, 20] : [200, -20, 200, 0]);',
  });
  const result = await solve(folder, ids(2));
  rmSync(folder, { recursive: true });
  // It moves 20 MW, so the prices are (220 / 2 + 20) / 3 and (380 / 2 + 20) / 3.
  const prices = readCsv(join(result.folder, 'prices.csv')).map((row) => Number(row.dayAheadPrice));
  expect(prices.slice(0, 2)).toEqual([expect.closeTo(130 / 3, 2), expect.closeTo(70, 2)]);
  expect((await run(result.folder, { out: fresh() })).summary.digest).toBe(result.digest);
});

test('linear supply functions reach the closed form', async () => {
  // Each offers β p, where β = (1 − β / 2)(2 + 2β), or √2. Its markup for each MW is then 1 / β − 1 / 2.
  const agents = [...ids(3).map((id) => plant(id, 500, 0, { quadraticCost: 0.25 })), town([200, 400], { slope: 2 })];
  const result = await solve(market(agents), ids(3), { model: 'supply-function' });
  expect(result.converged).toBe(true);
  for (const { slope } of Object.values(result.firms)) expect(slope).toBeCloseTo(Math.SQRT1_2 - 0.5, 3);
  expect(result.dayAheadPrice).toBeCloseTo(300 / (2 + 3 * Math.SQRT2), 1);
  const slopes = steps(25, 0.02).map((slope) => ({ name: 'slope', slope }));
  expect(await gainBy(result, 'f2', slopes)).toBeLessThan(result.firms.f2.gain + 0.01);
  expect((await run(result.folder, { out: fresh() })).summary.digest).toBe(result.digest);
});

describe('markups', () => {
  const agents = [plant('f0', 70, 20), plant('f1', 70, 20), plant('oil', 200, 83), town(100)];
  const factors = steps(33, 0.1).map((markup) => ({ name: 'markup', factor: 1 + markup }));

  test('under one price, one firm asks just under the next plant and the other sells all it has', async () => {
    const result = await solve(market(agents), ids(2), { model: 'markup' });
    expect(result.converged).toBe(true);
    expect(result.dayAheadPrice).toSatisfy((price) => price > 82.9 && price <= 83);
    expect(Object.values(result.firms).map(({ output }) => output)).toEqual([30, 70]);
    for (const id of ids(2)) expect(await gainBy(result, id, factors)).toBeLessThan(result.firms[id].gain + 0.01);
  });

  // As in Edgeworth's duopoly, each undercuts the other until one prefers the rest of the demand at a high price.
  test('paid as bid they have no equilibrium, and none is claimed', async () => {
    const result = await solve(market(agents, { market: { pricing: 'pay-as-bid' } }), ids(2), { model: 'markup' });
    expect(result.converged).toBe(false);
    const [low, high] = result.range.dayAheadPrice;
    expect([low > 20, low < high, high <= 83]).toEqual([true, true, true]);
    const gainer = ids(2).find((id) => result.firms[id].gain > 0.001 * result.firms[id].profit);
    expect(await gainBy(result, gainer, factors)).toBeGreaterThan(0.8 * result.firms[gainer].gain);
    expect(readFileSync(join(result.folder, 'report.html'), 'utf8')).toContain('No equilibrium was found');
    expect(readFileSync(join(result.folder, 'scenario.yaml'), 'utf8')).toContain('NO equilibrium');
  });
});

describe('what cannot be done', () => {
  const scenario = market([plant('gas', 90, 10, { owner: 'north' }), town(50)]);

  test.each([
    [['nort'], {}, 'is "nort", which owns no agent. Did you mean "north"?'],
    [['gas'], {}, 'an agent of the firm "north"'],
    [['town'], {}, 'the firm owns none'],
    [[], {}, 'Give --firm for each'],
    [['north'], { model: 'bertrand' }, 'There is no model "bertrand"'],
    [['north'], { set: { 'market.pricing': 'pay-as-bid' } }, 'the cournot model needs uniform pricing'],
  ])('%j with %j is refused', (firms, options, message) =>
    expect(solve(scenario, firms, options)).rejects.toThrow(message),
  );

  test('where the cap decides the price, the command says so', () => {
    const folder = folderWith({ 'scenario.json': JSON.stringify(scenario) });
    const { status, stdout, stderr } = cli(['equilibrium', folder, '--firm', 'north', '--out', fresh()]);
    expect([status, stderr]).toEqual([0, expect.stringContaining('Round 1: north could gain 0')]);
    expect(stdout).toContain('In 24 of the auctions the price is at or near the cap');
  });
});
