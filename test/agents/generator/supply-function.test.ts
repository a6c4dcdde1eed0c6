import { describe, expect, it } from 'vitest';
import { solveModel } from '../../../src/experiment/solve.js';
import { mean, variance } from '../../../src/math/statistics.js';
import { play } from '../../support/runs.js';

const offersOf = ({ days, ids }, id, stage) =>
  days.flatMap(({ outcomes }) =>
    outcomes.filter((one) => one.stage === stage && one.product === 'energy').map((one) => one.curves[ids.indexOf(id)]),
  );

describe('the shipped example', () => {
  const dailyProfits = ({ days, ids }) => {
    const i = ids.indexOf('dominant');
    return days.map(
      ({ ledger, reports }) => (ledger.net.market[i] + ledger.net.contracts[i] - reports[i].productionCost) / 24,
    );
  };

  it.each([
    ['no contract', { 'contracts.0.quantity': 0 }],
    ['a call', {}],
    ['a put', { 'contracts.0.type': 'put' }, { 'contracts.0.seller': 'city', 'contracts.0.buyer': 'dominant' }],
  ])('with %s earns what `solve` expects, and more than `cost`', async (_, book, sides = {}) => {
    const { result } = await solveModel('supply-function', book);
    const set = { ...book, ...sides };
    const best = dailyProfits(await play('dominant-generator', { set }));
    const atCost = dailyProfits(
      await play('dominant-generator', { set: { ...set, days: 10, 'agents.dominant.strategy': 'cost' } }),
    );
    const error = Math.sqrt(variance(best) / (best.length - 1));
    expect(error).toBeLessThan(0.015 * result.expectedProfit);
    expect(Math.abs(mean(best) - result.expectedProfit)).toBeLessThan(2 * error);
    expect(atCost.filter((profit, day) => profit >= best[day])).toEqual([]);
  });

  it('can be cut to its best steps', async () => {
    const run = await play('dominant-generator', { set: { days: 1, 'agents.dominant.strategy.steps': 3 } });
    const { result } = await solveModel('supply-function', { steps: 3 });
    const [offer] = offersOf(run, 'dominant', 'real-time');
    const wanted = result.curve.slice(1, -1).flat();
    expect(offer).toHaveLength(12);
    offer.forEach((value, i) => expect(Math.abs(value - wanted[i])).toBeLessThanOrEqual(0.01 * wanted[i]));
  });
});

// Rivals offer 10 MW for each unit of price, so equation 6 gives q = 10 (p − 20) + Q.
const market = (strategy, rest = {}) => ({
  agents: [
    { id: 'dominant', kind: 'generator', capacity: 900, marginalCost: 20, strategy },
    { id: 'rivals', kind: 'generator', capacity: 3000, quadraticCost: 0.05 },
    { id: 'city', kind: 'retailer', demand: [600, 700, 800, 900, 1000, 1100] },
  ],
  ...rest,
});
const given = { name: 'supply-function', residualDemand: { linear: -10 }, shock: { uniform: [500, 1200] } };
const cfd = { type: 'cfd', seller: 'dominant', buyer: 'city', quantity: 100, strike: 40 };

describe('with residual demand given', () => {
  it('reads its contracts, interval by interval', async () => {
    const run = await play(market(given, { contracts: [{ ...cfd, quantity: [0, 100] }] }));
    expect(run.prices('day-ahead').slice(0, 2)).toEqual([expect.closeTo(40, 8), expect.closeTo(40, 8)]);
    expect(run.powers('dominant', 'day-ahead')[1]).toBeCloseTo(300, 8);
  });

  it.each([
    // It earns (p + 30) q / 2 − 20 q, so p = 10 + q / 10. Rivals sell the rest of 600 MW at 10 MW for each unit of price.
    ['half', { share: 0.5 }, 30, 250],
    // At a fixed price above its cost it sells all that it can, and below it nothing.
    ['all', {}, 30, 600],
    ['all, at a loss', {}, 15, 0],
  ])('counts a contract on %s of its own output', async (_, share, strike, sold) => {
    const contracts = [{ ...cfd, quantity: { outputOf: 'dominant', ...share }, strike }];
    expect((await play(market(given, { contracts }))).powers('dominant', 'day-ahead')[0]).toBeCloseTo(sold, 3);
  });

  it('counts a put on its own output, and a contract only in its hours', async () => {
    // With a floor of 30, 600 MW earn 6,000. Without one, 200 MW at 40 earn most.
    const sides = { seller: 'city', buyer: 'dominant' };
    const put = { ...sides, type: 'put', quantity: { outputOf: 'dominant' }, strike: 30, hours: 'peak' };
    const sold = (await play(market(given, { contracts: [put] }))).powers('dominant', 'day-ahead');
    expect([sold[6], sold[12]]).toEqual([expect.closeTo(200, 3), expect.closeTo(600, 3)]);
  });

  it('counts a contract in the auction that it settles on, and earlier sales as a CfD', async () => {
    const run = await play(market(given, { contracts: [{ ...cfd, index: 'real-time' }] }));
    expect(run.powers('dominant', 'day-ahead')[0]).toBeCloseTo(200, 8);
    expect(run.prices('real-time')[0]).toBeCloseTo((600 + 200 - 300) / 20, 8);
  });

  it.each([
    [false, undefined, 350, 290],
    [true, undefined, 350, 290],
    [true, 1, 900, 400],
  ])('keeps reserve back just once: commitment %s, steps %s', async (commitment, steps, capacity, sold) => {
    // In real time it sells (400 + cover) / 2, up to capacity less 60 MW of reserve. Cover is the CfD and day-ahead
    // sales, which are 200 MW.
    const strategy = { ...given, steps, shock: { empirical: [600] } };
    const scenario = market(strategy, {
      market: { commitment },
      contracts: [{ ...cfd, index: 'real-time', quantity: 200 }],
    });
    scenario.agents.push({ id: 'operator', kind: 'iso', reserveShare: 0.1 });
    const set = { 'agents.dominant.capacity': capacity, 'agents.rivals.reserve': false, 'agents.city.demand': 600 };
    const run = await play(scenario, { set });
    expect(run.powers('dominant', 'day-ahead', 'reserve')[0]).toBeCloseTo(60, 6);
    expect(run.powers('dominant')[0]).toBeCloseTo(sold, 3);
  });

  it('warns where waiting for real time keeps a slow plant from being committed', async () => {
    const set = { 'market.commitment': true, 'agents.dominant.minUpHours': 4 };
    const { summary } = await play(market({ ...given, firstStage: 'real-time' }), { set });
    expect(summary.warnings).toEqual([expect.stringMatching(/dominant.*too slow to start/)]);
  });

  it('refuses half a belief, and rising demand', async () => {
    await expect(play(market({ ...given, shock: undefined }))).rejects.toThrow(/agents\.dominant.*needs both/);
    await expect(play(market({ ...given, residualDemand: { linear: 1 } }))).rejects.toThrow(/agents\.dominant.*rises/);
  });
});

describe('with residual demand estimated', () => {
  it("offers at cost on its first day, and then knows the rivals' slope", async () => {
    const prices = (await play(market('supply-function', { days: 3 }))).prices('day-ahead');
    expect(prices[0]).toBe(20);
    expect(prices.slice(24, 30)).toEqual([40, 45, 50, 55, 60, 65].map((price) => expect.closeTo(price, 6)));
  });

  it('counts a contract on its own output', async () => {
    const contracts = [{ ...cfd, quantity: { outputOf: 'dominant', share: 0.5 }, strike: 30 }];
    const run = await play(market('supply-function', { days: 3, contracts }));
    expect(run.powers('dominant', 'day-ahead')[48]).toBeCloseTo(250, 3);
  });

  it('sees how demand answers the price, and counts its options', async () => {
    // Demand's slope of 10 makes q = 20 (p − 20) + Q, with Q = 100 above the strike. So 900 − 20 p = 20 p − 300.
    const contracts = [{ ...cfd, type: 'call', strike: 25 }];
    const set = { 'agents.city.slope': 10, 'agents.city.demand': 900 };
    const run = await play(market('supply-function', { days: 7, contracts }), { set });
    expect(run.prices('day-ahead').at(-1)).toBeCloseTo(30, 4);
  });

  it('asks just under the price that it expects where it is paid as bid', async () => {
    const scenario = market('supply-function', { days: 2, market: { pricing: 'pay-as-bid' } });
    scenario.agents[1] = { id: 'wider', kind: 'grid', price: 30 };
    const { summary } = await play(scenario);
    expect(summary.agents.dominant.profit).toBeCloseTo(24 * 900 * (0.99 * 30 - 20), 2);
  });

  it('does not take the price beyond a full line for its own', async () => {
    // A rival beside it asks 21 for all that the line can carry, so a markup of more than 1 would lose everything.
    const scenario = market('supply-function', {
      days: 3,
      network: { nodes: ['a', 'b'], lines: [{ from: 'a', to: 'b', reactance: 0.1, limit: 100 }] },
    });
    scenario.agents.forEach((agent, i) => (agent.node = i === 0 ? 'a' : 'b'));
    scenario.agents.push({ id: 'beside', kind: 'generator', node: 'a', capacity: 900, marginalCost: 21 });
    const run = await play(scenario);
    expect(Math.min(...run.powers('dominant'))).toBeGreaterThan(90);
  });

  it('sells all it can against a price that it cannot move', async () => {
    const scenario = market('supply-function', { days: 3 });
    scenario.agents[1] = { id: 'wider', kind: 'grid', price: 30 };
    expect(new Set((await play(scenario)).powers('dominant'))).toEqual(new Set([900]));
  });
});
