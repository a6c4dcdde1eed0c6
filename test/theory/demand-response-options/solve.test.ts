import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { solveModel } from '../../../src/experiment/solve.js';
import { root } from '../../support/needs.js';

const reference = (name) => join(root, 'test/reference/demand-response-options', name);
const read = (name) => JSON.parse(readFileSync(reference(name), 'utf8'));

function expectReference(result, name) {
  const expected = read(`${name}.expected.json`);
  for (const [design, values] of Object.entries(expected.result)) {
    for (const [key, value] of Object.entries(values)) {
      const got = [result[design][key]].flat();
      [value].flat().forEach((one, i) => expect(Math.abs(got[i] - one), key).toBeLessThan(expected.tolerance));
    }
  }
}

describe("the paper's case, as shipped", async () => {
  const { model, input, result } = await solveModel('response-options');

  test('matches the reference', () => expectReference(result, 'california'));

  test('the premium falls as the strike rises, and no strike on the curve beats the best', () => {
    const curve = result.strikeCurve.options;
    curve.slice(1).forEach(({ premium }, i) => expect(premium).toBeLessThan(curve[i].premium));
    for (const { cost } of curve) expect(cost).toBeGreaterThan(result.bestOptions.cost - 1e-4);
    expect(curve.at(-1)).toMatchObject({ volume: 0, cost: expect.closeTo(result.withoutResponse.cost, 3) });
  });

  test('the best total beats the reference total of 1.68, and not the spot market', () => {
    expect(result.bestSymmetricOptions.cost).toBeLessThan(52.159);
    expect(result.bestSymmetricOptions.cost).toBeGreaterThan(52.1226);
  });

  test('its tables and figures hold its results', () => {
    expect(model.tables(input, result)[0].rows[1].slice(0, 2)).toEqual(['Spot market', result.spot.cost]);
    const figures = model.figures(input, result);
    const points = figures.flatMap(({ lines }) => lines.flatMap((line) => line.points));
    expect(points.flat().every(Number.isFinite)).toBe(true);
    const prices = figures.find(({ title }) => title === 'Contingent price').lines[0].points;
    expect(prices[50]).toEqual([0.5, expect.closeTo(22.5532, 2)]);
  });
});

test('a chosen total matches the reference', async () =>
  expectReference((await solveModel(reference('california-chosen-total.json'))).result, 'california-chosen-total'));

test.each([
  [{ total: 3.5 }, /total must be at most the load/],
  [{ wind: { intercept: 1, slope: -2 } }, /wind\.slope makes the value negative/],
  [{ informationState: { beta: [0, 1] } }, /informationState\.beta.* is 0, but must be at least/],
  [{ informationState: undefined }, /informationState is missing/],
  [{ realTimePrice: undefined }, /realTimePrice is needed once/],
  [{ history: { forecast: [1], actual: [1] } }, /wind is fitted from history/],
])('%j is refused', (change, message) =>
  expect(solveModel({ ...read('california.json'), ...change })).rejects.toThrow(message),
);
