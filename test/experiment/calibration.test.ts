import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { calibrate } from '../../src/api/calibrate.js';
import { periodOf } from '../../src/experiment/calibration/period.js';
import { meanPower } from '../../src/experiment/calibration/sensitivity.js';
import { stepFrom } from '../../src/experiment/calibration/step.js';
import { cli, folderWith, fresh, load, play } from '../support/runs.js';

const demand = Array.from({ length: 31 }, (_, i) => 5 + ((i * 12) % 31) * 5.5);

/** By hand: 200 MW that cost 40, with a fifth out, a discount of 60 below 50 MW and a markup of 30. */
const truePrice = (power) => (power < 40 ? -20 + (60 * power) / 40 : 40 + (30 * (power - 40)) / 120);

const coal = { id: 'coal', kind: 'generator', technology: 'coal', capacity: 200, minOutput: 50, marginalCost: 40 };
const peaker = {
  id: 'peaker',
  kind: 'generator',
  capacity: 500,
  marginalCost: 70,
  strategy: { name: 'markup', factor: 1 },
};

const market = (changes = {}) => ({
  start: '2026-01-05',
  days: 8,
  agents: [coal, peaker, { id: 'town', kind: 'retailer', demand }],
  observed: demand.map((power) => Math.min(70, truePrice(power))),
  ...changes,
});

const hourly = (header, days, cellOf) =>
  `time,${header}\n${Array.from({ length: days * 24 }, (_, i) => `${new Date(Date.UTC(2026, 0, 5, i)).toISOString()},${cellOf(i)}\n`).join('')}`;

describe('calibrate', { timeout: 60_000 }, () => {
  it('finds the bids behind prices worked by hand, and leaves other strategies alone', async () => {
    const { before, after, technologies, folder } = await calibrate(market(), { out: fresh() });
    expect(before.heldOut).toBeGreaterThan(10);
    expect(after.heldOut).toBeLessThan(0.5);
    expect(Object.keys(technologies)).toEqual(['coal']);
    const { unavailable, restartDiscount, markup, costOffset, idle } = technologies.coal;
    expect(Math.abs(restartDiscount - 60)).toBeLessThan(3);
    expect(Math.abs(markup - 30)).toBeLessThan(3);
    expect(Math.abs(costOffset)).toBeLessThan(1);
    expect(Math.abs(unavailable + idle / 2 - 0.2)).toBeLessThan(0.04);
    expect((await load(folder)).agents.find(({ id }) => id === 'peaker').strategy).toEqual(peaker.strategy);
  });

  it('finds the support that renewables bid away', async () => {
    const wind = { id: 'wind', kind: 'generator', technology: 'wind', capacity: 300, availability: [0.9, 1] };
    const agents = [wind, { id: 'town', kind: 'retailer', demand }];
    const observed = [-25, -25, -25, -25, 80];
    const { technologies } = await calibrate(market({ agents, observed }), { out: fresh(), runs: 6 });
    expect(technologies.wind.support).toBeCloseTo(25, 0);
  });

  it('starts again from cost where the usual shares unavailable would leave the market short', async () => {
    const agents = [
      { ...coal, minOutput: 0, capacity: 171 },
      { id: 'town', kind: 'retailer', demand },
    ];
    const { after } = await calibrate(market({ agents, observed: 46 }), { out: fresh() });
    expect(after.all).toBeLessThan(1);
  });

  it('writes a scenario that stands alone, and whose runs have the errors reported', async () => {
    const small = (id) => ({
      ...coal,
      id,
      capacity: 50,
      minOutput: 12,
      fuelPrice: { file: 'in/fuel.csv', column: 'coal' },
    });
    const odd = ['1.50', 'true', '007', 'x'].map((id) => ({ ...small(id), technology: 'odd', capacity: 13 }));
    const mine = { ...peaker, strategy: { file: './mine.mjs', settings: { file: 'in/fuel.csv' } } };
    const agents = [...['a', 'b', 'c', 'd'].map(small), ...odd, mine, { id: 'town', kind: 'retailer', demand }];
    const from = folderWith({
      'scenario.json': JSON.stringify(market({ agents, days: 7, observed: { file: 'prices.csv', column: 'p' } })),
      'in/fuel.csv': hourly('coal', 7, (i) => i % 3),
      'prices.csv': hourly('p', 5, (i) => truePrice(demand[i % 31])),
      'mine.mjs': 'export default { order: (view) => view.truthful };',
    });
    const result = await calibrate(from, { out: fresh(), runs: 4 });
    const original = await play(from);
    rmSync(from, { recursive: true });
    const fitted = await play(result.folder);
    expect(result.days).toEqual({ fitted: 4, heldOut: 1 });
    expect(original.summary.backtest.meanAbsoluteError).toBeCloseTo(result.before.all, 9);
    expect(fitted.summary.backtest.meanAbsoluteError).toBeCloseTo(result.after.all, 9);
    const fourthDay = fitted.prices('day-ahead').slice(72, 96);
    const errors = fourthDay.map((price, i) => Math.abs(price - truePrice(demand[(72 + i) % 31])));
    expect(errors.reduce((a, b) => a + b) / 24).toBeCloseTo(result.after.heldOut, 9);
    expect(fitted.ids).toEqual(original.ids);
    expect(fitted.summary.days).toBe(7);
    expect(readdirSync(result.folder)).toContain('coal.csv');
  });

  it('is not steered by the prices held out', async () => {
    const fit = async (shift) => {
      const observed = Array.from({ length: 96 }, (_, i) => truePrice(demand[i % 31]) + (i >= 72 ? shift : 0));
      return calibrate(market({ days: 4, observed }), { out: fresh(), runs: 5 });
    };
    const [plain, shifted] = [await fit(0), await fit(500)];
    expect(shifted.technologies).toEqual(plain.technologies);
    expect(shifted.after.heldOut).toBeGreaterThan(plain.after.heldOut + 400);
  });

  it('keeps bids that it cannot better', async () => {
    const warnings = [];
    const onWarning = (warning) => warnings.push(warning);
    const result = await calibrate(market({ observed: 40 }), { out: fresh(), runs: 4, onWarning });
    expect(warnings).toEqual([expect.stringContaining('those are kept')]);
    expect((await play(result.folder)).summary.backtest.meanAbsoluteError).toBe(0);
  });

  it('counts its progress to the end, and stops when told to', async () => {
    const seen = [];
    await calibrate(market(), { out: fresh(), runs: 2, onProgress: (...step) => seen.push(step) });
    expect(seen).toEqual(Array.from({ length: 16 }, (_, i) => [i + 1, 16]));
    const out = fresh();
    await expect(calibrate(market(), { out, signal: AbortSignal.abort() })).rejects.toThrow(/stopped/);
    expect(existsSync(join(out, 'scenario.yaml'))).toBe(false);
  });

  it.each([
    [{ observed: undefined }, {}, /no "observed" prices/],
    [{ days: 3 }, {}, /covers 3 of the run's days, and 4 are needed/],
    [{ agents: [peaker] }, {}, /nothing to fit/],
    [{ agents: [coal] }, {}, /too little trades/],
    [{}, { runs: 1 }, /runs cannot be 1/],
    [{}, { out: folderWith({ 'mine.txt': '' }) }, /never overwritten/],
  ])('refuses what it cannot fit (%#)', async (changes, options, message) => {
    await expect(calibrate(market(changes), { out: fresh(), ...options })).rejects.toThrow(message);
  });

  it('prints its progress and errors, and gives the same files each time', () => {
    const from = folderWith({ 'scenario.json': JSON.stringify(market()) });
    const [first, second] = [fresh(), fresh()];
    const text = cli(['calibrate', from, '--runs', 3, '--out', first]);
    const json = cli(['calibrate', from, '--runs', 3, '--out', second, '--json']);
    const { before, after } = JSON.parse(json.stdout);
    expect(text.stderr).toContain('Run 3 of 3');
    expect(text.stdout).toMatch(new RegExp(`Held out.* 2 +${before.heldOut.toFixed(2)} +${after.heldOut.toFixed(2)}`));
    expect(readFileSync(join(first, 'scenario.yaml'), 'utf8')).toBe(
      readFileSync(join(second, 'scenario.yaml'), 'utf8'),
    );
  });
});

describe("calibration's parts", () => {
  it('holds out every fourth week of a long period', async () => {
    const { heldOut } = periodOf(await load(market({ days: 60 })));
    expect([...heldOut]).toEqual([21, 22, 23, 24, 25, 26, 27, 49, 50, 51, 52, 53, 54, 55]);
  });

  it("averages an offer's power over a range of prices", () => {
    expect(meanPower([10, 0, 10, 8], 9, 13)).toBe(6);
    expect(meanPower([0, 0, 10, 10], 8, 12)).toBe(9.5);
    expect(meanPower([0, 0, 10, 10], -3, -1)).toBe(0);
  });

  it('steps to the median, within the bounds', () => {
    const samples = [-9, -10, -11, -10, -500].map((error) => ({ error, moves: [20] }));
    const parameter = { prior: 0, spread: 20, min: 0, max: 50 };
    expect(stepFrom([0], [parameter], samples, 40, 0)[0]).toBeCloseTo(10, 0);
    expect(stepFrom([0], [{ ...parameter, max: 4 }], samples, 40, 0)).toEqual([4]);
  });
});
