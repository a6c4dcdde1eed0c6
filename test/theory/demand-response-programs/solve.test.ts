import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { InputError } from '../../../src/errors.js';
import { root } from '../../support/needs.js';
import { average, barrierLinear, cases, list, mismatchOf, randomCase, searchPosted, solve } from './support.js';

const PROGRAMMES = ['opt', 'seq', 'pred', 'lin', 'linPlus', 'linPlusOnline'];
const holds = (numRuns, inputs, check) => fc.assert(fc.property(inputs, check), { seed: 4, numRuns });
const any = cases({ customers: { min: 1, max: 12 }, slots: { min: 1, max: 60 } });

test.each(['cheap-capacity', 'dear-capacity'])('gives the reference result for %s', (name) => {
  const read = (file) => JSON.parse(readFileSync(join(root, 'test/reference/demand-response-programs', file), 'utf8'));
  const result = solve(read(`${name}.json`));
  for (const [programme, figures] of Object.entries(read(`${name}.expected.json`).result)) {
    for (const [key, expected] of Object.entries(figures)) {
      expect([result[programme][key]].flat()).toEqual([expected].flat().map((value) => expect.closeTo(value, 3)));
    }
  }
});

describe('by hand', () => {
  // The mismatch is ±4 in history. With a = A = 1 and c = 2, a remainder k costs 2k + (4 − k)² + k², least at k = 1.5.
  const input = {
    capacityCost: 2,
    mismatchCost: 1,
    planningSlots: 2,
    renewableDeviation: [-4, 4, -8, 8],
    customers: [{ deviation: [0, 0, 0, 0], discomfort: [1, 1, 2, 2] }],
  };

  test('plans on history, and scores on a mismatch and a discomfort that have doubled since', () => {
    const near = (capacity, cost, uncovered) =>
      Object.fromEntries(Object.entries({ capacity, cost, uncovered }).map(([k, v]) => [k, expect.closeTo(v, 8)]));
    expect(solve(input)).toMatchObject({
      // With hindsight: 2k + 2(8 − k)² + k².
      opt: near(5, 10 + 18 + 25, 0),
      // They price for responses of 4 and 6.5, and get half.
      seq: near(4, 8 + 2 * 2 ** 2 + 6 ** 2, 2),
      pred: near(1.5, 3 + 2 * 3.25 ** 2 + 4.75 ** 2, 3.25),
      // The share is 2.5 / 4, so the response is 5.
      lin: { ...near(1.5, 3 + 2 * 5 ** 2 + 3 ** 2, 1.5), shares: [expect.closeTo(0.625, 8)] },
      agreement: { payments: [expect.closeTo(12.5, 8)], discomforts: [expect.closeTo(6.25, 8)] },
    });
  });

  test('nothing is bought where there is no mismatch', () => {
    const result = solve({ ...input, renewableDeviation: undefined });
    for (const key of PROGRAMMES) expect(result[key]).toMatchObject({ capacity: 0, cost: 0, gap: null });
  });

  test('nobody responds where the mismatch and capacity are free', () => {
    const result = solve({ ...input, capacityCost: 0, mismatchCost: 0, planningSlots: undefined });
    for (const key of PROGRAMMES) expect(result[key]).toMatchObject({ capacity: expect.closeTo(8), response: 0 });
  });
});

describe('against slower methods', () => {
  test('OPT, SEQ and PRED are what a search over capacities and prices finds', () => {
    holds(10, cases({ customers: { min: 1, max: 3 }, slots: { min: 1, max: 6 } }), (input) => {
      const result = solve(input);
      const means = input.customers.map((one) => average(one.discomfort));
      const found = {
        opt: searchPosted(input, (t) => input.customers.map((one) => one.discomfort[t])),
        seq: searchPosted(input, () => means, Math.max(...mismatchOf(input).map(Math.abs))),
        pred: searchPosted(input, () => means),
      };
      for (const [key, { capacity, cost }] of Object.entries(found)) {
        expect(result[key]).toMatchObject({ capacity: expect.closeTo(capacity, 4), cost: expect.closeTo(cost, 3) });
      }
    });
  });

  test('LIN is what a barrier method finds', () => {
    const coarse = fc.constant(false);
    const inputs = cases({ customers: { min: 2, max: 4 }, slots: { min: 5, max: 25 }, coarse });
    holds(20, inputs, (input) => {
      const [{ lin, agreement }, found] = [solve(input), barrierLinear(input)];
      expect(agreement.centralCost).toBeCloseTo(found.cost, 5);
      expect(lin.capacity).toBeCloseTo(found.capacity, 4);
      expect(lin.shares).toEqual(found.shares.map((share) => expect.closeTo(share, 3)));
    });
  });
});

describe('on any slots', () => {
  test('OPT never costs more than a programme that leaves nothing uncovered', () => {
    holds(200, any, (input) => {
      const result = solve(input);
      expect([result.opt.uncovered, result.lin.uncovered]).toEqual([0, 0]);
      for (const key of PROGRAMMES.filter((one) => result[one].uncovered === 0)) {
        expect(result.opt.cost).toBeLessThanOrEqual(result[key].cost * (1 + 1e-9) + 1e-12);
      }
    });
  });

  test('the agreement reaches the central cost, and no customer expects to lose', () => {
    holds(200, any, (input) => {
      const { cost, centralCost, payments, discomforts } = solve(input).agreement;
      expect(Math.abs(cost - centralCost)).toBeLessThanOrEqual(1e-6 * centralCost);
      payments.forEach((payment, i) => expect(payment).toBeGreaterThanOrEqual(discomforts[i] - 1e-12));
    });
  });

  test('PRED is OPT where discomfort is certain, and LIN+ is LIN at full commitment', () => {
    holds(50, any, (input) => {
      const customers = input.customers.map((one) => ({ ...one, discomfort: one.discomfort[0] }));
      const { opt, pred, lin, linPlus, linPlusOnline } = solve({ ...input, customers, commitment: 1 });
      expect(pred.cost).toBeCloseTo(opt.cost, 8);
      expect([linPlus.cost, linPlusOnline.cost]).toEqual([lin.cost, lin.cost]);
    });
  });

  test('the unit of power changes nothing', () => {
    holds(50, fc.tuple(any, fc.constantFrom(1e-4, 1e4)), ([input, unit]) => {
      const times = (values, factor) => values.map((value) => value * factor);
      const scaled = solve({
        capacityCost: input.capacityCost / unit,
        mismatchCost: input.mismatchCost / unit ** 2,
        renewableDeviation: times(input.renewableDeviation, unit),
        customers: input.customers.map((one) => ({
          deviation: times(one.deviation, unit),
          discomfort: times(one.discomfort, unit ** -2),
        })),
      });
      const plain = solve(input);
      for (const key of PROGRAMMES) expect(scaled[key].cost).toBeCloseTo(plain[key].cost, 5);
    });
  });

  test('no plan but the yardstick depends on the later slots', () => {
    const input = { ...randomCase({ seed: 1, customers: 4, slots: 40 }), planningSlots: 25 };
    const later = (values) => values.map((value, t) => (t < 25 ? value : 3 * value));
    const customers = input.customers.map((one) => ({
      deviation: later(one.deviation),
      discomfort: later(one.discomfort),
    }));
    const plan = ({ seq, pred, lin, agreement }) => [seq.capacity, pred.capacity, lin.capacity, lin.shares, agreement];
    expect(plan(solve({ ...input, customers }))).toEqual(plan(solve(input)));
  });

  test('a sweep gives what separate inputs give', () => {
    const input = randomCase({ seed: 2, customers: 3, slots: 30 });
    const { byCapacityCost, byCommitment } = solve({ ...input, capacityCosts: [0.7], commitments: [0.5] });
    expect(solve({ ...input, capacityCost: 0.7 }).linPlus).toEqual(byCapacityCost[0].linPlus);
    expect(solve({ ...input, commitment: 0.5 }).linPlusOnline).toEqual(byCommitment[0].linPlusOnline);
  });
});

test('drawn customers cost what their distributions imply', () => {
  // With no capacity, LIN costs Var(D) / Σ 1/a. For many customers, that is OPT's times E[a]·E[1/a] = 1 + 0.5².
  const { lin } = solve({
    capacityCost: 1000,
    mismatchCost: 1,
    slots: 4000,
    renewableDeviation: { sd: 6, correlation: 0.3 },
    customers: { count: 64, deviation: { sd: 1 }, discomfort: { from: 2, to: 2, relativeSd: 0.5 } },
  });
  expect(lin.cost / (((36 + 64) * 2) / 64)).toBeCloseTo(1, 1);
  expect(lin.gap).toBeCloseTo(0.25, 1);
});

const drawn = { count: 2000, deviation: { sd: 1 }, discomfort: { from: 1, to: 2 } };

test.each([
  [{ renewableDeviation: [1, 2] }, 'customers[0].deviation covers 3 slots, but renewableDeviation covers 2'],
  [{ slots: 4 }, 'customers[0].deviation covers 3 slots, but slots is 4'],
  [{ planningSlots: 3 }, 'planningSlots is 3, which leaves none of the 3 slots to score'],
  [{ customers: [{ deviation: [1, 2], discomfort: [1, 0] }] }, 'customers[0].discomfort[1] is 0, but must be at least'],
  [{ renewableDeviation: [1, 1e200, 1] }, 'renewableDeviation[1] is 1e+200, but must be at most'],
  [{ customers: drawn }, 'slots is missing'],
  [{ customers: drawn, slots: 1e9 }, 'customers: 2000 of them in 1000000000 slots'],
])('refuses %j', (change, message) => {
  const input = {
    capacityCost: 1,
    mismatchCost: 1,
    customers: list(2, () => ({ deviation: [1, 2, 3], discomfort: 1 })),
  };
  expect(() => solve({ ...input, ...change })).toThrow(InputError);
  expect(() => solve({ ...input, ...change })).toThrow(message);
});
