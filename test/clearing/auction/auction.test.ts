import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { clearAuction } from '../../../src/clearing/auction/auction.js';
import { admit, area, buy, leastAt, mostAt, sell } from '../../../src/market/curve.js';

const limits = { priceFloor: -100, priceCap: 100 };
const cleared = (...curves) => {
  const { price, volume, powers } = clearAuction(curves);
  return { price, volume, powers: [...powers] };
};

describe('by hand', () => {
  test('demand that ends on a step takes the lower price, despite rounding', () => {
    expect(cleared(sell(0.1, 10), sell(0.7, 20), sell(1, 30), buy(0.8, 100)).price).toBe(20);
  });
  test('equal offers share pro rata', () => {
    expect(cleared(sell(20, 30), sell(60, 30), buy(40, 100))).toEqual({ price: 30, volume: 40, powers: [10, 30, -40] });
  });
  test('a bid and an offer at one price trade all they can', () => {
    expect(cleared(sell(50, 30), buy(80, 30))).toEqual({ price: 30, volume: 50, powers: [50, -50] });
  });
  test('sloping curves cross between their corners', () => {
    // 2p = 90 − p
    expect(cleared([0, 0, 50, 100], [0, -90, 90, 0])).toEqual({ price: 30, volume: 60, powers: [60, -60] });
  });
  test('a shortage is at the cap, and shared', () => {
    expect(cleared(sell(30, 5), buy(40, 100), buy(20, 100))).toEqual({
      price: 100,
      volume: 30,
      powers: [30, -20, -10],
    });
  });
  test('an empty side trades nothing', () => {
    for (const curves of [[buy(10, 100)], [sell(10, 5)], [sell(10, 50), buy(10, 20)], [[], []]]) {
      expect(cleared(...curves)).toMatchObject({ volume: 0, powers: curves.map(() => 0) });
    }
  });
  test('an order on both sides does not trade with itself', () => {
    const { volume, powers } = cleared([40, -1e6, 40, 1e6], buy(0.003, 100));
    expect(volume).toBeCloseTo(0.003, 14);
    expect(powers[0]).toBeCloseTo(0.003, 14);
  });
});

const curve = fc
  .array(fc.tuple(fc.integer({ min: -12, max: 12 }), fc.integer({ min: -50, max: 50 })), { maxLength: 5 })
  .map((points) => {
    const [prices, powers] = [0, 1].map((k) => points.map((point) => point[k]).sort((a, b) => a - b));
    return admit(
      prices.flatMap((price, i) => [10 * price, powers[i] / 10]),
      limits,
    );
  });

test('any book balances, at the lowest price, with each order on its own curve and the most welfare', () => {
  fc.assert(
    fc.property(fc.array(curve, { minLength: 1, maxLength: 8 }), (curves) => {
      const { price, volume, powers } = cleared(...curves);
      expect(powers.reduce((a, b) => a + b)).toBeCloseTo(0, 9);
      if (volume === 0) return;
      curves.forEach((one, i) => {
        expect(powers[i]).toBeGreaterThanOrEqual(leastAt(one, price) - 1e-9);
        expect(powers[i]).toBeLessThanOrEqual(mostAt(one, price) + 1e-9);
        expect(price * powers[i] - area(one, 0, powers[i])).toBeGreaterThanOrEqual(-1e-9);
      });
      expect(curves.reduce((net, one) => net + mostAt(one, price - 1e-4), 0)).toBeLessThan(0);
      // Welfare at its best equals the least total surplus over all prices, which a scan finds independently.
      const surplus = (at) =>
        curves.reduce((total, one) => total + at * mostAt(one, at) - area(one, 0, mostAt(one, at)), 0);
      const scan = Math.min(...Array.from({ length: 401 }, (_, i) => surplus(i / 2 - 100)));
      const welfare = -curves.reduce((total, one, i) => total + area(one, 0, powers[i]), 0);
      expect(welfare).toBeLessThanOrEqual(scan + 1e-9);
      expect(welfare).toBeGreaterThan(scan - 0.2);
      cleared(...curves.toReversed())
        .powers.toReversed()
        .forEach((power, i) => expect(power).toBeCloseTo(powers[i], 9));
    }),
    { seed: 1, numRuns: 600 },
  );
});
