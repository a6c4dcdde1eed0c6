// Random cases, and slow solutions of them that share no code or algebra with the model.
import fc from 'fast-check';
import { randomStream } from '../../../src/math/random.js';
import { programsSchema } from '../../../src/theory/demand-response-programs/schema.js';
import { solvePrograms } from '../../../src/theory/demand-response-programs/solve.js';

export const model = 'demand-response-programs';
export const solve = (input) => solvePrograms(programsSchema.parse({ model, ...input }));

export const list = (length, make) => Array.from({ length }, (_, i) => make(i));
export const total = (values) => values.reduce((a, b) => a + b, 0);
export const average = (values) => total(values) / values.length;

/** With `coarse`, values are whole numbers, so that slots tie and series can be constant or equal. */
export function randomCase({ seed, customers, slots, coarse = false }) {
  const random = randomStream('case', seed);
  const series = (level, sd) => list(slots, () => (coarse ? Math.round : Number)(level + sd * random.normal()));
  return {
    capacityCost: 10 ** (3 * random.uniform() - 2),
    mismatchCost: 10 ** (3 * random.uniform() - 2),
    renewableDeviation: series(0, random.uniform() < 0.2 ? 0 : 3),
    customers: list(customers, () => {
      const usual = 1 + 9 * random.uniform();
      return {
        deviation: series(random.normal(), random.uniform()),
        discomfort: list(slots, () => usual * Math.exp(0.4 * random.normal())),
      };
    }),
  };
}

export const cases = ({ customers, slots, coarse = fc.boolean() }) =>
  fc.record({ seed: fc.nat(), customers: fc.integer(customers), slots: fc.integer(slots), coarse }).map(randomCase);

export const mismatchOf = ({ renewableDeviation, customers }) =>
  renewableDeviation.map((wind, t) => total(customers.map((one) => one.deviation[t])) - wind);

function ternary(cost, low, high) {
  for (let i = 0; i < 50; i++) {
    const third = (high - low) / 3;
    if (cost(low + third) <= cost(high - third)) high -= third;
    else low += third;
  }
  return (low + high) / 2;
}

/** Searches over capacity, and in each slot over the price, for an LSE that takes `believed` as the discomforts. */
export function searchPosted(input, believed, fixedCapacity) {
  const mismatch = mismatchOf(input);
  const slotCost = (price, weights, need) =>
    total(weights.map((a) => a * (price / (2 * a)) ** 2)) +
    input.mismatchCost * (need - total(weights.map((a) => price / (2 * a)))) ** 2;
  const costAt = (capacity, actual) =>
    input.capacityCost * capacity +
    average(
      mismatch.map((need, t) => {
        const weights = believed(t);
        const perPrice = total(weights.map((a) => 1 / (2 * a)));
        const [low, high] = [(need - capacity) / perPrice, (need + capacity) / perPrice];
        const price = ternary((p) => slotCost(p, weights, need), low, high);
        return slotCost(price, actual(t), need);
      }),
    );
  const capacity = fixedCapacity ?? ternary((k) => costAt(k, believed), 0, Math.max(...mismatch.map(Math.abs)));
  return { capacity, cost: costAt(capacity, (t) => input.customers.map((one) => one.discomfort[t])) };
}

function eliminate(matrix, right) {
  const rows = matrix.map((row, i) => [...row, right[i]]);
  rows.forEach((pivot, i) => {
    for (const row of rows) {
      const times = row === pivot ? 0 : row[i] / pivot[i];
      pivot.forEach((value, k) => (row[k] -= times * value));
    }
  });
  return rows.map((row, i) => row.at(-1) / row[i]);
}

/** Equation 11 as printed, in its 3N + 1 unknowns, by Newton's method on a logarithmic barrier. */
export function barrierLinear(input) {
  const { customers, capacityCost, mismatchCost } = input;
  const mismatch = mismatchOf(input);
  const size = 3 * customers.length + 1;
  const inner = (a, b) => total(a.map((value, k) => value * b[k]));
  const rowOf = (t, who) => [
    ...customers.flatMap((one, i) => (who === undefined || who === i ? [mismatch[t], one.deviation[t], 1] : [0, 0, 0])),
    0,
  ];
  const squares = mismatch.flatMap((need, t) => [
    { row: rowOf(t), target: need, weight: mismatchCost / mismatch.length },
    ...customers.map((one, i) => ({ row: rowOf(t, i), target: 0, weight: average(one.discomfort) / mismatch.length })),
  ]);
  const bounds = mismatch.flatMap((need, t) =>
    [1, -1].map((sign) => ({ row: rowOf(t).map((v, k) => (k === size - 1 ? 1 : sign * v)), floor: sign * need })),
  );
  let x = list(size, (k) => (k === size - 1 ? 1 + Math.max(...mismatch.map(Math.abs)) : 0));
  for (let barrier = 1; barrier > 1e-9; barrier /= 5) {
    for (let decrement = 1, step = 0; decrement > 0.01 && step < 200; step++) {
      const gradient = list(size, (k) => (k === size - 1 ? capacityCost : 0));
      const hessian = list(size, () => list(size, () => 0));
      const add = (row, slope, curvature) =>
        row.forEach((a, j) => {
          gradient[j] += slope * a;
          row.forEach((b, k) => (hessian[j][k] += curvature * a * b));
        });
      for (const { row, target, weight } of squares) add(row, 2 * weight * (inner(row, x) - target), 2 * weight);
      for (const { row, floor } of bounds) {
        const slack = inner(row, x) - floor;
        add(row, -barrier / slack, barrier / slack ** 2);
      }
      const move = eliminate(hessian, gradient);
      decrement = Math.sqrt(inner(move, gradient) / barrier);
      x = x.map((value, k) => value - move[k] / (1 + decrement));
    }
  }
  const planned = total(squares.map(({ row, target, weight }) => weight * (inner(row, x) - target) ** 2));
  return { capacity: x.at(-1), shares: customers.map((_, i) => x[3 * i]), cost: capacityCost * x.at(-1) + planned };
}
