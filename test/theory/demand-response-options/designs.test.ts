import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { clamp } from '../../../src/math/statistics.js';
import { options, spot, withoutResponse } from '../../../src/theory/demand-response-options/designs.js';
import { bruteForce, cases, prospectOf } from './support.js';

const forAll = (numRuns, check) => fc.assert(fc.property(cases, check), { seed: 4, numRuns, endOnFailure: true });

describe('on any parameters', () => {
  const rounding = (input) => 1e-7 * input.load * input.realTimePrice.intercept;

  test('the spot market never costs more than either kind of option, or than no response', () =>
    forAll(150, (input) => {
      const prospect = prospectOf(input, 60);
      const others = [
        withoutResponse(prospect),
        options(prospect, input.seller, input.strike),
        options(prospect, input.seller, input.strike, input.load / 2),
      ];
      const least = spot(prospect, input.seller).cost;
      for (const { cost } of others) expect(least).toBeLessThanOrEqual(cost + rounding(input));
    }));

  test('symmetric options at the default total never cost more than no response', () =>
    forAll(300, (input) => {
      const prospect = prospectOf(input, 60);
      const alone = withoutResponse(prospect);
      const { cost } = options(prospect, input.seller, input.strike, alone.dayAhead);
      expect(cost).toBeLessThanOrEqual(alone.cost + rounding(input));
    }));
});

describe('against brute force', () => {
  /** Money as a share of the load's worth, and the nearby values of a power that a party might choose instead. */
  function yardsticks({ load, realTimePrice }) {
    return {
      share: (money) => money / (load * realTimePrice.intercept),
      near: (power, most) => [-0.1, -0.01, 0.01, 0.1].map((step) => clamp(power + step * load, 0, most)),
    };
  }

  test('no other purchase is cheaper without response, or for the planner', () =>
    forAll(15, (input) => {
      const [prospect, brute, { share, near }] = [prospectOf(input, 1000), bruteForce(input), yardsticks(input)];
      for (const [{ dayAhead, cost }, costOf] of [
        [withoutResponse(prospect), brute.alone],
        [spot(prospect, input.seller), brute.planner],
      ]) {
        const own = costOf(dayAhead);
        expect(share(cost - own)).toBeCloseTo(0, 4);
        for (const other of near(dayAhead, input.load)) expect(share(costOf(other) - own)).toBeGreaterThan(-1e-6);
      }
    }));

  test('at the premium the LSE wants its purchase and volume, and the aggregator breaks even on the last MW', () =>
    forAll(15, (input) => {
      const { load, seller, strike } = input;
      const [brute, { share, near }] = [bruteForce(input), yardsticks(input)];
      const { dayAhead, volume, premium, cost, lseCost } = options(prospectOf(input, 1000), seller, strike);
      const lse = (purchase, held) => brute.withOptions(purchase, held).lse + premium * held;
      const own = lse(dayAhead, volume);
      expect(share(cost - brute.withOptions(dayAhead, volume).system)).toBeCloseTo(0, 3);
      expect(share(lseCost - own)).toBeCloseTo(0, 4);
      for (const other of near(dayAhead, load)) expect(share(lse(other, volume) - own)).toBeGreaterThan(-1e-6);
      for (const other of near(volume, load)) expect(share(lse(dayAhead, other) - own)).toBeGreaterThan(-1e-5);

      const [less, more] = [Math.max(0, volume - 1e-3 * load), volume + 1e-3 * load];
      const added = brute.withOptions(dayAhead, more).aggregator - brute.withOptions(dayAhead, less).aggregator;
      const profit = share((premium - added / (more - less)) * load);
      if (volume < seller.capacity) expect(profit).toBeCloseTo(0, 2);
      else expect(profit).toBeGreaterThan(-5e-3);
    }));

  test('no other split of the total is cheaper under symmetric options', () =>
    forAll(12, (input) => {
      const total = 0.7 * input.load;
      const [brute, { share }] = [bruteForce(input), yardsticks(input)];
      const { volume, cost } = options(prospectOf(input, 1000), input.seller, input.strike, total);
      const costOf = (held) => brute.withOptions(total - held, held).system;
      expect(share(cost - costOf(volume))).toBeCloseTo(0, 3);
      for (let tenth = 0; tenth <= 10; tenth++) {
        expect(share(costOf((tenth / 10) * Math.min(total, input.seller.capacity)) - cost)).toBeGreaterThan(-2e-4);
      }
    }));
});

describe('by hand, with wind uniform from 0 to 2 MW and known at the intermediate stage', () => {
  const prospect = (dayAheadPrice) =>
    prospectOf(
      {
        load: 3,
        dayAheadPrice,
        informationState: { beta: [1, 1] },
        wind: { intercept: 0, slope: 2, laplaceScale: 0 },
        realTimePrice: { intercept: 40, slope: 0 },
      },
      2000,
    );
  const close = (values) => Object.fromEntries(Object.entries(values).map(([key, x]) => [key, expect.closeTo(x, 2)]));

  // 40 × gap / 2 = 20 at a gap of 1, whose mean shortfall is 1/4.
  test('no response', () => expect(withoutResponse(prospect(20))).toMatchObject(close({ dayAhead: 2, cost: 50 })));

  // All of the shortfall is met at 25, so 25 × gap / 2 = 20, and the cost is 20 × 1.4 + 25 × 1.6² / 4.
  test('a constant disutility replaces the real-time market, by spot trade or by options struck at it', () => {
    const seller = { linear: 25, quadratic: 0, capacity: 3 };
    expect(spot(prospect(20), seller)).toMatchObject(close({ dayAhead: 1.4, cost: 44, aggregatorProfit: 0 }));
    expect(options(prospect(20), seller, 25)).toMatchObject(
      close({ dayAhead: 1.4, volume: 1.6, premium: 0, cost: 44 }),
    );
  });

  // The gap is at least 1, so 0.5 MW is always called, and is worth 40 − 30 more than its strike.
  test('a dear day-ahead market is left alone, and scarce options earn what they are worth', () => {
    const outcome = options(prospect(45), { linear: 10, quadratic: 0, capacity: 0.5 }, 30);
    expect(outcome).toMatchObject(close({ dayAhead: 0, volume: 0.5, premium: 10, cost: 0.5 * 10 + 1.5 * 40 }));
  });

  test('an aggregator dearer than real time sells nothing', () => {
    const seller = { linear: 41, quadratic: 1, capacity: 3 };
    expect(spot(prospect(20), seller)).toMatchObject(close({ meanReduction: 0, cost: 50 }));
    expect(options(prospect(20), seller, 30)).toMatchObject(close({ volume: 0, cost: 50 }));
  });
});
