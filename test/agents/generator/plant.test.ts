import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { climateOf, plant, plantOffer } from '../../../src/agents/generator/strategies/plant.js';
import { curveFrom } from '../../../src/agents/kit/order.js';
import { load, play } from '../../support/runs.js';

const settings = (given) => plant.schema.parse({ name: 'plant', ...given });
const clock = [0, 8, 16];
const today = (history = []) => ({ priceFloor: -500, priceCap: 3000, history, day: { clock } });
const offerOf = (bids, config, truthful, today, interval = 0) =>
  plantOffer(bids, config, truthful, climateOf(today), interval);
const past = (price, demand) => ({
  clock,
  dayAhead: [price - 5, null, price + 5],
  expectedDemand: [demand, demand, demand],
});
const unit = { minOutput: 40, startCost: 0 };
const COST = [30, 0, 30, 100];

describe('the plant strategy', () => {
  it('offers its minimum below cost and the rest above, less the share unavailable', () => {
    const bids = settings({ restartDiscount: 50, markup: 12, costOffset: 2, unavailable: 0.25 });
    expect(offerOf(bids, unit, COST, today())).toEqual([-18, 0, 32, 30, 44, 75]);
  });

  it('by default gives up as much as a start costs, over six hours', () => {
    // 40 MW at a mean of 10 under cost lose 2,400 in six hours.
    expect(offerOf(settings({}), { ...unit, startCost: 2400 }, COST, today())).toEqual([10, 0, 30, 40, 30, 100]);
  });

  it('bids shares of its cost, which grow with it', () => {
    const bids = settings({ offsetShare: -0.25, markupShare: 0.5, restartShare: 1, restartDiscount: 20 });
    expect(offerOf(bids, unit, [40, 0, 40, 100], today())).toEqual([-20, 0, 30, 40, 50, 100]);
    expect(offerOf(bids, unit, [200, 0, 200, 100], today())).toEqual([-20, 0, 150, 40, 250, 100]);
  });

  it("bids by the day's shape of demand less wind", async () => {
    // Residual demand is 20 and 80 in turn: 0.3 of the mean demand below and above its mean.
    const strategy = { name: 'plant', restartDiscount: 40, troughDiscount: 2, peakMarkup: 0.5 };
    const agents = (minOutput) => [
      { id: 'coal', kind: 'generator', capacity: 200, minOutput, marginalCost: 30, strategy },
      { id: 'wind', kind: 'generator', capacity: [80, 20], marginalCost: -100 },
      { id: 'town', kind: 'retailer', demand: 100 },
    ];
    const prices = async (minOutput) => (await play({ agents: agents(minOutput) })).prices('day-ahead').slice(0, 2);
    const near = (...values) => values.map((value) => expect.closeTo(value, 9));
    expect(await prices(40)).toEqual(near(30 - 1.6 * 40 * 0.5, 30 * 1.15));
    expect(await prices(160)).toEqual(near(30 - 1.6 * 40 * 0.875, 30 * 1.15 - 0.4 * 40 * 0.5));
  });

  it("asks for a share of last week's margin, and never less than its cost", () => {
    const first = (price) => offerOf(settings({ opportunity: 0.25 }), unit, COST, today([past(price, 50)]))[0];
    expect([first(110), first(10)]).toEqual([50, 30]);
  });

  it('bids away sliding premiums, which shrink as prices rise', () => {
    const wind = { minOutput: 0, startCost: 0 };
    const offer = (price) => offerOf(settings({ strike: 200 }), wind, [0, 0, 0, 100], today([past(price, 50)]));
    expect(offer(50)).toEqual([-150, 0, 0, 75, 0, 100]);
    expect(offer(250)).toEqual([0, 0, 0, 100]);
  });

  it('keeps the steps of a cost in blocks', () => {
    const offer = offerOf(settings({ markup: 6 }), unit, [20, 0, 20, 70, 35, 70, 35, 100], today());
    expect(offer).toEqual([20, 0, 20, 40, 23, 70, 38, 70, 41, 100]);
  });

  it.each([
    [45, 100],
    [30, 75],
    [15, 50],
    [-20, 50],
  ])('after a day at %d, with half of it prone to idle, has %d MW ready', (price, ready) => {
    const offer = offerOf(settings({ idle: 0.5, recallPrice: 200 }), unit, COST, today([past(99, 1), past(price, 1)]));
    expect(offer.slice(4)).toEqual(ready === 100 ? [30, 100] : [30, ready, 200, ready, 200, 100]);
  });

  it("follows a share of last week's daily swing, but no further than its cost", () => {
    const first = (history, interval) => offerOf(settings({ cycling: 0.4 }), unit, COST, today(history), interval)[0];
    expect([0, 1, 2].map((interval) => first([past(50, 1)], interval))).toEqual([28, 30, 32]);
    expect(first([{ ...past(50, 1), dayAhead: [50, 50, 3000] }], 2)).toBe(42);
    expect(first([], 2)).toBe(30);
  });

  it('does its maintenance when demand is low, and comes back at the cap', () => {
    const bids = settings({ maintenance: 2, peakSeasonDemand: 800 });
    // A mean of 700 MW is an eighth under the peak season's.
    expect(offerOf(bids, unit, COST, today([past(50, 650), past(50, 750)])).slice(4)).toEqual([
      30, 75, 3000, 75, 3000, 100,
    ]);
    expect(offerOf(bids, unit, COST, today([past(50, 900)])).slice(4)).toEqual([30, 100]);
  });

  it('always makes a rising curve, under the cap, for just what is available', () => {
    const number = (max, min = 0) => fc.double({ min, max, noNaN: true });
    const bids = fc.record({
      restartDiscount: number(1000),
      markup: number(5000),
      costOffset: number(50, -50),
      support: number(200),
      strike: number(500),
      offsetShare: number(1, -1),
      markupShare: number(2),
      restartShare: number(1),
      opportunity: number(1),
      unavailable: number(1),
      idle: number(1),
      cycling: number(1),
      maintenance: number(5),
      peakSeasonDemand: number(100, 1),
      recallPrice: number(5000, -100),
    });
    const property = fc.property(
      bids,
      number(100),
      number(90, -20),
      number(100, -100),
      (given, minOutput, cost, price) => {
        const curve = [cost, 0, cost + 3, 60, cost + 9, 60, cost + 11, 100];
        const offer = curveFrom(offerOf(settings(given), { minOutput, startCost: 0 }, curve, today([past(price, 50)])));
        expect(offer.at(-1)).toBeCloseTo(100 * (1 - given.unavailable), 9);
        expect(offer.at(-2)).toBeLessThanOrEqual(3000);
      },
    );
    fc.assert(property, { seed: 7, numRuns: 2000 });
  });

  it('takes the price below zero, as far as the support', async () => {
    const run = await play({
      agents: [
        { id: 'wind', kind: 'generator', capacity: 100, strategy: { name: 'plant', support: 15 } },
        {
          id: 'coal',
          kind: 'generator',
          capacity: 100,
          minOutput: 40,
          marginalCost: 30,
          strategy: { name: 'plant', restartDiscount: 80, markup: 12 },
        },
        { id: 'town', kind: 'retailer', demand: [170, 120, 60] },
      ],
    });
    // Coal's offer runs from -50 at 0 MW through 30 at 40 MW to 42 at 100 MW.
    expect(run.prices('day-ahead').slice(0, 3)).toEqual([36, -10, -15].map((price) => expect.closeTo(price, 9)));
    expect(run.powers('coal').slice(0, 3)).toEqual([70, 20, 17.5].map((power) => expect.closeTo(power, 9)));
  });

  it('needs the demand that maintenance is measured from', async () => {
    const agents = [{ id: 'a', kind: 'generator', capacity: 1, strategy: { name: 'plant', maintenance: 1 } }];
    await expect(load({ agents })).rejects.toThrow(/maintenance needs peakSeasonDemand/);
  });

  it('gives the shipped example negative prices, at which its store charges', async () => {
    const run = await play('negative-prices');
    const prices = run.prices('day-ahead');
    const charging = run.powers('lake', 'day-ahead').filter((_, i) => prices[i] < 0);
    expect(charging.length).toBeGreaterThan(20);
    expect(charging.reduce((a, b) => a + b)).toBeLessThan(0);
    expect(run.summary.totals.unservedEnergy).toBe(0);
  });
});
