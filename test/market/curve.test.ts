import { expect, test } from 'vitest';
import { addCurves, admit, area, buy, confine, cut, leastAt, mostAt, sell } from '../../src/market/curve.js';

const limits = { priceFloor: -10, priceCap: 100 };

test('a step has a foot and a top', () => {
  const curve = [10, 0, 10, 5, 20, 15];
  expect([9, 10, 15, 25].map((price) => leastAt(curve, price))).toEqual([0, 0, 10, 15]);
  expect([9, 10, 15, 25].map((price) => mostAt(curve, price))).toEqual([0, 5, 10, 15]);
  // 5 MW at 10, then 10 MW at a mean of 15.
  expect(area(curve, 0, 15)).toBe(200);
  expect(cut(curve, 2, 10)).toEqual([10, 2, 10, 5, 15, 10]);
});

test('nothing is sold below the first price, or bought above the last', () => {
  expect(admit([20, 50], limits)).toEqual(sell(50, 20));
  expect(admit([20, -50], limits)).toEqual(buy(50, 20));
});

test('offers above the cap lapse, and bids above it move to it', () => {
  expect(mostAt(admit(sell(5, 150), limits), 100)).toBe(0);
  expect(mostAt(admit([50, 0, 150, 10], limits), 1000)).toBe(5);
  const bid = admit(buy(5, 150), limits);
  expect([leastAt(bid, 100), mostAt(bid, 100)]).toEqual([-5, 0]);
  expect(leastAt(admit(buy(5, -50), limits), -10)).toBe(0);
});

test('curves add at each price', () => {
  expect(addCurves(sell(4, 0), buy(10, 100))).toEqual([0, -10, 0, -6, 100, -6, 100, 4]);
});

test('what must run goes before any offer at the floor', () => {
  expect(confine(sell(10, 30), 4, 8, limits)).toEqual([-11, 0, -11, 4, 30, 4, 30, 8]);
});
