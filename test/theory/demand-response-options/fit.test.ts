import { join } from 'node:path';
import jStat from 'jstat';
import { describe, expect, test } from 'vitest';
import { solveModel } from '../../../src/experiment/solve.js';
import { Samples } from '../../../src/market/settings/samples.js';
import { randomStream } from '../../../src/math/random.js';
import { mean } from '../../../src/math/statistics.js';
import { options, spot, withoutResponse } from '../../../src/theory/demand-response-options/designs.js';
import { observe } from '../../../src/theory/demand-response-options/fit.js';
import { uncertaintyOf } from '../../../src/theory/demand-response-options/uncertainty.js';
import { lacksPublicData, publicData } from '../../support/needs.js';
import { readCsv } from '../../support/runs.js';
import { prospectOf } from './support.js';

const historyOf = (series, fit) => ({
  fit,
  ...Object.fromEntries(Object.entries(series).map(([key, values]) => [key, new Samples(values)])),
});

describe("from draws of the paper's case", () => {
  const random = randomStream('fit');
  const count = 40_000;
  const states = Array.from({ length: count }, (_, i) => jStat.beta.inv((i + 0.5) / count, 0.836, 2.108));
  const laplace = () => 0.055 * Math.log((1 - random.uniform()) / (1 - random.uniform()));
  const series = {
    forecast: states.map((s) => 0.5 + 2 * s),
    actual: states.map((s) => (0.5 + 2 * s) * (1 + laplace())),
    realTimePrice: states.map((s) => 31.71 - 3.71 * s + 0.3 * random.normal()),
  };

  test('a parametric fit finds its parameters', () => {
    expect(uncertaintyOf({ history: historyOf(series, 'parametric') }, 3).fitted).toEqual({
      informationState: { beta: [expect.closeTo(0.836, 1), expect.closeTo(2.108, 1)] },
      wind: { intercept: expect.closeTo(0.5, 2), slope: expect.closeTo(2, 1), laplaceScale: expect.closeTo(0.055, 2) },
      realTimePrice: { intercept: expect.closeTo(31.71, 1), slope: expect.closeTo(-3.71, 1) },
    });
  });

  test.each(['parametric', 'empirical'])('the %s fit gives the reference costs', (fit) => {
    const prospect = prospectOf({ load: 3, dayAheadPrice: 26.76, history: historyOf(series, fit) }, 300);
    const seller = { linear: 15, quadratic: 15, capacity: 3 };
    expect(withoutResponse(prospect).cost).toBeCloseTo(55.465, 1);
    expect(spot(prospect, seller).cost).toBeCloseTo(52.1226, 1);
    expect(options(prospect, seller, 22.6).cost).toBeCloseTo(52.1583, 1);
  });
});

test('series with times are paired by time, and the coarser is held', () => {
  const timed = (values, startHour, stepMinutes) =>
    Object.assign(new Samples(values), { timing: { start: startHour * 3_600_000, stepMinutes } });
  const forecast = timed([9, 9, 0, 1, 2, 3, 4], 0, 60);
  const actual = timed([0, 0, 10, 10, 20, 20, 30, 30, 40, 40, 99, 99], 2, 30);
  const { states, wind } = observe({ forecast, actual }, { intercept: 30, slope: 0 });
  expect(wind).toEqual([0, 0, 10, 10, 20, 20, 30, 30, 40, 40]);
  expect(states).toEqual(wind.map((value) => value / 40));
});

const rising = Array.from({ length: 12 }, (_, i) => i);

test.each([
  [{ forecast: rising, actual: rising.slice(1) }, /series of 12, 11 values/],
  [{ forecast: [1, 2], actual: [1, 2] }, /has 2 values/],
  [{ forecast: rising.map(() => 5), actual: rising }, /forecast is always 5/],
  [{ forecast: rising.map((i) => i % 2), actual: rising }, /too bunched/],
])('a history that cannot be fitted is refused: %j', (series, message) => {
  const settings = { realTimePrice: { intercept: 30, slope: 0 }, history: historyOf(series, 'parametric') };
  expect(() => uncertaintyOf(settings, 3)).toThrow(message);
});

test.skipIf(lacksPublicData())("on RTS-GMLC's wind, the purchase and cost are those of the raw year", async () => {
  const file = (stage) => join(publicData, `rts-gmlc/RTS_Data/timeseries_data_files/WIND/${stage}_wind.csv`);
  const column = '317_WIND_1';
  const { result } = await solveModel({
    model: 'demand-response-options',
    load: 1000,
    dayAheadPrice: 24,
    realTimePrice: { intercept: 30 },
    disutility: { linear: 15, quadratic: 0.045 },
    history: { forecast: { file: file('DAY_AHEAD'), column }, actual: { file: file('REAL_TIME'), column } },
  });
  // At one real-time price this is the newsvendor: it is short 24/30 of the time.
  const wind = readCsv(file('REAL_TIME')).map((row) => Number(row[column]));
  const gap = Float64Array.from(wind).sort()[Math.floor(0.8 * wind.length)];
  expect(result.withoutResponse.dayAhead).toBeCloseTo(1000 - gap, 2);
  expect(result.withoutResponse.cost).toBeCloseTo(
    24 * (1000 - gap) + 30 * mean(wind.map((w) => Math.max(0, gap - w))),
    1,
  );
  expect(result.bestOptions.cost).toBeGreaterThan(result.spot.cost);
  expect(result.bestOptions.cost).toBeLessThan(result.withoutResponse.cost);
});
