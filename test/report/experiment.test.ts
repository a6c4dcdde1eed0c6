import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { compare, report, solve, sweep } from '../../src/index.js';
import { market } from '../support/lab.js';
import { cli, folderWith, fresh } from '../support/runs.js';
import { figuresOf, pageText } from './support.js';

async function expectSameAgain(folder) {
  const before = pageText(folder);
  rmSync(join(folder, 'report.html'));
  await report(folder);
  expect(pageText(folder) === before).toBe(true);
}

it("shows a comparison's paired differences, and draws them again from compare.json", async () => {
  const strategies = ['cost', { name: 'markup', factor: 1.2 }];
  const { folder } = await compare(market(), { agent: 'gas', strategies, seeds: 2, workers: 1, out: fresh() });
  const figures = figuresOf(folder);
  // The price rises by 10: on the 30 MW of gas, and on the 100 MW of the city, for 24 hours.
  expect(figures['Profit a run (USD)'].rows[1].slice(4)).toEqual(['+7,200', '+7,200 to +7,200', 'better']);
  expect(figures["Consumers' cost"].text).toContain('+24,000');
  expect(pageText(folder)).toContain('Every seed gave the same run');
  await expectSameAgain(folder);

  const file = join(folder, 'compare.json');
  const stored = JSON.parse(readFileSync(file, 'utf8'));
  for (const [change, message] of [
    [{ seeds: 3 }, 'compare.json is damaged: its "seeds" is wrong'],
    [{ strategies: 'none' }, 'its "strategies" is wrong'],
    [{ format: 2 }, 'has format 2'],
  ]) {
    writeFileSync(file, JSON.stringify({ ...stored, ...change }));
    await expect(report(folder)).rejects.toThrow(message);
  }
  rmSync(file);
  await expect(report(folder)).rejects.toThrow('unfinished comparison or sweep');
});

it('draws a sweep along its numeric setting, and lists the runs that failed', async () => {
  const vary = { 'agents.coal.capacity': [120, -1, 20, 70], 'agents.gas.marginalCost': [40, 60] };
  const { folder } = await sweep(market(), { vary, workers: 1, out: fresh() });
  const { xLabel, lines } = figuresOf(folder)['Mean day-ahead price'];
  expect(xLabel).toBe('agents.coal.capacity (MW)');
  expect(lines.map(({ label, points }) => [label, points.flat()])).toEqual([
    ['gas.marginalCost = 40', [20, 200, 70, 40, 120, 20]],
    ['gas.marginalCost = 60', [20, 200, 70, 60, 120, 20]],
  ]);
  expect(pageText(folder)).toContain('2 of 8 runs failed');
  await expectSameAgain(folder);
});

it('draws a sweep along the factors that it multiplies by', async () => {
  const vary = { 'agents.coal.marginalCost': [{ times: 0.5 }, { times: 1 }, { times: 1.5 }] };
  const { folder } = await sweep(market(), { vary, set: { 'agents.coal.capacity': 120 }, workers: 1, out: fresh() });
  const { xLabel, lines } = figuresOf(folder)['Mean day-ahead price'];
  expect([xLabel, lines[0].points.flat()]).toEqual(['agents.coal.marginalCost (times)', [0.5, 10, 1, 20, 1.5, 30]]);
});

it("writes a model's result and figures with --out, and never over something else", async () => {
  const out = fresh();
  const { stdout } = cli(['solve', 'supply-function', '--out', out, '--json']);
  expect(readdirSync(out)).toEqual(['report.html', 'result.json']);
  expect(readFileSync(join(out, 'result.json'), 'utf8')).toBe(stdout);
  expect(figuresOf(out)['Optimal supply curve']).toMatchObject({ type: 'line', xLabel: 'Quantity (MW)' });
  await expect(solve('supply-function', { out: folderWith({ 'mine.txt': '' }) })).rejects.toThrow('never overwritten');
});
