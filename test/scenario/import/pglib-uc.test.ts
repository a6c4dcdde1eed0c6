import { join } from 'node:path';
import { expect, test } from 'vitest';
import { InputError } from '../../../src/errors.js';
import { audit, importScenario, run } from '../../../src/index.js';
import { folderWith, fresh } from '../../support/runs.js';

const hours = (usual, others = {}) => Array.from({ length: 48 }, (_, hour) => others[hour] ?? usual);
const points = (...all) => all.map(([mw, cost]) => ({ mw, cost }));

const base = {
  must_run: 1,
  power_output_minimum: 20,
  power_output_maximum: 100,
  ramp_up_limit: 80,
  ramp_down_limit: 80,
  ramp_startup_limit: 20,
  ramp_shutdown_limit: 20,
  time_up_minimum: 1,
  time_down_minimum: 1,
  power_output_t0: 70,
  unit_on_t0: 1,
  time_up_t0: 5,
  time_down_t0: 0,
  startup: [{ lag: 1, cost: 0 }],
  piecewise_production: points([20, 300], [100, 1100]),
};

const peaker = {
  ...base,
  must_run: 0,
  power_output_minimum: 10,
  power_output_maximum: 50,
  ramp_up_limit: 15,
  ramp_startup_limit: 50,
  ramp_shutdown_limit: 50,
  time_up_minimum: 6,
  power_output_t0: 0,
  unit_on_t0: 0,
  time_up_t0: 0,
  time_down_t0: 20,
  startup: [
    { lag: 1, cost: 100 },
    { lag: 10, cost: 400 },
  ],
  piecewise_production: points([10, 600], [30, 1600], [50, 3000]),
};

const plain = {
  time_periods: 48,
  demand: hours(80, { 46: 140 }),
  reserves: hours(0, { 46: 5 }),
  thermal_generators: { base, peaker },
  renewable_generators: { river: { power_output_minimum: hours(5), power_output_maximum: hours(10) } },
};

async function imported(changes, text = JSON.stringify({ ...plain, ...changes }, null, 1)) {
  return importScenario('pglib-uc', join(folderWith({ 'case.json': text }), 'case.json'), { out: fresh() });
}
const withPeaker = (keys) => ({ thermal_generators: { base, peaker: { ...peaker, ...keys } } });

test('a case costs what hand arithmetic gives', async () => {
  const { folder, summary } = await run((await imported({})).folder, { out: fresh() });
  // The peaker must give 30 MW and 5 of reserve in hour 46, and ramps by 15: so it starts at 20 MW an hour before. The
  // end cuts its minimum time short after one more hour, at 10 MW. It is cold.
  const baseCost = (power) => 100 + 10 * power;
  const cost = 45 * baseCost(70) + baseCost(50) + baseCost(100) + baseCost(60) + 1100 + 1600 + 600 + 400;
  expect(summary.totals).toMatchObject({ productionCost: expect.closeTo(cost, 3), unservedEnergy: 0 });
  expect((await audit(folder)).breaches).toEqual([]);
});

test('what it must change is named', async () => {
  const piecewise_production = points([10, 600], [30, 2600], [50, 3000]);
  expect((await imported(withPeaker({ piecewise_production, ramp_startup_limit: 5, fuel: 1 }))).warnings).toEqual([
    expect.stringMatching(/Left out keys.*: "fuel"/),
    expect.stringMatching(/not convex.*: peaker/),
    expect.stringMatching(/limit below the minimum output.*: peaker/),
  ]);
});

test.each([
  [{ time_periods: 36 }, /case.json line 2: time_periods is 36, but a run takes whole days/],
  [{ demand: [1, 2] }, /demand has 2 values, but time_periods is 48/],
  [{ thermal_generators: undefined }, /is no PGLib-UC case/],
  [withPeaker({ startup: undefined }), /thermal_generators.peaker.startup is missing/],
  [withPeaker({ power_output_minimum: 60 }), /peaker.power_output_minimum is 60, but must be at most/],
  [withPeaker({ power_output_maximum: 55 }), /piecewise_production\[2\].mw is 50, but the last point/],
  [withPeaker({ startup: peaker.startup.toReversed() }), /startup\[1\].lag is 1, but must not be below/],
  [{ thermal_generators: { '=sum': base } }, /cannot be an agent's id/],
  [{ thermal_generators: { river: base } }, /renewable_generators.river has the name of a thermal unit/],
])('a bad case is refused: %#', async (changes, message) => {
  const error = await imported(changes).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toMatch(message);
});
