import { existsSync, readdirSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { calibrate } from '../../src/api/calibrate.js';
import { termsOf } from '../../src/experiment/calibration/loss.js';
import { periodOf } from '../../src/experiment/calibration/period.js';
import { meanPower } from '../../src/experiment/calibration/replica.js';
import { shiftWarning } from '../../src/experiment/calibration/scores.js';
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
    expect(Math.abs(technologies.wind.support - 25)).toBeLessThan(1);
    expect(technologies.wind.unavailable).toBe(0);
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

  it('scores the later days with a fit that has not seen them, and then fits them too', async () => {
    // From the seventh of eight days on, prices are higher. The eighth is held out as well.
    const fit = (price) => {
      const observed = Array.from({ length: 192 }, (_, i) => (i < 144 ? 46 : price));
      return calibrate(market({ observed }), { out: fresh(), runs: 6 });
    };
    const [low, high] = [await fit(56), await fit(156)];
    expect(low.later).toMatchObject({ from: '2026-01-11', days: 2, before: 16 });
    expect(Math.abs(low.later.after - 10)).toBeLessThan(1.5);
    expect(high.later.after - low.later.after).toBeCloseTo(100, 9);
    expect(high.technologies).not.toEqual(low.technologies);
  });

  it('carries over to a fuel price far above those that it was fitted to', async () => {
    // By hand: the cost is twice the fuel price, and bids rise from 90% of it to 130% over 200 MW.
    const fuel = (i) => [20, 14, 26, 17, 30, 23, 15, 28, 120, 150][Math.floor(i / 24)];
    const truth = (i) => 2 * fuel(i) * (0.9 + (0.4 * demand[i % 31]) / 200);
    const hours = Array.from({ length: 240 }, (_, i) => i);
    const gas = { id: 'gas', kind: 'generator', technology: 'imports', capacity: 200, efficiency: 0.5 };
    const from = folderWith({
      'scenario.json': JSON.stringify({
        start: '2026-01-05',
        days: 10,
        agents: [
          { ...gas, fuelPrice: hours.map(fuel) },
          { id: 'town', kind: 'retailer', demand },
        ],
        observed: { file: 'prices.csv', column: 'p' },
      }),
      'prices.csv': hourly('p', 8, truth),
    });
    const { technologies, folder, trade } = await calibrate(from, { out: fresh(), runs: 8, neighbours: false });
    expect(trade).toBeUndefined();
    expect(technologies.imports).toMatchObject({ unavailable: 0, maintenance: 0, idle: 0 });
    expect(Math.abs(technologies.imports.offsetShare + 0.1)).toBeLessThan(0.03);
    expect(Math.abs(technologies.imports.markupShare - 0.4)).toBeLessThan(0.05);
    const prices = (await play(folder)).prices('day-ahead');
    for (const i of hours.slice(192)) expect(Math.abs(prices[i] / truth(i) - 1)).toBeLessThan(0.04);
  });

  it('leaves part of recorded trade to the price, and keeps its totals', async () => {
    // The truth has 60% of the record's swings, and a price that rises by 1 for each 5 MW that coal makes.
    const imports = [0, 40, 20, 10, 30, 20];
    const exports = [50, 10, 30, 30];
    const made = (i) => demand[i % 31] + 30 + 10 + 0.6 * (exports[i % 4] - imports[i % 6] - 10);
    const agents = [
      { ...coal, capacity: 400, minOutput: 0 },
      { id: 'in', kind: 'generator', technology: 'imports', capacity: imports },
      { id: 'out', kind: 'grid', price: 3000, importLimit: 0, exportLimit: exports },
      { id: 'town', kind: 'retailer', demand: demand.map((power) => power + 30) },
    ];
    const observed = Array.from({ length: 192 }, (_, i) => 30 + made(i) / 5);
    const scenario = market({ agents, observed, market: { priceCap: 3000 } });
    const { trade, after, folder, energy } = await calibrate(scenario, { out: fresh(), runs: 8 });
    expect(after.heldOut).toBeLessThan(0.5);
    expect(Math.abs(trade.responsiveShare - 0.4)).toBeLessThan(0.05);
    expect(trade.record.netImports).toBeCloseTo(-10, 9);
    expect(Math.abs(trade.record.after + 10)).toBeLessThan(1);
    expect(energy.imports.after / (20 * 192)).toBeCloseTo(1, 2);
    const fitted = await play(folder);
    expect(fitted.summary.backtest.meanAbsoluteError).toBeCloseTo(after.all, 9);
    const [net, prices] = [fitted.powers('neighbours', 'day-ahead'), fitted.prices('day-ahead')];
    expect(net[prices.indexOf(Math.max(...prices))]).toBeGreaterThanOrEqual(net[prices.indexOf(Math.min(...prices))]);
    expect((await calibrate(folder, { out: fresh(), runs: 2 })).trade).toBeUndefined();
  });

  it("finds neighbours that a scenario leaves out, at its plants' fuel price", async () => {
    // Gas has a steep cost of its own, which the neighbours flatten: 30 MW each way around 1.2 times its first cost.
    const fuelPrice = Array.from({ length: 192 }, (_, i) => [20, 30, 25, 15][Math.floor(i / 24) % 4]);
    const own = [
      { id: 'gas', kind: 'generator', capacity: 400, efficiency: 0.5, quadraticCost: 0.06, fuelPrice },
      { id: 'town', kind: 'retailer', demand },
    ];
    const wider = { id: 'x', kind: 'grid', price: 0, fuelPrice, heatRate: 2.4, priceRange: 1 };
    const truth = market({ agents: [...own, { ...wider, importLimit: 30, exportLimit: 30 }] });
    const observed = (await play(truth)).prices('day-ahead');
    const result = await calibrate(market({ agents: own, observed }), { out: fresh(), runs: 6, neighbours: true });
    expect(result.after.heldOut).toBeLessThan(result.before.heldOut / 2);
    expect(result.trade).toMatchObject({ agent: 'neighbours', fuelOf: 'gas' });
    expect(Math.abs(result.trade.heatRate - 2.4)).toBeLessThan(0.3);
    expect((await play(result.folder)).summary.backtest.meanAbsoluteError).toBeCloseTo(result.after.all, 9);
  });

  it('gets negative prices about as often and as deep as they were', async () => {
    const { negativePrices } = await calibrate(market(), { out: fresh(), runs: 6 });
    // Only the loads of 5 and 10.5 MW clear below 0, at -12.5 and -4.25. They come 7 and 6 times in 192 hours.
    const meanPrice = (7 * -12.5 + 6 * -4.25) / 13;
    expect(negativePrices.observed).toEqual({ hours: 13, found: 13, meanPrice, lowestPrice: -12.5 });
    expect(negativePrices.before.hours).toBe(0);
    expect(negativePrices.after).toMatchObject({ hours: 13, found: 13 });
    expect(Math.abs(negativePrices.after.meanPrice - meanPrice)).toBeLessThan(1.5);
  });

  it('does not shut a cheap plant down for the sake of prices, and says what it shifts', async () => {
    // Its 100 MW always run at cost. The observed prices are those of gas if only 35 MW did.
    const load = [...new Array(23).fill(150), 120];
    const agents = [
      { id: 'atom', kind: 'generator', technology: 'atom', capacity: 100, marginalCost: 5 },
      { id: 'gas', kind: 'generator', capacity: 400, marginalCost: 40, quadraticCost: 0.03, strategy: peaker.strategy },
      { id: 'town', kind: 'retailer', demand: load },
    ];
    const observed = load.map((power) => 40 + 0.06 * (power - 35));
    const warnings = [];
    const options = { out: fresh(), runs: 4, onWarning: (warning) => warnings.push(warning) };
    const { energy } = await calibrate(market({ agents, observed }), options);
    expect(energy.atom.before).toBeCloseTo(100 * 192);
    expect(energy.atom.after / energy.atom.before).toBeCloseTo(0.75, 1);
    expect(warnings).toEqual([expect.stringMatching(/^The fit shifts output: atom from 100.0% to 7/)]);
  });

  it('warns of a scenario that is short of supply, on its page too', async () => {
    const warnings = [];
    const agents = [coal, { id: 'town', kind: 'retailer', demand: [...new Array(22).fill(100), 250, 250] }];
    const options = { out: fresh(), runs: 3, onWarning: (warning) => warnings.push(warning) };
    const { shortHours, folder, later } = await calibrate(market({ agents, observed: 46 }), options);
    expect(shortHours).toEqual({ before: 16, after: 16 });
    expect(later).toBeUndefined();
    expect(warnings[0]).toMatch(/^The scenario is short of supply.* 16 hours .*first on 2026-01-05/);
    expect(readFileSync(join(folder, 'report.html'), 'utf8')).toContain('The scenario is short of supply');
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
    [{}, { neighbours: 'yes' }, /Give true or false/],
    [{}, { out: folderWith({ 'mine.txt': '' }) }, /never overwritten/],
  ])('refuses what it cannot fit (%#)', async (changes, options, message) => {
    await expect(calibrate(market(changes), { out: fresh(), ...options })).rejects.toThrow(message);
  });

  it('prints its progress and errors, and gives the same files each time', () => {
    const from = folderWith({ 'scenario.json': JSON.stringify(market()) });
    const [first, second] = [fresh(), fresh()];
    const text = cli(['calibrate', from, '--runs', 4, '--out', first]);
    const json = cli(['calibrate', from, '--runs', 4, '--out', second, '--json']);
    const { before, after, later } = JSON.parse(json.stdout);
    expect(text.stderr).toContain('Run 4 of 4');
    expect(text.stdout.split('\n')[2]).toMatch(new RegExp(`^From 2026-01-11.* ${later.after.toFixed(2)}$`));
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

  it('holds the lowest prices to the lowest observed, whenever those came', () => {
    const observed = [-30, -10, 5, 20, 40, 40, 40, 40];
    const points = [9, 8, 7, 1, 2, 40, 40, 40].map((price, i) => ({
      day: 0,
      count: 1,
      sold: [],
      neighbours: 0,
      price,
      observed: observed[i],
    }));
    const evidence = { weights: new Map([[0, 1]]), prices: observed, typicalPrice: 28 };
    const tail = termsOf(points, evidence, { market: 100, sold: [] }).slice(8, -1);
    expect(tail.map(({ point, error }) => [point, error])).toEqual([
      [3, 31],
      [4, 12],
      [2, 2],
    ]);
  });

  it('charges for energy that a technology loses beyond a quarter, and for the net sales of neighbours', () => {
    const point = { day: 0, price: 40, observed: 40 };
    const points = [
      { ...point, count: 3, sold: [20, 16, 60], neighbours: 4 },
      { ...point, count: 1, sold: [40, 16, 60], neighbours: 0 },
    ];
    const evidence = { weights: new Map([[0, 1]]), prices: [40], typicalPrice: 40 };
    // The first has 25 MW where 45 are free of charge: a fifth of the market, and so of the price.
    expect(termsOf(points, evidence, { market: 100, sold: [60, 20, 20] }).slice(2)).toEqual([
      { seller: 0, error: -8, weight: 0.5 },
      { seller: 3, error: 1.2, weight: 0.5 },
    ]);
  });

  it('names the technologies whose energy shifts much, for them and for the market', () => {
    const energy = { coal: [600, 500], gas: [390, 480], oil: [10, 20] };
    const changes = Object.entries(energy).map(([name, [before, after]]) => [name, { before, after }]);
    expect(shiftWarning(Object.fromEntries(changes))).toMatch(/output: gas from 39.0% to 48.0% of/);
    expect(shiftWarning({ coal: { before: 600, after: 590 } })).toBeUndefined();
  });

  it('steps to the median, within the bounds', () => {
    const samples = [-9, -10, -11, -10, -500].map((error) => ({ error, weight: 0.2, moves: [20] }));
    const parameter = { prior: 0, spread: 20, min: 0, max: 50 };
    expect(stepFrom([0], [parameter], samples, 40, 0)[0]).toBeCloseTo(10, 0);
    expect(stepFrom([0], [{ ...parameter, max: 4 }], samples, 40, 0)).toEqual([4]);
  });
});
