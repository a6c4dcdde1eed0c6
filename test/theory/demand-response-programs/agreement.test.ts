import { expect, test } from 'vitest';
import { agree } from '../../../src/theory/demand-response-programs/designs/agreement.js';
import { linearPlanner } from '../../../src/theory/demand-response-programs/designs/linear.js';

// A constant mismatch of 6 and dear capacity: the customers must take all of it between them.
const planner = linearPlanner(Float64Array.of(6, 6), [new Float64Array(2), new Float64Array(2)]);
const costs = { capacityCost: 1000, mismatchCost: 1 };

test('agrees with a customer whose discomfort is not quadratic', () => {
  // Marginal discomforts of 4x and x^1.5 meet at 8, where x is 2 and 4.
  const offer = ([, , price], i) => [0, 0, i === 0 ? price / 4 : price ** (2 / 3)];
  const { terms, prices, capacity, converged } = agree(planner, costs, offer);
  expect(converged).toBe(true);
  expect([terms[0][2], terms[1][2], prices[0][2], prices[1][2], capacity]).toEqual(
    [2, 4, 8, 8, 0].map((value) => expect.closeTo(value, 4)),
  );
});

test('where customers will offer nothing, it says so and buys capacity for all the mismatch', () => {
  expect(agree(planner, costs, () => [0, 0, 0])).toMatchObject({ converged: false, capacity: 6 });
});
