import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { solveModel } from '../../../src/experiment/solve.js';
import { solve } from '../../../src/index.js';
import { cars, day } from '../../support/fleets.js';
import { root } from '../../support/needs.js';
import { folderWith } from '../../support/runs.js';

/** Energy costs 20, apart from one dear hour in each of two scenarios. */
const small = {
  model: 'option-bargaining',
  alcePower: 0.25,
  option: { type: 'plain', window: [15, 18], quantity: 1, strike: 30 },
  priceScenarios: [day(20, { 16: 100 }), day(20, { 17: 60 })],
  alce: { fixed: 3 },
  aev: { vehicles: [cars] },
};
const solved = (set = {}) => solve(small, { set });

it.each(['plain', 'plain-high-strike', 'swing'])('matches the reference case %s', async (name) => {
  const path = join(root, 'test/reference/option-bargaining', name);
  const { result, tolerance } = JSON.parse(readFileSync(`${path}.expected.json`, 'utf8'));
  const got = await solve(`${path}.json`);
  for (const key of ['premium', 'surplus']) expect(Math.abs(got[key] - result[key])).toBeLessThan(tolerance);
  for (const side of ['alce', 'aev']) {
    for (const key of ['with', 'without']) expect(Math.abs(got[side][key] - result[side][key])).toBeLessThan(tolerance);
  }
});

describe('a case worked by hand', () => {
  it('splits the surplus by market power', async () => {
    // Before the premium the ALCE gains 80 − 30 and the AEV 30 − 20.
    expect(await solved()).toMatchObject({
      deal: true,
      surplus: expect.closeTo(60),
      premium: expect.closeTo(0.75 * 50 - 0.25 * 10),
      strikeThreshold: expect.closeTo(60),
      largestQuantity: expect.closeTo(2),
      alce: {
        without: expect.closeTo(3 * (23 * 20 + 80)),
        gain: expect.closeTo(15),
        largestQuantity: expect.closeTo(3),
      },
      aev: { without: expect.closeTo(0), with: expect.closeTo(-45) },
    });
  });

  it('takes losses and wear from the surplus', async () => {
    const { surplus } = await solved({
      'aev.chargeEfficiency': 0.8,
      'aev.dischargeEfficiency': 0.5,
      'aev.wearCost': 7,
    });
    expect(surplus).toBeCloseTo(80 - 20 / 0.4 - 7);
  });

  it('takes the largest quantity where none is given', async () => {
    const result = await solved({ option: { type: 'plain', window: [15, 18] }, 'aev.sitePower': 1.5 });
    expect([result.quantity, result.surplus]).toEqual([expect.closeTo(1.5), expect.closeTo(90)]);
  });

  it('counts the cost of moving load into the hour of delivery', async () => {
    // Moving 2 MWh into the dear hour, to take 1 there, pays while 2 × 20 exceeds its price plus the strike.
    const alce = { shiftable: [{ window: [0, 24], power: 2, hours: 1 }] };
    const result = await solved({ alce, priceScenarios: [day(20, { 15: 25, 16: 25, 17: 25 })], 'option.strike': 0 });
    expect(result.strikeThreshold).toBeCloseTo(15);
    expect(result).toMatchObject({ deal: false, reason: 'there is no surplus: the two gains add up to -5' });
  });

  it("finds a swing option's threshold at the cheapest hour that it takes in full", async () => {
    const option = { type: 'swing', window: [15, 18], perHour: [0, 1], total: [0, 1.5], strike: 10 };
    const result = await solved({ option, priceScenarios: [day(20, { 15: 70, 16: 90, 17: 40 })] });
    expect([result.strikeThreshold, result.surplus]).toEqual([expect.closeTo(70), expect.closeTo(70 + 25)]);
  });

  it('plans stays and windows over midnight on the same day’s morning', async () => {
    const result = await solved({
      priceScenarios: [day(20, { 3: 5, 23: 8, 0: 9, 16: 100 })],
      alce: { shiftable: [{ window: [22, 6], power: 1, hours: 2, uninterruptible: true }] },
      'aev.vehicles': [{ ...cars, parked: [20, 6], desiredSoc: 0.8 }],
    });
    expect([result.alce.without, result.aev.without]).toEqual([expect.closeTo(8 + 9), expect.closeTo(2 * 5 + 8)]);
  });

  it.each([
    [{ 'option.quantity': 2.5 }, 'the fleet cannot deliver in 100% of the scenarios'],
    [{ 'aev.vehicles': [{ ...cars, parked: [8, 17] }] }, 'the fleet cannot deliver in 50% of the scenarios'],
    [{ 'option.strike': 100 }, 'the ALCE would never exercise the option'],
    [{ 'aev.wearCost': 70 }, 'there is no surplus: the two gains add up to -10'],
    [
      { option: { type: 'plain', window: [15, 18] }, aev: {} },
      'the fleet can honour no quantity in some hour of the window',
    ],
  ])('makes no deal with %j', async (set, reason) => {
    const result = await solved(set);
    expect(result).toMatchObject({ deal: false, reason, premium: 0, surplus: 0 });
    expect([result.alce.with, result.aev.with]).toEqual([result.alce.without, result.aev.without]);
  });

  it('reports a vehicle that cannot reach its required charge, and goes on', async () => {
    const result = await solved({ 'aev.vehicles': [cars, { ...cars, count: 1, parked: [8, 9], desiredSoc: 1 }] });
    expect(result.warnings).toEqual([expect.stringContaining('0.3 MWh a day is missing')]);
    expect(result.surplus).toBeCloseTo(60);
  });
});

describe('prices from a file', () => {
  // Half-hourly in UTC, from noon before Berlin's 23-hour day until noon after the day that follows it.
  const rows = Array.from({ length: 144 }, (_, i) => {
    const time = new Date(Date.parse('2026-03-28T12:00Z') + i * 1_800_000).toISOString();
    return `${time},${{ '29T14:00': 60, '29T14:30': 100, '30T14:00': 40, '30T14:30': 40 }[time.slice(8, 16)] ?? 20}`;
  });
  const prices = { file: join(folderWith({ 'p.csv': ['time,price', ...rows].join('\n') }), 'p.csv'), column: 'price' };

  it('takes each whole local day as a scenario', async () => {
    const both = await solved({ timeZone: 'Europe/Berlin', priceScenarios: { days: prices } });
    expect([both.scenarios, both.surplus]).toEqual([2, expect.closeTo((60 + 20) / 2)]);
    const last = await solved({ timeZone: 'Europe/Berlin', priceScenarios: { days: prices, from: '2026-03-30' } });
    expect(last.surplus).toBeCloseTo(20);
  });

  it("draws from each hour's mean and sample deviation", async () => {
    const fitted = await solved({ timeZone: 'Europe/Berlin', priceScenarios: { fit: prices, count: 8 } });
    const given = await solved({
      priceScenarios: { mean: day(20, { 16: 60 }), sd: day(0, { 16: Math.sqrt(800) }), count: 8 },
    });
    expect(fitted.surplus).toBeCloseTo(given.surplus);
  });
});

it.each([
  [{ priceScenarios: [[1, 2]] }, /priceScenarios\[0\] must have 24 values/],
  [{ priceScenarios: { fit: day(20) } }, /priceScenarios.fit needs at least two whole days/],
  [{ 'option.window': [18, 15] }, /option.window must end on the day/],
  [{ option: { type: 'swing', window: [15, 18], perHour: [0, 1], total: [4, 5] } }, /option.total cannot be made up/],
  [
    { option: { type: 'swing', window: [18, 15], perHour: [0, 1], total: [0, 1] } },
    /option.window must end on the day/,
  ],
  [{ 'alce.shiftable': [{ window: [3, 5], power: 1, hours: 3 }] }, /shiftable\[0\].hours is longer than the window/],
  [
    { 'alce.adjustable': [{ window: [3, 9], minPower: 2, maxPower: 2.5, energy: 3 }] },
    /adjustable\[0\] cannot be met in whole hours/,
  ],
  [{ 'aev.vehicles': [{ ...cars, maxSoc: 0.4 }] }, /vehicles\[0\].arrivalSoc is above maxSoc/],
])('refuses %j', (set, message) => expect(solved(set)).rejects.toThrow(message));

describe("the paper's findings, in the shipped example", async () => {
  const { model, input, result } = await solveModel('option-bargaining', { 'priceScenarios.count': 25 });
  const figures = await model.figures(input, result);
  const [alceCost, aevCost, premium, gain] = figures
    .slice(0, 4)
    .map(({ lines }) => lines.find((line) => line.label === 'α = 0.8').points);

  it('gives the two sides α and 1 − α of the surplus', () => {
    expect(result.surplus).toBeGreaterThan(0);
    expect(result.alce.without - result.alce.with).toBeCloseTo(0.8 * result.surplus);
    expect(result.aev.without - result.aev.with).toBeCloseTo(0.2 * result.surplus);
  });

  it('has costs that are flat below the threshold, rise above it, and end at those without a deal', () => {
    for (const [points, side] of [
      [alceCost, result.alce],
      [aevCost, result.aev],
    ]) {
      const below = points.filter(([strike]) => strike < result.strikeThreshold);
      expect(below.length).toBeGreaterThan(10);
      for (const [, cost] of below) expect(cost).toBeCloseTo(side.with, 6);
      for (const [, cost] of points.slice(below.length)) expect(cost).toBeGreaterThan(side.with + 1e-3);
      expect(points.at(-1)[1]).toBe(side.without);
    }
  });

  it('has a premium that falls below 0 and returns to it', () => {
    const signs = premium.map(([, value]) => '-0+'[Math.sign(value) + 1]).join('');
    expect(signs).toMatch(/^\++-+0+$/);
  });

  it('has a premium that rises with the quantity, more slowly at higher strikes, then falls, then stays at 0', () => {
    const lines = figures.at(-1).lines.map(({ points }) => points.filter(([quantity]) => quantity <= 1.1));
    const rises = lines.map((points) => points.at(-1)[1] - points[0][1]);
    expect(rises[0]).toBeGreaterThan(rises[1]);
    expect(rises[1]).toBeGreaterThan(0);
    expect(Math.min(...rises)).toBeLessThan(0);
    expect(new Set(lines.at(-1).map(([, value]) => value))).toEqual(new Set([0]));
  });

  it('draws the premium that solving for that quantity gives', async () => {
    const [quantity, drawn] = figures.at(-1).lines.find(({ label }) => label === 'K = 30').points[3];
    const other = await solveModel('option-bargaining', { 'priceScenarios.count': 25, 'option.quantity': quantity });
    expect(drawn).toBeCloseTo(other.result.premium, 6);
  });

  it('has gains that rise with the quantity', () => {
    const upToPapers = gain.filter(([quantity]) => quantity <= 1.1).map(([, value]) => value);
    expect(upToPapers.length).toBeGreaterThan(5);
    upToPapers.slice(1).forEach((value, i) => expect(value).toBeGreaterThan(upToPapers[i]));
  });
});
