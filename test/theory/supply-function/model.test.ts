import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { solveModel } from '../../../src/experiment/solve.js';
import { mostAt } from '../../../src/market/curve.js';
import { root } from '../../support/needs.js';
import { cli, folderWith } from '../../support/runs.js';

const references = join(root, 'test/reference/supply-function');
const read = (name) => JSON.parse(readFileSync(join(references, name), 'utf8'));
const solve = async (input, set = {}) => (await solveModel(input, set)).result;
const near = (values, digits) => values.map((value) => expect.closeTo(value, digits));

// Against a straight residual demand, equation 6 gives q = (p − 10) + Q.
const plain = {
  model: 'supply-function',
  priceCap: 100,
  capacity: 200,
  residualDemand: { linear: -1 },
  shock: { uniform: [30, 90] },
  cost: [{ linear: 10 }],
};

describe('the reference cases', () => {
  it.each(readdirSync(references).filter((name) => name.includes('.expected')))('%s', async (name) => {
    const { tolerance, result } = read(name);
    const found = await solve(read(name.replace('.expected', '')));
    expect(found.expectedProfit).toBeCloseTo(result.expectedProfit, 4);
    result.quantities.forEach((quantity, i) =>
      expect(Math.abs(found.quantities[i] - quantity)).toBeLessThan(tolerance),
    );
  });
});

describe("the paper's examples", () => {
  it('3.1 begins and ends where the paper says, and stays level outside', async () => {
    const found = await solve(read('no-contract.json'), { prices: [0.2, 2, 4] });
    expect(found.lowest).toEqual(near([0.50247, 0.20109], 4));
    expect(found.highest).toEqual(near([3.2137, 1.5055], 3));
    expect(found.quantities).toEqual(near([0.20109, 10 / 11, 1.5055], 4));
    expect((await solve(read('cfd.json'))).highest).toEqual(near([2.6236, 2.0201], 3));
  });

  it('4.1 jumps at the strike of the call', async () => {
    const { curve } = await solve(read('call.json'));
    expect(curve.filter(([price]) => price === 1).map(([, quantity]) => quantity)).toEqual(near([3 / 7, 9 / 7], 9));
  });

  it('5.1 offers nothing in a band around the strike of the put', async () => {
    const { curve } = await solve(read('put.json'));
    const above = curve.findIndex(([price]) => price > 2);
    expect([...curve[above - 1], ...curve[above]]).toEqual(near([1.0939, 1.3245, 2.8469, 1.3245], 3));
  });

  it('6.1 jumps in price where marginal cost does', async () => {
    const { curve } = await solve(read('two-units.json'));
    expect(curve.filter(([, quantity]) => quantity === 1).map(([price]) => price)).toEqual(near([1.368, 2.186], 3));
  });
});

describe('by hand', () => {
  it('a uniform shock earns the mean of (shock − 10)² / 4', async () => {
    const found = await solve({ ...plain, prices: [30, 40] });
    expect(found.quantities).toEqual(near([20, 30], 9));
    expect(found.expectedProfit).toBeCloseTo((50 ** 2 + 300) / 4, 8);
    expect([found.expectedPrice, found.expectedQuantity, found.expectedProfitAtCost]).toEqual(near([35, 25, 0], 8));
  });

  it('and so does a normal one, a certain one, and one from a file', async () => {
    const profit = async (shock) => (await solve({ ...plain, shock })).expectedProfit;
    expect(await profit({ normal: { mean: 60, sd: 5 } })).toBeCloseTo((2500 + 25) / 4, 8);
    expect(await profit({ normal: [60, 0] })).toBeCloseTo(625, 8);
    expect(await profit({ uniform: [60, 60] })).toBeCloseTo(625, 8);
    const file = join(folderWith({ 'shocks.csv': 'shock\n50\n70\n' }), 'shocks.csv');
    expect(await profit({ empirical: { file, column: 'shock' } })).toBeCloseTo((1600 + 3600) / 8, 8);
  });

  it('a premium moves profit and not the offer', async () => {
    const contracts = [{ type: 'call', quantity: 10, strike: 99, premium: 3 }];
    expect((await solve({ ...plain, contracts })).expectedProfit).toBeCloseTo(700 + 30, 8);
  });

  it('a bought CfD makes it offer less', async () => {
    const contracts = [{ type: 'cfd', side: 'bought', quantity: 5, strike: 30 }];
    expect((await solve({ ...plain, contracts, prices: [40] })).quantities).toEqual(near([25], 9));
  });

  it('demand that ignores price is met at the cap', async () => {
    const found = await solve({ ...plain, residualDemand: {} });
    expect([found.expectedPrice, found.expectedProfit]).toEqual(near([100, 90 * 60], 8));
  });

  it("it undercuts a rival's step", async () => {
    const points = [
      [0, 0],
      [40, 0],
      [40, -500],
      [100, -500],
    ];
    const found = await solve({ ...plain, residualDemand: { points } });
    expect(found.expectedPrice).toBeLessThan(40);
    expect(found.expectedProfit).toBeCloseTo(30 * 60, 2);
  });

  it('against level demand it offers nothing at the lower prices, where that would clear', async () => {
    const found = await solve({ ...plain, residualDemand: {}, shock: { empirical: [30, 90] }, prices: [50, 100] });
    expect(found.quantities).toEqual(near([0, 90], 6));
  });

  it.each([200, 1e9])('the curve keeps its corners with a capacity of %d', async (capacity) => {
    // The put is a CfD of 10 below 35. The bridge cuts off equal triangles on both sides of that price.
    const { curve } = await solve({ ...plain, capacity, contracts: [{ type: 'put', quantity: 10, strike: 35 }] });
    expect(curve.slice(1, -1).flat()).toEqual(near([15, 15, 30, 30, 40, 30, 50, 40], 3));
  });

  it.each([
    [1000, undefined],
    [1e9, undefined],
    [1e9, 2],
  ])("among rivals' steps it stops just short of a listed shock: capacity %d, steps %s", async (capacity, steps) => {
    // Selling 100 MW at 40 or 40 at 90 is the choice under the high shock; under the low one it sells 39 at 40.
    const points = [
      [0, 0],
      [40, 0],
      [40, -60],
      [90, -60],
      [90, -900],
    ];
    const input = { ...plain, capacity, steps, residualDemand: { points }, shock: { empirical: [39, 100] } };
    const { curve, expectedProfit } = await solve(input);
    expect(expectedProfit).toBeCloseTo((39 * 30 + 40 * 80) / 2, 2);
    expect(mostAt(curve.flat(), 89)).toBeLessThan(40 - 1e-9);
  });

  it('a table of points may come from a file, and goes on beyond its ends', async () => {
    const table = join(folderWith({ 'demand.csv': 'price,quantity\n30,-30\n25,-25\n' }), 'demand.csv');
    expect((await solve({ ...plain, residualDemand: { points: { table } } })).expectedProfit).toBeCloseTo(700, 8);
  });

  it('a plant that is dearer than the cap offers nothing', async () => {
    const found = await solve({ ...plain, cost: [{ linear: 150 }], steps: 2, prices: [100] });
    expect([found.expectedProfit, ...found.quantities]).toEqual([0, 0]);
  });

  it('one step can serve two shocks, by its price and by its end', async () => {
    const found = await solve({ ...plain, shock: { empirical: [50, 70] }, steps: 1 });
    expect(found.expectedProfit).toBeCloseTo((20 * 20 + 30 * 30) / 2, 5);
    expect(found.curve).toEqual([near([0, 0], 3), near([30, 0], 3), near([30, 30], 3), near([100, 30], 3)]);
  });
});

describe('impossible input', () => {
  it.each([
    [{ cost: [{ upTo: 50, linear: 20 }, { linear: 10 }] }, /cost\.1 makes marginal cost fall from 20 to 10/],
    [{ cost: [{ linear: 20, quadratic: -1 }] }, /quadratic.* marginal cost must not fall/],
    [{ cost: [{ linear: 10 }, { linear: 20 }] }, /cost\.0 needs `upTo`/],
    [{ cost: [{ upTo: 50 }, { upTo: 40 }] }, /cost\.1\.upTo must be above 50/],
    [{ cost: [{ upTo: 50 }] }, /cost ends at 50, short of capacity/],
    [{ residualDemand: { linear: -1, log: 2 } }, /residualDemand rises with price at 0/],
    [
      {
        residualDemand: {
          points: [
            [0, 5],
            [10, 6],
          ],
        },
      },
      /points rises from 5/,
    ],
    [{ residualDemand: { linear: -1, log: 0.5 }, priceFloor: -5 }, /priceFloor above -1/],
    [{ shock: { uniform: [4, 1] } }, /lower end first/],
    [{ shock: { empirical: [0, 1e300] } }, /shock\.empirical has 1e\+300/],
    [
      {
        residualDemand: {
          linear: -1,
          points: [
            [0, 5],
            [1, 4],
          ],
        },
      },
      /both `points` and a formula/,
    ],
    [{ priceCap: 0 }, /priceCap.* above priceFloor/],
  ])('%j', (change, message) => expect(solve({ ...plain, ...change })).rejects.toThrow(message));
});

describe('the shipped example', () => {
  it('prints a table', () => {
    // Above the strike and on the dearer unit, q = 10 (p − 25 − 0.02 q) + 250.
    expect(cli(['solve', 'supply-function']).stdout).toMatch(/Price +MW\n(.*\n)* +60 +500\n/);
  });

  it('draws the offer beside the one without contracts', async () => {
    const { model, input, result } = await solveModel('supply-function');
    const [{ lines }] = await model.figures(input, result);
    expect(lines.map(({ label }) => label)).toContain('Best offer without contracts');
    expect(lines[0].points).toContainEqual(near([550 / 1.2, 55], 6));
    expect(lines.flatMap(({ points }) => points.flat()).every(Number.isFinite)).toBe(true);
  });
});
