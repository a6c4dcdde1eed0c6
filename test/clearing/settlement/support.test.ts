import { describe, expect, test } from 'vitest';
import { audit, fork, InputError, replay, run } from '../../../src/index.js';
import { between, expectNear, hours, outcomeOf, plant, town } from '../../support/cases.js';
import { fresh, load } from '../../support/runs.js';

const wind = (support, more = {}) => plant('wind', 10, 0, { technology: 'wind', support, ...more });
const wide = (price) => ({ id: 'wide', kind: 'grid', price });
/** The wind farm takes the prices of a wider market. */
const taking = (price, farm, more = {}, options = {}) =>
  outcomeOf({ agents: [farm, wide(price), town(50)], ...more }, options);
const days = (...prices) => prices.flatMap((price) => hours(price));

describe('each type of support', () => {
  // 120 MWh are sold at 20 and 120 at 80, which makes 12,000.
  test.each([
    ['feed-in-tariff', 60 * 240 - 12_000],
    ['premium', 60 * 240],
    ['sliding-premium', 40 * 120],
    ['cfd', 40 * 120 - 20 * 120],
  ])('%s of 60 pays %d, which the town pays', async (type, due) => {
    const a = await taking([20, 80], wind({ type, price: 60 }));
    expectNear([a.paid('wind', 'support'), a.paid('town', 'support'), a.paid('iso', 'support')], [due, -due, 0]);
    expectNear([a.profit('wind'), a.summary.agents.wind.metrics.support], [12_000 + due, due]);
  });

  test('is paid on real output, and only a tariff takes the imbalance off the plant', async () => {
    // It sells 10 MW at 20, and buys 6 back at 100: −400 an hour, for 4 MWh.
    const short = { availability: { forecast: 1, actual: 0.4 } };
    const price = { forecast: 20, actual: 100 };
    const profits = [];
    for (const type of ['feed-in-tariff', 'premium', 'cfd'])
      profits.push((await taking(price, wind({ type, price: 60 }, short), { stepMinutes: 15 })).profit('wind') / 24);
    expectNear(profits, [4 * 60, -400 + 4 * 60, -400 + 4 * 40]);
  });

  test('is not paid on output that is spilled', async () => {
    const forced = wind({ type: 'premium', price: 30 }, { mustRun: true, minOutput: 10 });
    expectNear((await outcomeOf({ agents: [forced, town(4)] })).paid('wind', 'support'), 24 * 4 * 30);
  });
});

describe('truthful offers', () => {
  const PRICES = [-500, -40, -10, 10, 30, 70];
  test.each([
    [{ type: 'premium', price: 40 }, 20, [0, 0, 10, 10, 10, 10]],
    [{ type: 'premium', price: 40, negativeHours: 'unpaid' }, 20, [0, 0, 0, 10, 10, 10]],
    [{ type: 'premium', price: 40, negativeHours: 'unpaid' }, -20, [0, 0, 10, 10, 10, 10]],
    [{ type: 'feed-in-tariff', price: 40, negativeHours: 'unpaid' }, 20, [0, 0, 0, 10, 10, 10]],
    [{ type: 'sliding-premium', price: 40 }, 50, [0, 0, 0, 0, 0, 10]],
    [{ type: 'cfd', price: 40 }, 50, [0, 0, 0, 0, 0, 0]],
    [{ type: 'feed-in-tariff', price: 40 }, 50, [0, 0, 0, 0, 0, 0]],
  ])('%j at a cost of %d', async (support, marginalCost, powers) => {
    const a = await taking(PRICES, wind(support, { marginalCost }));
    expectNear(a.powers('wind').slice(0, 6), powers);
    expectNear(a.sold('wind').slice(0, 6), powers);
  });

  test('an assured price is earned at any market price, by the MW that cost less', async () => {
    // Marginal cost is 10 a MW, so 4 MW cost less than 40. A sliding premium leaves it the price of 70 too.
    const rising = { quadraticCost: 5 };
    const sliding = await taking([-400, 70], wind({ type: 'sliding-premium', price: 40 }, rising));
    const cfd = await taking([-400, 70], wind({ type: 'cfd', price: 40 }, rising));
    expectNear([...sliding.powers('wind').slice(0, 2), ...cfd.powers('wind').slice(0, 2)], [4, 7, 4, 4]);
    expectNear(cfd.cost, 24 * 5 * 4 ** 2);
  });

  test('once the day-ahead price is known, so is the payment', async () => {
    // At 100 a day ahead it owes 40 on each MWh, so it buys its sale back at 30 but not at 50.
    const a = await taking({ forecast: 100, actual: [30, 50] }, wind({ type: 'cfd', price: 60 }));
    expectNear(a.powers('wind').slice(0, 2), [0, 10]);
  });

  test('output that never pays still serves load that would be shed', async () => {
    const a = await outcomeOf({ agents: [wind({ type: 'cfd', price: 40 }, { marginalCost: 50 }), town(8)] });
    expectNear(a.unserved, 0);
  });

  test('with a period, it bids away the premium that the days so far suggest', async () => {
    // After a day at 20 it expects 40 a MWh, and so runs at −30 but not at −50.
    const prices = [...hours(20), ...hours(20, { 0: -30, 1: -50 })];
    const a = await taking(prices, wind({ type: 'sliding-premium', price: 60, period: 'month' }), { days: 2 });
    expectNear(a.powers('wind').slice(24, 26), [10, 0]);
  });
});

describe('negative hours', () => {
  test('a spell of six hours is unpaid from its start, and may have begun yesterday', async () => {
    const forced = wind({ type: 'premium', price: 30, negativeHours: 6 }, { mustRun: true, minOutput: 10 });
    // Spells of 5 and 6 hours, and one of 4 hours before midnight and 2 after: 6 + 2 of 48 hours are unpaid.
    const prices = [...between(0, 5, -5, 20).fill(-5, 8, 14).fill(-5, 20), ...between(0, 2, -5, 20)];
    expectNear((await taking(prices, forced, { days: 2 })).paid('wind', 'support'), 40 * 10 * 30);
  });

  test('a plant stops for a long spell that the last days lead it to expect, and runs through a short one', async () => {
    const prices = between(0, 5, -5, 20).fill(-5, 8, 14);
    const a = await taking(prices, wind({ type: 'premium', price: 30, negativeHours: 6 }), { days: 2 });
    expectNear(a.sold('wind').slice(24), between(8, 14, 0, 10));
    // On the first day it is caught out, and buys its sale back.
    expectNear([a.sold('wind')[8], a.powers('wind')[8]], [10, 0]);
  });
});

describe('a reference period', () => {
  const monthly = { type: 'sliding-premium', price: 60, period: 'month' };
  const scenario = (support, count, start = '2026-01-29') => ({
    start,
    days: count,
    agents: [wind(support), wide(days(20, 80, 110, 30)), town(50)],
  });

  test('is settled on the days so far, and starts anew with the month', async () => {
    // The mean is 20, then 50, then 70. February starts at 30.
    const paid = [];
    for (const count of [1, 2, 3, 4]) paid.push((await outcomeOf(scenario(monthly, count))).paid('wind', 'support'));
    expectNear(paid, [40 * 240, 10 * 480, 0, 30 * 240]);
  });

  test("is weighted by the technology's output, or by time", async () => {
    // Wind makes 10 MW at 20, and the other farm 30 MW at 80: a mean of 65, where baseload is 50.
    const other = plant('other', 30, 0, { technology: 'wind', availability: [0, 1] });
    const paid = [];
    for (const reference of ['technology', 'baseload']) {
      const farm = wind({ type: 'cfd', price: 60, period: 'day', reference }, { availability: [1, 0] });
      paid.push((await outcomeOf({ agents: [farm, other, wide([20, 80]), town(50)] })).paid('wind', 'support'));
    }
    expectNear(paid, [-5 * 120, 10 * 120]);
  });

  test('goes on in a fork, unless that changes its terms', async () => {
    const { folder } = await run(scenario(monthly, 1), { out: fresh() });
    const forked = (set) => fork(folder, { from: '2026-01-30', set: { days: 2, ...set }, out: fresh() });
    const [same, changed] = [await forked({}), await forked({ 'agents.wind.support.price': 90 })];
    expect(same.summary.digest).toBe((await outcomeOf(scenario(monthly, 2))).summary.digest);
    expectNear(changed.summary.agents.wind.metrics.support, 40 * 240 + 10 * 240);
    for (const one of [same, changed]) {
      expect((await audit(one.folder)).breaches).toEqual([]);
      await replay(one.folder);
    }
  });
});

describe('who pays', () => {
  const farm = wind({ type: 'premium', price: 30 });

  test("loads share the day's cost by the MWh, and exports pay none", async () => {
    const mill = { id: 'mill', kind: 'lse', load: [6, 0] };
    const a = await outcomeOf({ agents: [farm, wide(20), town(1), mill] });
    expectNear(
      ['town', 'mill', 'wide'].map((id) => a.paid(id, 'support')),
      [-1800, -5400, 0],
    );
  });

  test('with no consumer, the ISO does', async () => {
    expectNear((await outcomeOf({ agents: [farm, wide(20)] })).profit('iso'), -7200);
  });

  test('at its own node, where prices differ', async () => {
    // The line is full, so the farm sells 5 MW at the floor, and the town's other 3 come at 50.
    const network = { nodes: ['north', 'south'], lines: [{ from: 'north', to: 'south', reactance: 1, limit: 5 }] };
    const north = wind({ type: 'cfd', price: 60 }, { node: 'north' });
    const a = await outcomeOf({
      network,
      agents: [north, plant('gas', 20, 50, { node: 'south' }), town(8, { node: 'south' })],
    });
    expectNear([a.profit('wind'), a.paid('town', 'support')], [120 * 60, -120 * 560]);
  });
});

describe('a greedy plant', () => {
  const short = { financial: true, order: ({ stage }) => (stage === 'day-ahead' ? [-500, 0, -500, 30] : []) };

  test('earns no support on a financial sale', async () => {
    const a = await taking(20, wind({ type: 'premium', price: 30 }), {}, { strategies: { wind: short } });
    expectNear([a.sold('wind')[0], a.profit('wind')], [30, 0]);
  });

  test('cannot gamble with the money of a feed-in tariff', async () => {
    const farm = wind({ type: 'feed-in-tariff', price: 30 });
    const a = await taking({ forecast: 20, actual: 90 }, farm, {}, { strategies: { wind: short } });
    expectNear([a.sold('wind')[0], a.profit('wind'), a.paid('town', 'support')], [10, 240 * 30, -240 * 10]);
    expect(a.summary.warnings.join()).toMatch(/wind: under a feed-in tariff the ISO sells its output/);
  });

  test('is not made whole for what support has paid', async () => {
    // It sets the price at 50 − 30, so only its start is left to pay.
    const unit = plant('unit', 100, 50, { startCost: 500, initialOutput: 0, support: { type: 'premium', price: 30 } });
    const a = await outcomeOf({ market: { commitment: true }, agents: [unit, town(40)] });
    expectNear([a.prices('day-ahead')[0], a.paid('unit', 'make-whole'), a.profit('unit')], [20, 500, 0]);
  });

  test('paid as bid, it asks its cost less the premium, and a tariff is still all that it gets', async () => {
    const asBid = { market: { pricing: 'pay-as-bid' } };
    const premium = await taking(50, wind({ type: 'premium', price: 30 }), asBid);
    const tariff = await taking(50, wind({ type: 'feed-in-tariff', price: 30 }), asBid);
    expectNear([premium.profit('wind'), tariff.profit('wind'), tariff.prices('day-ahead')[0]], [0, 7200, 40]);
  });
});

test.each([
  [wind({ type: 'premium', price: 5, period: 'month' }), /support\.period.*only for a sliding-premium or a cfd/],
  [wind({ type: 'cfd', price: 5, reference: 'baseload' }), /support\.reference.*needs a `period`/],
  [wind({ type: 'cfd', price: 5 }, { mustRun: true, minOutput: -5 }), /support.*can draw power/],
])('terms that cannot work are refused: %#', async (farm, message) => {
  await expect(load({ agents: [farm] })).rejects.toThrow(InputError);
  await expect(load({ agents: [farm] })).rejects.toThrow(message);
});
