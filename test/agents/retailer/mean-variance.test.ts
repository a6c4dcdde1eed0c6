import { describe, expect, it } from 'vitest';
import { solveModel } from '../../../src/experiment/solve.js';
import { forecast } from '../../../src/market/forecast/forecast.js';
import { mean } from '../../../src/math/statistics.js';
import { createSimulation } from '../../../src/simulation/simulation.js';
import { load, play } from '../../support/runs.js';

const example = (set = {}) => play('forward-market', { set: { days: 2, ...set } });

function expectAll(values, wanted) {
  expect(values.filter((value) => !(Math.abs(value - wanted) < 1e-6))).toEqual([]);
  expect(values).not.toEqual([]);
}

describe('the shipped example', () => {
  const dearTariffs = [{ 'agents.north.tariff': 150 }, { 'retailers.north.tariff': 150 }];

  it.each([
    ['as it is', {}, {}],
    [
      'with single-stage settlement',
      { 'agents.south.forwardDemand': 0, 'agents.south.forwardSlope': 0 },
      { 'retailers.south.forwardDemand': 0, 'retailers.south.forwardSlope': 0 },
    ],
    ['with more elastic demand', { 'agents.north.slope': 6 }, { 'retailers.north.slope': 6 }],
    [
      'with a bolder generator',
      { 'agents.small.strategy.riskAversion': 0.0005 },
      { 'generators.small.riskAversion': 0.0005 },
    ],
    ['with reserve and energy cleared together', { 'market.commitment': true, days: 1 }, {}],
    ['at steps of 15 minutes', { stepMinutes: 15, days: 1 }, {}],
    ['with positions below zero', ...dearTariffs],
  ])('clears at the prices and positions of `solve`, %s', async (_, set, sameInModel) => {
    const { result } = await solveModel('forward-equilibrium', sameInModel);
    const run = await example(set);
    expectAll(run.prices('day-ahead'), result.forwardPrice);
    expectAll(run.prices('day-ahead', 'reserve'), result.reservePrice);
    ['large', 'medium', 'small'].forEach((id, i) => {
      expectAll(run.powers(id, 'day-ahead'), result.generatorForwards[i]);
      expectAll(run.powers(id, 'day-ahead', 'reserve'), result.generatorReserves[i]);
    });
    ['north', 'south'].forEach((id, j) => expectAll(run.powers(id, 'day-ahead'), -result.retailerForwards[j]));
  });

  it('has no premium if a retailer is all but risk-neutral', async () => {
    const { result } = await solveModel('forward-equilibrium', { 'retailers.north.riskAversion': 1e-15 });
    const run = await example({ 'agents.north.strategy.riskAversion': 1e-15, days: 1 });
    expectAll(run.prices('day-ahead'), result.expectedSpotPrice);
    expect(run.powers('north', 'day-ahead')[0]).toBeCloseTo(-result.retailerForwards[0], 3);
  });

  it('lets a retailer sell forward', async () => {
    expect((await example(dearTariffs[0])).powers('north', 'day-ahead')[0]).toBeGreaterThan(0);
  });

  it('has the spot prices of equation 46, and pays a generator the profit of equation 11', async () => {
    const run = await example();
    const [forwardPrice, reservePrice] = [run.prices('day-ahead')[0], run.prices('day-ahead', 'reserve')[0]];
    const possible = [620, 640, 750, 770, 880, 1160].map((total) => (30 * (total + 300 - forwardPrice)) / 1075);
    const prices = run.prices('real-time');
    expect(prices.filter((price) => !possible.some((one) => Math.abs(one - price) < 1e-8))).toEqual([]);

    const [forward, reserve] = [run.powers('large', 'day-ahead')[0], run.powers('large', 'day-ahead', 'reserve')[0]];
    const calls = run.days.flatMap(({ outcomes }) => outcomes.filter((one) => one.product === 'reserve-called'));
    const calledValue = run.days.flatMap(({ outcomes }, day) =>
      outcomes
        .filter((one) => calls.includes(one))
        .map((one) => one.powers[run.ids.indexOf('large')] * prices[24 * day + one.interval]),
    );
    const hourly = prices.map(
      (price) => (500 * price ** 2) / 60 + forward * (forwardPrice - price) + reserve * reservePrice,
    );
    expect(calls).not.toEqual([]);
    expect(run.summary.agents.large.profit).toBeCloseTo(48 * mean(hourly) - calls.length * mean(calledValue), 1);
  });

  it('has a lower spot price and less consumption with more elastic demand', async () => {
    const [less, more] = [await example(), await example({ 'agents.north.slope': 6 })];
    expect(more.prices('real-time').filter((price, i) => price >= less.prices('real-time')[i])).toEqual([]);
    expect(more.summary.totals.servedEnergy).toBeLessThan(less.summary.totals.servedEnergy);
  });

  it('moves its prices when an agent is held to a limit that the others do not know of', async () => {
    const [free, held] = [await example(), await example({ 'agents.large.strategy.positionLimit': 300 })];
    expectAll(held.powers('large', 'day-ahead'), 300);
    expect(held.prices('day-ahead')[0]).toBeGreaterThan(free.prices('day-ahead')[0] + 1);
  });

  it.each([
    [{ 'agents.small.strategy': 'cost' }, /every trader to use `mean-variance`.*"small"/],
    [{ 'agents.small.strategy': 'mean-variance' }, /every trader to use `mean-variance`.*"small"/],
    [{ 'agents.small.marginalCost': 5 }, /agents\.small.*no other cost of energy/],
    [{ 'agents.small.strategy.reserveShare': 0.2 }, /the same `reserveShare`/],
    [{ 'agents.south.strategy.demandStates': [1, 2] }, /south\.strategy\.demandStates has 2 states/],
    [{ 'agents.south.strategy': { name: 'mean-variance', beliefs: 'equilibrium' } }, /agents\.south.*`demandStates`/],
  ])('refuses %j', (set, message) => expect(example(set)).rejects.toThrow(message));
});

describe('with beliefs from history', () => {
  // Real-time prices come in turn, so that their variance of 100 is the same in any like intervals.
  const market = (agent, rest = {}) => ({
    days: 3,
    agents: [
      { id: 'wider', kind: 'grid', price: { forecast: 45, actual: [...Array(24).fill(30), ...Array(24).fill(50)] } },
      agent,
    ],
    ...rest,
  });
  const strategy = { name: 'mean-variance', riskAversion: 0.005 };
  const plant = { id: 'plant', kind: 'generator', capacity: 100, quadraticCost: 0.4, strategy };
  const shop = { id: 'shop', kind: 'retailer', demand: 100, tariff: 60, strategy };
  /** Checks the third day's forward sales against what they should be, given each hour's forecast of the premium. */
  async function expectSales(scenario, wanted) {
    const premiums = [];
    const watcher = {
      order({ today, stage, interval, truthful }) {
        if (stage === 'day-ahead' && today.day.index === 2)
          premiums[interval] = 45 - forecast(today, 'real-time').expected[interval];
        return truthful;
      },
    };
    const agents = [...scenario.agents, { id: 'watcher', kind: 'retailer', demand: 1 }];
    const run = await play({ ...scenario, agents }, { strategies: { watcher } });
    expect(premiums).toHaveLength(24);
    expect(run.powers(agents[1].id, 'day-ahead').slice(48)).toEqual(
      premiums.map((premium) => expect.closeTo(wanted(premium), 6)),
    );
  }
  // Profit is p² / 1.6, whose rise between two prices is their mean / 0.8 for each unit of price.
  const hedge = (premium) => (45 - premium) / 0.8;

  it('a generator sells its hedge, and more for the premium: equation 16', () =>
    expectSales(market(plant), (premium) => hedge(premium) + premium / (0.005 * 100)));

  it('a retailer buys its load, less for the premium: equation 23', () =>
    expectSales(market(shop), (premium) => -100 + premium / (0.005 * 100)));

  it('a retailer whose load is high when prices are needs less cover below its tariff', () => {
    const demand = { forecast: 100, actual: [...Array(24).fill(90), ...Array(24).fill(110)] };
    const cover = (margin) => ((margin - 10) * 110 - (margin + 10) * 90) / 20;
    return expectSales(market({ ...shop, demand }), (premium) => cover(15 + premium) + premium / (0.005 * 100));
  });

  it('a contract on the real-time price takes the place of forward sales', () => {
    const contracts = [{ type: 'cfd', seller: 'plant', buyer: 'wider', quantity: 80, strike: 40, index: 'real-time' }];
    return expectSales(market(plant, { contracts }), (premium) => hedge(premium) + premium / (0.005 * 100) - 80);
  });

  it('a plant that has sold its output as produced has no risk left to hedge', () => {
    const quantity = { outputOf: 'plant' };
    const contracts = [{ type: 'cfd', seller: 'plant', buyer: 'wider', quantity, strike: 40, index: 'real-time' }];
    const flat = { ...plant, quadraticCost: 0, marginalCost: 10 };
    return expectSales(market(flat, { contracts }), (premium) => premium / (0.005 * 100));
  });

  it("a retailer counts its share of a plant's forecast", () => {
    const farm = { id: 'farm', kind: 'generator', capacity: 100, availability: 0.6 };
    const quantity = { outputOf: 'farm', share: 0.5 };
    const contracts = [{ type: 'cfd', seller: 'farm', buyer: shop.id, quantity, strike: 40, index: 'real-time' }];
    const scenario = market(shop, { contracts });
    scenario.agents.push(farm);
    return expectSales(scenario, (premium) => -70 + premium / (0.005 * 100));
  });

  it('by default a premium of a standard deviation moves a quarter of its size', () =>
    expectSales(market({ ...plant, strategy: 'mean-variance' }), (premium) => hedge(premium) + (25 * premium) / 10));

  it('a bold generator stops at its capacity, or at its own limit', async () => {
    const bold = { ...strategy, riskAversion: 1e-9 };
    await expectSales(market({ ...plant, strategy: bold }), (premium) => 100 * Math.sign(premium));
    const limited = { ...plant, strategy: { ...bold, positionLimit: 250 } };
    await expectSales(market(limited), (premium) => 250 * Math.sign(premium));
  });

  it('a plant that must run sells that output forward, even at a loss', async () => {
    const bound = { ...plant, marginalCost: 70, mustRun: true, minOutput: 40 };
    expectAll((await play(market(bound))).powers('plant', 'day-ahead').slice(0, 48), 40);
    await expectSales(market(bound), (premium) => 40 + premium / (0.005 * 100));
  });

  it.each([false, true])('reserve costs the margin that it forgoes: commitment %s', async (commitment) => {
    const scenario = market({ ...plant, quadraticCost: 0, marginalCost: 10 }, { market: { commitment } });
    scenario.agents.push({ id: 'operator', kind: 'iso', reserveShare: 0.1 }, { ...shop, strategy: 'forecast' });
    // A CfD keeps its forward sales well below capacity, so that the clearing sees no margin.
    scenario.contracts = [
      { type: 'cfd', seller: 'plant', buyer: 'shop', quantity: 80, strike: 40, index: 'real-time' },
    ];
    expectAll((await play(scenario)).prices('day-ahead', 'reserve').slice(48), 45 - 10);
  });

  it('it orders truthfully while it has seen no risk', async () => {
    expectAll((await play(market(plant))).powers('plant', 'day-ahead').slice(0, 48), 45 / 0.8);
  });

  it('it orders truthfully where energy is paid as bid, and says so', async () => {
    const run = await play(market(plant, { market: { pricing: 'pay-as-bid' } }));
    expectAll(run.powers('plant', 'day-ahead'), 45 / 0.8);
    expect(run.summary.warnings).toEqual([expect.stringMatching(/plant: `mean-variance` assumes uniform pricing/)]);
  });

  it('it goes on from a checkpoint as if it had never stopped', async () => {
    const strategies = { coal: 'supply-function', gas: 'mean-variance', city: 'mean-variance' };
    const set = Object.fromEntries(Object.entries(strategies).map(([id, name]) => [`agents.${id}.strategy`, name]));
    const scenario = await load('demo', { ...set, days: 2 });
    const whole = await createSimulation(scenario);
    await whole.step();
    const resumed = await createSimulation(scenario, { state: JSON.parse(JSON.stringify(whole.state())) });
    await Promise.all([whole.step(), resumed.step()]);
    expect(resumed.summary().digest).toBe(whole.summary().digest);
  });
});
