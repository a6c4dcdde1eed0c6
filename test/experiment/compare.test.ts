import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { compare } from '../../src/api/experiment.js';
import { pairedDifference, standardDeviation, tailMean, verdictOf } from '../../src/experiment/paired.js';
import { runTrial, seedsFrom, withSeed } from '../../src/experiment/trial.js';
import { market, uncertain } from '../support/lab.js';
import { folderWith, fresh, load, readCsv } from '../support/runs.js';

const markup = (factor) => ({ name: 'markup', factor });

describe('the statistics', () => {
  test("match Student's sleep data", () => {
    // The paired t-test of the textbooks: a mean of 1.58, and an interval from 0.7001 to 2.4599.
    const first = [0.7, -1.6, -0.2, -1.2, -0.1, 3.4, 3.7, 0.8, 0, 2];
    const second = [1.9, 0.8, 1.1, 0.1, -0.1, 4.4, 5.5, 1.6, 4.6, 3.4];
    const { mean, low, high } = pairedDifference(second, first);
    expect([mean, low, high].map((value) => value.toFixed(4))).toEqual(['1.5800', '0.7001', '2.4599']);
    expect(standardDeviation(first)).toBeCloseTo(1.789, 3);
  });

  test('count the value on the edge of the tail in part', () => {
    const values = Array.from({ length: 25 }, (_, i) => 25 - i);
    expect(tailMean(values, 0.1)).toBeCloseTo((1 + 2 + 0.5 * 3) / 2.5, 12);
    expect(tailMean([5, 3, 9], 0.1)).toBe(3);
  });

  test('give a verdict only where the interval is clear of zero and of rounding', () => {
    const verdict = (values, baseline) => verdictOf(pairedDifference(values, baseline), baseline);
    expect(verdict([11, 22, 31.5], [10, 21, 30])).toBe('better');
    expect(verdict([10, 21, 30], [11, 22, 31.5])).toBe('worse');
    expect(verdict([15, 18, 31], [10, 21, 30])).toBe('no clear difference');
    expect(verdict([100], [1])).toBe('no clear difference');
    expect(verdict([1e9 + 1e-5, 1e9 + 1e-5], [1e9, 1e9])).toBe('no clear difference');
  });

  test('cover a known true difference about 95% of the time', async () => {
    // Gas sells 30 MW on average, so 10 more per MWh is worth 10 × 30 × 24 a day.
    const city = { demand: { states: [80, 90, 110, 120] } };
    const [low, high] = await Promise.all([1.1, 1.3].map((factor) => load(market({ strategy: markup(factor) }, city))));
    const experiments = 300;
    let covered = 0;
    for (let n = 0; n < experiments; n++) {
      const profits = [[], []];
      for (const seed of seedsFrom(3 * n, 3)) {
        for (const [i, one] of [low, high].entries())
          profits[i].push((await runTrial(withSeed(one, seed), 0)).profits.gas);
      }
      const interval = pairedDifference(profits[1], profits[0]);
      if (interval.low <= 7200 && 7200 <= interval.high) covered++;
    }
    // Two standard errors either side. With three seeds, a normal interval would cover 81%.
    expect(covered / experiments).toBeGreaterThan(0.925);
    expect(covered / experiments).toBeLessThan(0.975);
  });
});

describe('compare', () => {
  test('gives the effects on profit, prices and consumers, without the warm-up', async () => {
    // Demand is 120 MW on the first day, which is left out, and 100 MW on the second.
    const demand = [...Array(24).fill(120), ...Array(24).fill(100)];
    const contracts = [{ type: 'cfd', seller: 'coal', buyer: 'city', quantity: 40, strike: 45 }];
    const out = fresh();
    const { strategies } = await compare(
      { ...market({}, { demand }), contracts },
      { agent: 'gas', strategies: [markup(1.1), markup(1.3), 'cost'], days: 2, warmUp: 1, seeds: 2, workers: 1, out },
    );
    expect(strategies.map((one) => one.verdict)).toEqual(['baseline', 'better', 'worse']);
    [5, 15, 0].forEach((margin, i) => expect(strategies[i].meanProfit).toBeCloseTo(margin * 30 * 24, 6));
    const { dayAheadPrice, consumerCost } = strategies[1].effects;
    expect(dayAheadPrice.difference.mean).toBeCloseTo(10, 9);
    expect(consumerCost.mean).toBeCloseTo((60 * 65 + 40 * 45) * 24, 6);
    expect(consumerCost.difference.mean).toBeCloseTo(60 * 10 * 24, 6);
    const rows = readCsv(join(out, 'compare.csv'));
    expect(rows.map((row) => `${row.strategy} ${row.seed}`).slice(3)).toEqual([
      '{name: markup, factor: 1.3} 2',
      'cost 1',
      'cost 2',
    ]);
  });

  test('finds that a strategy differs from itself by exactly 0, though it and the weather are random', async () => {
    const { strategies } = await compare(market({}, uncertain), {
      ...{ agent: 'gas', strategies: ['roth-erev', 'roth-erev'], days: 5, seeds: 5, workers: 2, out: fresh() },
    });
    const [first, second] = strategies;
    expect(first.standardDeviation).toBeGreaterThan(100);
    expect(second.difference).toEqual({ mean: 0, low: 0, high: 0 });
    expect(second.effects.realTimePrice.difference).toEqual({ mean: 0, low: 0, high: 0 });
    expect(second.verdict).toBe('no clear difference');
  });

  test('gives no verdict where a strategy fails with some seeds', async () => {
    const folder = folderWith({
      'shaky.js': 'export default (view) => (view.stage === "real-time" && view.today.day.index ? [NaN, 1] : []);',
    });
    const strategies = ['cost', join(folder, 'shaky.js')];
    await expect(
      compare(market(), { agent: 'gas', strategies, days: 2, seeds: 2, workers: 1, out: fresh() }),
    ).rejects.toThrow(/no verdict, since .*shaky.js failed with seed 1. Agent "gas" failed .* price of NaN/);
  });

  test.each([
    [{ agent: 'gass' }, /no entry "gass". The nearest id is "gas"/],
    [{ strategies: ['cost'] }, /two or more strategies/],
    [{ strategies: ['cost', 'markop'] }, /Did you mean "markup"/],
    [{ strategies: ['cost', './absent.ts'] }, /there is no file .*absent.ts/],
    [{ warmUp: 1 }, /warm-up of 1 days leaves none/],
    [{ seeds: 2.5 }, /seeds is 2.5, but must be a whole number/],
    [{ seeds: 60_000 }, /120000 runs, but the limit is 100000/],
    [{ set: { 'agents.gas.strategy.factor': 2 } }, /being compared/],
  ])('refuses %j before any work', async (options, message) => {
    const out = fresh();
    const attempt = compare(market(), { agent: 'gas', strategies: ['cost', 'markup'], out, ...options });
    await expect(attempt).rejects.toMatchObject({ name: 'InputError', message: expect.stringMatching(message) });
    expect(existsSync(out)).toBe(false);
  });
});
