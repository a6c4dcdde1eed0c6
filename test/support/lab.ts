import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { command } from './runs.js';
import { children } from './scratch.js';

/** Gas is marginal: it sells 30 MW, and sets the price for all 100 as long as it asks less than the peaker. */
export const market = (gas = {}, city = {}) => ({
  start: '2026-01-05',
  agents: [
    { id: 'coal', kind: 'generator', capacity: 70, marginalCost: 20 },
    { id: 'gas', kind: 'generator', capacity: 60, marginalCost: 50, ...gas },
    { id: 'peaker', kind: 'generator', capacity: 100, marginalCost: 200 },
    { id: 'city', kind: 'retailer', demand: 100, tariff: 80, ...city },
  ],
});

export const uncertain = { demand: { forecast: 100, error: { sd: 8 } } };

export async function until(holds) {
  for (const deadline = Date.now() + 100_000; !(await holds()); await setTimeout(10)) {
    if (Date.now() > deadline) throw new Error(`Waited in vain for ${holds}`);
  }
}

/** A process that runs beside the test, and is ended with it. */
export function background(program, args, options = {}) {
  const child = spawn(program, args.map(String), options);
  children.push(child);
  const state = { child, stdout: '', stderr: '', ended: once(child, 'close').then(([status]) => status) };
  child.stdout.on('data', (text) => (state.stdout += text));
  child.stderr.on('data', (text) => (state.stderr += text));
  return state;
}

export const started = (args, options) => background(process.execPath, [command, ...args], options);

/** The numbers of the runs in an experiment's journal. */
export function journalled(folder) {
  const path = join(folder, 'journal.jsonl');
  const lines = existsSync(path) ? readFileSync(path, 'utf8').split('\n').slice(1, -1) : [];
  return lines.map((line) => JSON.parse(line).run);
}
