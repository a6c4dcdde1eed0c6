import fc from 'fast-check';
import { expect, test } from 'vitest';
import { foresight, fork, InputError, run } from '../../src/index.js';
import { loadSolver, minimize, Program } from '../../src/math/solver.js';
import { bestProfit } from '../../src/record/foresight/optimum.js';
import { mixedMarkets } from '../support/mixed-markets.js';
import { cli, folderWith, fresh } from '../support/runs.js';

const near = (figures) =>
  Object.fromEntries(Object.entries(figures).map(([key, one]) => [key, expect.closeTo(one, 5)]));

function stored(scenario, record = 'results') {
  return run(folderWith({ 'scenario.json': JSON.stringify({ start: '2026-01-30', ...scenario }) }), {
    out: fresh(),
    record,
  });
}

/** A store that takes these powers whatever the price. */
const fixed = (powers, keys) => {
  const code = `export default ({ interval }) => { const power = ${JSON.stringify(powers)}[interval] ?? 0; return power < 0 ? [500, power, 500, 0] : [0, 0, 0, power]; };`;
  return {
    id: 'store',
    kind: 'storage',
    ...keys,
    strategy: { file: `${folderWith({ 'fixed.mjs': code })}/fixed.mjs` },
  };
};

const grid = (price) => ({ id: 'grid', kind: 'grid', price });
const LOSSY = { power: 5, energy: 4, chargeEfficiency: 0.8, dischargeEfficiency: 0.9, cycleCost: 2 };

// A cycle buys 5 MWh at 10 and sells 3.6 at 100 less 2 of wear: 302.8. A day has room for twelve, and the store makes one.
const onceADay = () => ({ days: 3, agents: [grid([10, 100]), fixed([-5, 3.6], LOSSY)] });
const cycles = (made, possible) =>
  near({ profit: 302.8 * made, held: 0, earned: 302.8 * made, perfect: 302.8 * possible, share: made / possible });

test('sets each month beside the most that it could have earned', async () => {
  expect(await foresight((await stored(onceADay())).folder)).toEqual({
    stage: 'real-time',
    daily: false,
    stores: [
      {
        agent: 'store',
        months: [
          { month: '2026-01', ...cycles(2, 24) },
          { month: '2026-02', ...cycles(1, 12) },
        ],
        total: cycles(3, 36),
      },
    ],
  });
});

test('counts the change in stored energy at the mean price, on both sides', async () => {
  // It sells its 2 MWh at 20 and 80, which were worth 50 each. At best it gains 30 in every hour.
  const store = fixed([1, 1], { power: 1, energy: 3, initialSoc: 2 / 3 });
  const { stores } = await foresight((await stored({ agents: [grid([20, 80]), store] })).folder);
  expect(stores[0].total).toEqual(near({ profit: 100, held: -100, earned: 0, perfect: 720, share: 0 }));
});

test('day by day, foresight carries nothing over midnight', async () => {
  // With 2 MWh in hand and room for 2 more, it could buy 2 at 10 and sell 4 at 90, and then buy 2 back at the mean of 50.
  const price = [...Array(24).fill(10), ...Array(24).fill(90)];
  const { folder } = await stored({
    days: 2,
    agents: [grid(price), fixed([], { power: 1, energy: 4, initialSoc: 0.5 })],
  });
  const perfect = async (daily) => (await foresight(folder, { daily })).stores[0].total.perfect;
  expect([await perfect(false), await perfect(true)]).toEqual([expect.closeTo(240), expect.closeTo(0)]);
});

test('judges one stage at its own prices, while the profit is that of all', async () => {
  const agents = [grid({ forecast: [40, 60], actual: [10, 100] }), fixed([-1, 1], { power: 1, energy: 1 })];
  const { folder } = await stored({ stepMinutes: 30, agents });
  const totalIn = async (stage) => (await foresight(folder, { stage })).stores[0].total;
  expect(await totalIn('day-ahead')).toMatchObject(near({ profit: 10, earned: 10, perfect: 240 }));
  expect(await totalIn('real-time')).toMatchObject(near({ profit: 10, earned: 45, perfect: 1080 }));
});

test('gives no share where there was nothing to earn', async () => {
  const { folder } = await stored({ agents: [grid(50), { id: 'store', kind: 'storage', power: 1, energy: 1 }] });
  expect((await foresight(folder)).stores[0].total).toMatchObject({ perfect: expect.closeTo(0), share: null });
});

test("follows a fork's change of size", async () => {
  const set = { 'agents.store.energy': 8, 'agents.store.power': 10 };
  const { folder } = await fork((await stored(onceADay())).folder, { from: '2026-01-31', set, out: fresh() });
  const [{ months }] = (await foresight(folder)).stores;
  expect(months).toMatchObject([cycles(2, 12 + 24), cycles(1, 24)]);
});

test('the command prints a table, or the same as JSON', async () => {
  const { folder } = await stored(onceADay());
  expect(cli(['foresight', folder]).stdout).toMatch(/store +All +908\.40 +0\.00 +908\.40 +10,?900\.80 +8\.3%/);
  const { stdout } = cli(['foresight', folder, '--stage', 'day-ahead', '--json']);
  expect(JSON.parse(stdout)).toEqual(await foresight(folder, { stage: 'day-ahead' }));
});

test('says why it cannot judge a run', async () => {
  const { folder } = await stored({ agents: [grid(50)] });
  for (const [attempt, message] of [
    [() => foresight(folder), /no agent of the kind storage/],
    [() => foresight(folder, { stage: 'intermediate' }), /must be real-time or day-ahead/],
    [async () => foresight((await stored(onceADay(), 'prices')).folder), /--record prices keeps too little/],
  ]) {
    const error = await attempt().catch((thrown) => thrown);
    expect(error).toBeInstanceOf(InputError);
    expect(error.message).toMatch(message);
  }
});

test("in any market the profit is the summary's, and nothing beats perfect foresight", () =>
  fc.assert(
    fc.asyncProperty(
      mixedMarkets.filter(({ agents, stepMinutes }) => stepMinutes === 60 && agents.some(({ id }) => id === 'store')),
      async (market) => {
        // Commitment beside a store can take many seconds.
        const { folder, summary } = await stored({ ...market, market: { ...market.market, commitment: undefined } });
        for (const { agent, total } of (await foresight(folder)).stores) {
          expect(total.profit).toBeCloseTo(summary.agents[agent].profit, 3);
          expect(total.earned).toBeLessThan(total.perfect + 1e-3);
        }
      },
    ),
    { seed: 5, numRuns: 6, endOnFailure: true },
  ));

test('the optimum is that of an integer program, in which negative prices cannot be burnt in losses', async () => {
  const highs = await loadSolver();
  const stores = fc.record({
    power: fc.constantFrom(0, 0.7, 2, 50),
    chargePower: fc.constantFrom(0, 0.4, 3),
    energy: fc.constantFrom(1, 5),
    minSoc: fc.constantFrom(0, 0.2),
    maxSoc: fc.constantFrom(1, 0.9),
    chargeEfficiency: fc.constantFrom(1, 0.9, 0.5),
    dischargeEfficiency: fc.constantFrom(1, 0.8),
    cycleCost: fc.constantFrom(0, 7),
  });
  const price = fc.integer({ min: -80, max: 120 });
  const paths = fc.array(price, { minLength: 1, maxLength: 10 });
  fc.assert(
    fc.property(
      stores,
      paths,
      fc.option(price, { nil: undefined, freq: 3 }),
      fc.constantFrom(0.2, 0.55, 0.9),
      (store, prices, worth, soc) => {
        const { power, chargePower, energy, minSoc, maxSoc, chargeEfficiency, dischargeEfficiency, cycleCost } = store;
        const [hours, start, program] = [0.5, soc * energy, new Program()];
        let level = program.column(worth ?? 0, start, start);
        prices.forEach((one, t) => {
          const bought = program.column(hours * one, 0, chargePower);
          const sold = program.column(hours * (cycleCost - one), 0, power);
          const selling = program.column(0, 0, 1, true);
          const last = t === prices.length - 1;
          const least = last && worth === undefined ? start : minSoc * energy;
          const next = program.column(last ? -(worth ?? 0) : 0, least, maxSoc * energy);
          program.row(-Infinity, 0, [
            [sold, 1],
            [selling, -power],
          ]);
          program.row(-Infinity, chargePower, [
            [bought, 1],
            [selling, chargePower],
          ]);
          program.row(0, 0, [
            [level, 1],
            [bought, hours * chargeEfficiency],
            [sold, -hours / dischargeEfficiency],
            [next, -1],
          ]);
          level = next;
        });
        expect(bestProfit(store, { prices, hours, stored: start, worth })).toBeCloseTo(
          -minimize(highs, program).cost,
          2,
        );
      },
    ),
    { seed: 11, numRuns: 150 },
  );
});
