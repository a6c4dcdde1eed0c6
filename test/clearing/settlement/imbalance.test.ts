import { describe, expect, test } from 'vitest';
import { expectNear, outcomeOf, plant, town } from '../../support/cases.js';
import { load } from '../../support/runs.js';

const dual = (agents, market = {}, more = {}, options = {}) =>
  outcomeOf({ market: { imbalance: 'dual', ...market }, agents, ...more }, options);
const turnsOut = (forecast, actual) => ({ forecast, intermediate: forecast, actual });
const perHour = (ids, figure) => ids.map((id) => figure(id) / 24);
const charges = (run, ...ids) => perHour(ids, (id) => -run.paid(id, 'imbalance'));

// A day ahead the price is 30. It falls to 10 if 20 MW less are needed of these, and rises to 50 with 20 MW more.
const fleet = [plant('base', 100, 10), plant('mid', 20, 30), plant('peak', 100, 50)];

describe('dual imbalance pricing', () => {
  test.each([
    // Wind and load, what each is charged, and the real-time price.
    [30, 170, [10 * (50 - 30), 0], 50],
    [10, 140, [0, 0], 50],
    [10, 100, [10 * (30 - 10), 0], 10],
    [50, 140, [0, 10 * (30 - 10)], 10],
    [50, 130, [0, 0], 10],
    [0, 125, [0, 5 * (50 - 30)], 50],
    [60, 135, [0, 5 * (30 - 10)], 10],
  ])('a deviation that helps gains nothing: wind of %d for 20, load of %d for 130', async (wind, need, due, price) => {
    const run = await dual([...fleet, plant('wind', turnsOut(20, wind), 0), town(turnsOut(130, need))]);
    expectNear(run.prices('real-time'), price);
    expectNear(charges(run, 'wind', 'town', 'base', 'mid', 'peak'), [...due, 0, 0, 0]);
    const worse = (change) => change * (change > 0 ? Math.min(30, price) : Math.max(30, price));
    expectNear(run.profit('wind') / 24, 20 * 30 + worse(wind - 20));
    expectNear(run.profit('town') / 24, -130 * 30 + worse(130 - need));
    expectNear([run.profit('iso'), run.summary.agents.iso.metrics.imbalanceSurplus], 24 * (due[0] + due[1]));
  });

  test('a plant that the ISO moves keeps the real-time price', async () => {
    const run = await dual([...fleet, town(turnsOut(110, 150))]);
    expectNear(
      perHour(['mid', 'peak'], (id) => run.profit(id)),
      [10 * (50 - 30), 0],
    );
  });

  test('a derated plant pays for what it lacks, and not for what the ISO turns down', async () => {
    const base = plant('base', turnsOut(100, 90), 10);
    const run = await dual([base, plant('mid', 20, 30), town(turnsOut(110, 60))]);
    expectNear(run.powers('base', 'real-time', 'imbalance'), -10);
    expectNear(charges(run, 'base', 'mid'), [10 * (30 - 10), 0]);
  });

  test('the shape within a product is an imbalance', async () => {
    const solar = plant('solar', [0, 0, 40, 40], 0);
    const run = await dual([...fleet, solar, town([90, 90, 170, 170])], { dayAheadMinutes: 60 }, { stepMinutes: 15 });
    // It is short by 20 MW at 10 for half of the hour, and long by 20 at 50 for the rest. Both count at 30.
    expectNear(run.profit('solar') / 24, 20 * 30);
  });

  test('a financial position cannot gain, even from a plant that never starts', async () => {
    const ghost = plant('ghost', 10, 0, { minOutput: 5, startCost: 1e6, initialOutput: 0, fastStart: false });
    const strategies = { ghost: { financial: true, order: () => [0, 0, 0, 5] } };
    const run = await dual([...fleet, ghost, town(turnsOut(110, 80))], { commitment: true }, {}, { strategies });
    expectNear([run.sold('ghost')[0], run.powers('ghost')[0], run.prices('real-time')[0]], [5, 0, 10]);
    expectNear(run.profit('ghost'), 0);
  });

  test('called reserve is no imbalance, whatever its plant offers by then', async () => {
    const iso = { id: 'iso', kind: 'iso', reserveShare: 0.1, reserveCalls: 1 };
    const agents = [...fleet.map((one) => ({ ...one, reserve: false })), plant('spare', 11, 40), iso];
    const cheaper = ({ stage, product, truthful }) =>
      product === 'energy' && stage === 'real-time' ? [0, 0, 0, 11] : truthful;
    const run = await dual(
      [...agents, town(turnsOut(110, 150))],
      {},
      {},
      { strategies: { spare: { order: cheaper } } },
    );
    expectNear([run.powers('spare')[0], run.prices('real-time')[0], ...charges(run, 'spare')], [11, 50, 0]);
  });

  test('delivered demand response is no imbalance', async () => {
    const flex = { id: 'flex', kind: 'aggregator', capacity: 5, disutility: { linear: 10 } };
    const city = { id: 'city', kind: 'lse', load: turnsOut(60, 58) };
    const run = await dual([...fleet, flex, city, town(turnsOut(50, 90))]);
    expectNear(run.powers('city'), -53);
    expectNear(charges(run, 'city'), [2 * (50 - 30)]);
  });

  test('as bid, a sale keeps its offer and a buy-back costs the worse marginal price', async () => {
    const run = await dual([...fleet, plant('wind', turnsOut(20, [10, 30]), 5), town(turnsOut(130, [100, 170]))], {
      pricing: 'pay-as-bid',
    });
    expectNear(charges(run, 'wind'), [(10 * (30 - 10)) / 2]);
  });

  test('a reserve cannot share its name', async () => {
    const iso = { id: 'iso', kind: 'iso', reserves: [{ name: 'imbalance', requirement: 1 }] };
    await expect(load({ market: { imbalance: 'dual' }, agents: [iso] })).rejects.toThrow(/market.imbalance.*Rename/);
  });
});
