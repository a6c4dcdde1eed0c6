import { join } from 'node:path';
import { expect, test } from 'vitest';
import { solveModel } from '../../../src/experiment/solve.js';
import { folderWith } from '../../support/runs.js';
import { model, solve } from './support.js';

const csv = (first) =>
  `time,home,wind\n${[1, -2, 3].map((x, i) => `2026-01-05T0${first + i}:00Z,${x},${2 * i}\n`).join('')}`;
const halves = [1, 0, 2, 5, 4, 3].map((x, i) => `${new Date(Date.UTC(2026, 0, 5, 0, 30 * i)).toISOString()},${x}`);
const folder = folderWith({
  'meters.csv': csv(0),
  'later.csv': csv(1),
  'halves.csv': `time,wind\n${halves.join('\n')}`,
});
const costs = { capacityCost: 0.2, mismatchCost: 1 };

const fromFiles = (windFile) =>
  solveModel({
    model,
    ...costs,
    renewableDeviation: { file: join(folder, windFile), column: 'wind' },
    customers: [{ id: 'home', deviation: { file: join(folder, 'meters.csv'), column: 'home' }, discomfort: 2 }],
  });

test('columns of a file give what the same lists give', async () => {
  const lists = { renewableDeviation: [0, 2, 4], customers: [{ deviation: [1, -2, 3], discomfort: [2, 2, 2] }] };
  expect((await fromFiles('meters.csv')).result).toEqual(solve({ ...costs, ...lists }));
});

test('a deviation can be a forecast and an actual series, and coarser series are held', async () => {
  const column = (file, name) => ({ file: join(folder, file), column: name });
  const { result } = await solveModel({
    model,
    ...costs,
    renewableDeviation: { forecast: column('meters.csv', 'wind'), actual: column('halves.csv', 'wind') },
    customers: [{ deviation: column('meters.csv', 'home'), discomfort: 2 }],
  });
  const customers = [{ deviation: [1, 1, -2, -2, 3, 3], discomfort: 2 }];
  expect(result).toEqual(solve({ ...costs, renewableDeviation: [1, 0, 0, 3, 0, -1], customers }));
});

test('files of equal length must cover the same times', async () => {
  await expect(fromFiles('later.csv')).rejects.toThrow(
    /customers\[0\]\.deviation starts at 2026-01-05T00:00.*but renewableDeviation starts at 2026-01-05T01:00/,
  );
});

test('tables name the customers, and figures sweep the costs where the input does not', async () => {
  const { model: solver, input, result } = await fromFiles('meters.csv');
  expect(solver.tables(input, result)[1].rows[0][0]).toBe('home');
  const [cost] = await solver.figures(input, result);
  expect(cost.lines[0].points).toContainEqual([0.2, result.opt.cost]);
});

test("the shipped study, on a week a side, has the paper's findings on capacity", async () => {
  const set = { slots: 4032, planningSlots: 2016, capacityCosts: [0.01 / 8640, 50 / 8640], commitments: [0.8] };
  const { byCapacityCost } = (await solveModel('programs-study', set)).result;
  const [cheapest, dearest] = [byCapacityCost[0], byCapacityCost.at(-1)];
  for (const key of ['pred', 'lin']) expect(Math.abs(cheapest[key].gap)).toBeLessThan(0.1);
  expect(dearest.lin.cost).toBeLessThan(dearest.pred.cost);
  expect(dearest.seq.cost).toBeGreaterThan(5 * dearest.pred.cost);
  expect(dearest.lin.capacity).toBeCloseTo(0, 6);
});
