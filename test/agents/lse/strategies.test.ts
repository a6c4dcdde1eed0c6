import { expect, test } from 'vitest';
import { mean, sum } from '../../../src/math/statistics.js';
import { expectNear, hours, outcomeOf, plant, runsOf } from '../../support/cases.js';

const NO_RESPONSE = { 'agents.flex.capacity': 0 };
const DEFAULT = { 'agents.utility.strategy': 'forecast' };
const both = (run, other = 'flex') => run.profit('utility') + run.profit(other);
const reductions = (run) => run.powers('flex', 'intermediate', 'demand-response');
const utility = (more) => ({ id: 'utility', kind: 'lse', load: 100, tariff: 20, ...more });
const flex = { id: 'flex', kind: 'aggregator', capacity: 60, disutility: { linear: 10, quadratic: 1 } };
const outside = (price) => ({ id: 'outside', kind: 'grid', price });

test('naive-lse-wastes-dr', async () => {
  const [a, b] = await runsOf('strategies/naive-lse-wastes-dr', NO_RESPONSE);
  expect(a.profit('utility')).toBeGreaterThan(b.profit('utility') - 1);
  expectNear(
    reductions(a),
    hours(0, {}, 96).map((_, i) => 20 * (i % 2)),
  );
  expectNear(both(a) - both(b), 48 * (60 * 20 - 10 * 20 - 1.25 * 20 ** 2));
});

test('the default allows for the fall in price when it sells back', async () => {
  const run = await outcomeOf({ days: 2, agents: [plant('plant', 200, 0, { quadraticCost: 0.5 }), utility(), flex] });
  // The price is the load, and 100 - y - 20 = 10 + 2 y.
  expectNear(reductions(run).slice(24), 70 / 3);
});

test('the default stops buying where real time is always cheap', async () => {
  const run = await outcomeOf({ days: 4, agents: [outside({ forecast: 80, actual: 25 }), utility(), flex] });
  expectNear(reductions(run).slice(72), 0);
});

test('the default learns that a shortage which it expects does not come', async () => {
  const wind = { forecast: 40, intermediate: 10, actual: 40 };
  const run = await outcomeOf({ days: 2, agents: [outside(80), utility({ sellsSurplus: false, wind }), flex] });
  expect(Math.max(...reductions(run).slice(24))).toBeLessThan(0.2);
});

test('stochastic-ignores-spot', async () => {
  const [a, b, c] = await runsOf('strategies/stochastic-ignores-spot', DEFAULT, NO_RESPONSE);
  expectNear(reductions(b), 25);
  expect(both(a)).toBeGreaterThan(both(b));
  expect(both(a) - both(c)).toBeGreaterThan(350_000);
  expect(a.profit('utility')).toBeGreaterThan(b.profit('utility') - 60_000);
});

const PROGRAMMES = ['seq', 'pred', 'lin-plus'].map((name) => ({ 'agents.utility.strategy': name }));

test('programme-vs-naive', async () => {
  const [lin, none, ...others] = await runsOf('strategies/programme-vs-naive', DEFAULT, ...PROGRAMMES);
  for (const run of [lin, ...others]) expect(both(run, 'shops')).toBeGreaterThan(both(none, 'shops'));
  const left = (run) =>
    mean(
      run
        .state('utility', 'remainder')
        .slice(168)
        .map((power) => power ** 2),
    );
  expect(left(lin)).toBeLessThan(0.7 * left(none));
});

test('without a programme it holds capacity for the worst mismatch so far', async () => {
  const load = { forecast: 100, actual: hours(100, { 5: 102, 30: 97 }, 72) };
  const balancing = { capacityCost: 10, mismatchCost: 0 };
  const run = await outcomeOf({ days: 3, agents: [outside(0), utility({ load, tariff: 0, balancing })] });
  expectNear(run.profit('utility'), -10 * 24 * sum([2, 3, 3]));
});

test.each(['pred', 'lin'])(
  '%s signs nothing where its response would cost more in energy than it saves',
  async (name) => {
    // To take up 2 MW of extra wind, customers would use energy that sells for 500 and pay 45 for it.
    const biased = { 'agents.outside.price': 500, 'agents.utility.wind': { forecast: 10, actual: 12 }, days: 9 };
    const [, run, none] = await runsOf(
      'strategies/programme-vs-naive',
      { ...biased, 'agents.utility.strategy': name },
      { ...biased, ...DEFAULT },
    );
    expectNear(both(run, 'shops'), both(none, 'shops'));
    expect(JSON.stringify(run.summary.warnings)).toContain('days without its programme');
  },
);
