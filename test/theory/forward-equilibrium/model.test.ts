import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { solveModel } from '../../../src/experiment/solve.js';
import { forwardEquilibrium } from '../../../src/theory/forward-equilibrium/model.js';
import { root } from '../../support/needs.js';
import { cli, folderWith } from '../../support/runs.js';

const read = (name) => JSON.parse(readFileSync(join(root, `test/reference/forward-equilibrium/${name}.json`), 'utf8'));
const solve = async (input, set = {}) => (await solveModel(input, set)).result;
const total = (values) => values.reduce((a, b) => a + b, 0);
const average = (values) => total(values) / values.length;
const near = (value, digits) =>
  Array.isArray(value) ? value.map((one) => near(one, digits)) : expect.closeTo(value, digits);
const like = (result, digits) =>
  Object.fromEntries(
    Object.entries(result).map(([key, value]) => [key, key === 'warnings' ? value : near(value, digits)]),
  );

const single = read('single-stage');
const withDemands = (demands, rest = {}) => ({
  ...single,
  retailers: demands.map((demand, j) => ({ ...single.retailers[j], demand })),
  ...rest,
});

it.each(['single-stage', 'two-stage'])('matches the reference case %s', async (name) => {
  expect(await solve(read(name))).toMatchObject(like(read(`${name}.expected`).result, 5));
});

describe('in random markets', () => {
  const between = (low, high) =>
    fc.noBias(fc.integer({ min: 0, max: 1000 })).map((n) => low + ((high - low) * n) / 1000);
  const optional = (value) => fc.oneof(fc.constant(0), value);
  const markets = fc.integer({ min: 1, max: 7 }).chain((states) =>
    fc.record({
      model: fc.constant('forward-equilibrium'),
      fuelCost: between(5, 80),
      generators: fc.array(fc.record({ size: between(50, 900), riskAversion: between(0.0005, 0.02) }), {
        minLength: 1,
        maxLength: 4,
      }),
      retailers: fc.array(
        fc.record({
          tariff: between(10, 90),
          slope: optional(between(0, 5)),
          forwardDemand: optional(between(0, 500)),
          forwardSlope: optional(between(0, 5)),
          demand: fc.array(between(100, 900), { minLength: states, maxLength: states }),
        }),
        { minLength: 1, maxLength: 3 },
      ),
      riskAversion: fc.record({ generators: fc.constant(1), retailers: between(0.0005, 0.02) }),
      reserveShare: optional(between(0, 0.3)),
      reserveCalls: fc.array(between(0, 1), { minLength: 1, maxLength: 4 }),
    }),
  );

  /** The slope of mean-variance utility in a position. It is quadratic, so a central difference is exact. */
  function marginalUtility(profits, riskAversion, position) {
    const utility = (at) => {
      const values = profits(at);
      const centre = average(values);
      return centre - (riskAversion / 2) * average(values.map((value) => (value - centre) ** 2));
    };
    return (utility(position + 100) - utility(position - 100)) / 200;
  }

  it('every market clears, and no agent gains by changing a position', () => {
    const check = (input) => {
      const found = forwardEquilibrium.solve(forwardEquilibrium.schema.parse(input));
      const { fuelCost, generators, retailers, reserveCalls } = input;
      const { forwardPrice, reservePrice } = found;
      const settled = retailers.map((one) => one.forwardDemand - one.forwardSlope * forwardPrice);
      const load = (j, state, price) => retailers[j].demand[state] - retailers[j].slope * price + settled[j];
      const prices = retailers[0].demand.map((_, state) => {
        const excess = (price) =>
          total(generators.map(({ size }) => (size * price) / fuelCost)) -
          total(retailers.map((_, j) => load(j, state, price)));
        return excess(0) / (excess(0) - excess(1));
      });
      const consumption = average(prices.map((price, state) => total(retailers.map((_, j) => load(j, state, price)))));
      expect(found.expectedSpotPrice).toBeCloseTo(average(prices), 6);
      expect(total(found.generatorForwards)).toBeCloseTo(total(found.retailerForwards), 5);
      expect(total(found.generatorReserves)).toBeCloseTo(input.reserveShare * consumption, 5);

      generators.forEach(({ size, riskAversion }, i) => {
        const profits = (forward, reserve) =>
          prices.flatMap((price) =>
            reserveCalls.map((called) => {
              const output = (size * price) / fuelCost;
              const spot = output - forward - called * reserve;
              return (
                price * spot + forwardPrice * forward + reservePrice * reserve - (fuelCost * output ** 2) / (2 * size)
              );
            }),
          );
        const [forward, reserve] = [found.generatorForwards[i], found.generatorReserves[i]];
        expect(marginalUtility((at) => profits(at, reserve), riskAversion, forward)).toBeCloseTo(0, 4);
        expect(marginalUtility((at) => profits(forward, at), riskAversion, reserve)).toBeCloseTo(0, 4);
      });
      retailers.forEach(({ tariff }, j) => {
        const profits = (forward) =>
          prices.map((price, state) => (tariff - price) * load(j, state, price) + (price - forwardPrice) * forward);
        expect(marginalUtility(profits, input.riskAversion.retailers, found.retailerForwards[j])).toBeCloseTo(0, 4);
      });
    };
    fc.assert(fc.property(markets, check), { seed: 3, numRuns: 300 });
  });
});

describe("the paper's findings", () => {
  it('elastic demand lowers the spot price and consumption', async () => {
    const [less, more] = [await solve(single), await solve(single, { 'retailers.0.slope': 6 })];
    expect(more.expectedSpotPrice).toBeLessThan(less.expectedSpotPrice);
    expect(more.expectedConsumption).toBeLessThan(less.expectedConsumption);
  });

  it('settling demand forward lowers the forward price only if that demand is elastic', async () => {
    const inelastic = { 'retailers.0.forwardSlope': 0, 'retailers.1.forwardSlope': 0 };
    const { forwardPrice } = await solve(single);
    expect((await solve(read('two-stage'), inelastic)).forwardPrice).toBeCloseTo(forwardPrice, 9);
    expect((await solve(read('two-stage'))).forwardPrice).toBeLessThan(forwardPrice);
  });
});

describe('states', () => {
  it('come from a file as from a list', async () => {
    const rows = single.retailers[0].demand.map((value, s) => `${value},${single.retailers[1].demand[s]}`);
    const file = join(folderWith({ 'states.csv': `north,south\n${rows.join('\n')}\n` }), 'states.csv');
    expect(
      await solve(
        withDemands([
          { file, column: 'north' },
          { file, column: 'south' },
        ]),
      ),
    ).toEqual(await solve(single));
  });

  it('come from distributions as from lists with the same three moments', async () => {
    const normals = [{ normal: { mean: 600, sd: 80 } }, { normal: { mean: 400, sd: 30 } }];
    const same = async (input, lists) => expect(await solve(input)).toEqual(like(await solve(withDemands(lists)), 6));
    await same(withDemands(normals), [
      [520, 520, 680, 680],
      [370, 430, 370, 430],
    ]);
    await same(withDemands(normals, { correlation: 1 }), [
      [520, 680],
      [370, 430],
    ]);
    await same(withDemands(normals, { correlation: 0.5 }), [
      [520, 520, 520, 520, 680, 680, 680, 680],
      [370, 370, 370, 430, 430, 430, 430, 370],
    ]);
    const half = 80 * Math.sqrt(3);
    await same(withDemands([{ uniform: [600 - half, 600 + half] }, 400]), [
      [520, 680],
      [400, 400],
    ]);
  });

  it('that are lognormal raise the forward price by the skew term of equation 32', async () => {
    const price = async (demand) => (await solve(withDemands([demand, 400]))).forwardPrice;
    const thirdMoment = (3 * 0.25 + 0.25 ** 3) * 150 ** 3;
    const share = 1000 / (1000 + 30 * 2.5);
    const term = (30 ** 2 * share ** 3 * thirdMoment) / (2 * 1000 ** 2 * (3 / 0.002 + 2 / 0.004));
    const moments = { mean: 600, sd: 150 };
    expect((await price({ lognormal: moments })) - (await price({ normal: moments }))).toBeCloseTo(term, 8);
  });
});

describe('limiting cases', () => {
  it('with certain demand the forward price is the spot price, and still clears', async () => {
    const found = await solve(
      withDemands(
        [
          [600.1, 500.2],
          [400.2, 500.1],
        ],
        { reserveShare: 0 },
      ),
    );
    const price = (30 * 1000.3) / 1075;
    expect(found).toMatchObject({ spotPriceSd: 0, ...like({ forwardPrice: price, expectedSpotPrice: price }, 9) });
    expect(found.generatorForwards).toEqual(
      near(
        [500, 300, 200].map((size) => (size * price) / 30),
        8,
      ),
    );
  });

  it('with certain calls, reserve is priced as that share of forward energy', async () => {
    const found = await solve({ ...single, reserveCalls: [0.3, 0.3] });
    expect(found.reservePrice).toBeCloseTo(0.3 * found.forwardPrice, 9);
    expect(found).toEqual(like(await solve({ ...single, reserveCalls: { uniform: [0.299999, 0.300001] } }), 6));
  });

  it('demand below zero is pointed out', async () => {
    expect((await solve(single)).warnings).toEqual([]);
    const { warnings } = await solve(
      withDemands([
        [10, 900],
        [400, 400],
      ]),
    );
    expect(warnings).toEqual(['retailers.0 has demand below zero at some spot prices']);
  });
});

describe('impossible input', () => {
  it.each([
    [{ 'retailers.0.slope': -1 }, /slope.* must not rise with price/],
    [{ 'retailers.1.demand': [1, 2] }, /retailers\.1\.demand has 2 states, but retailers\.0\.demand has 6/],
    [{ 'retailers.1.demand': { uniform: [1, 2] } }, /retailers\.1\.demand is a distribution/],
    [{ 'riskAversion.retailers': 0 }, /retailers.* must be above 0/],
    [{ reserveCalls: [0, 1.5] }, /reserveCalls has 1\.5/],
    [{ correlation: 0.5 }, /correlation is for distributions only/],
    [{ 'retailers.1.demand': [1e200] }, /retailers\.1\.demand has 1e\+200/],
    [{ fuelCost: 0 }, /fuelCost.* must be above 0/],
  ])('%j', (set, message) => expect(solve(single, set)).rejects.toThrow(message));
});

describe('figures against elasticity', () => {
  async function linesOf(given, title) {
    const { model, input, result } = await solveModel(given);
    const figures = (await model.figures(input, result)).filter((one) => one.title.endsWith(title));
    return figures.flatMap(({ lines }) => lines.map(({ points }) => points));
  }

  it.each([
    ['single-stage', 'spot elasticity'],
    ['two-stage', 'forward elasticity'],
  ])('pass through the reference case %s at its own slopes', async (name, title) => {
    const { expectedSpotPrice, forwardPrice, reservePrice, generatorForwards, retailerForwards } = read(
      `${name}.expected`,
    ).result;
    const wanted = [expectedSpotPrice, forwardPrice, reservePrice, ...generatorForwards, ...retailerForwards];
    expect((await linesOf(read(name), title)).map((points) => points[10][1])).toEqual(near(wanted, 5));
  });

  it('still vary where no slope is given', async () => {
    const [spot] = await linesOf(
      { ...single, retailers: single.retailers.map((one) => ({ ...one, slope: 0 })) },
      'elasticity',
    );
    // A slope of a quarter of supply's divides the price by 1.25.
    expect(spot.at(-1)[1]).toBeCloseTo(spot[0][1] / 1.25);
  });
});

describe('the shipped example', () => {
  it('prints tables', () => {
    expect(cli(['solve', 'forward-equilibrium']).stdout).toMatch(/Forward price +\d[^]*Sold forward, MW.*\nlarge +\d/);
  });

  it('draws curves that cross at the equilibrium', async () => {
    const { model, input, result } = await solveModel('forward-equilibrium');
    const [{ lines }] = await model.figures(input, result);
    const middles = lines.map(({ points }) => [0, 1].map((axis) => average(points.map((point) => point[axis]))));
    const crossing = near([total(result.retailerForwards), result.forwardPrice], 8);
    expect(middles).toEqual([crossing, crossing]);
  });
});
