import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, writeFileSync, mkdirSync } from 'node:fs';
import { dirname, join } from 'node:path';
import Papa from 'papaparse';
import { createSimulation, simulate } from '../../src/simulation/simulation.js';
import { loadScenario, openScenario } from '../../src/scenario/load.js';
import { root } from './needs.js';
import { scratch } from './scratch.js';

/** A path that does not exist yet, in a folder that is removed after the tests. */
export const fresh = () => join(mkdtempSync(join(scratch, 'case-')), 'out');

/** A new folder with the given files. */
export function folderWith(files) {
  const folder = fresh();
  for (const [name, content] of Object.entries(files)) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), content);
  }
  return folder;
}

export const command = join(root, 'dist/cli/main.js');

/** Runs the built command. */
export const cli = (args, options = {}) =>
  spawnSync(process.execPath, [command, ...args.map(String)], { encoding: 'utf8', maxBuffer: 2 ** 28, ...options });

export const readCsv = (path) => Papa.parse(readFileSync(path, 'utf8'), { header: true, skipEmptyLines: true }).data;

/** A scenario given as an object needs no `start`. */
export const load = (input, overrides = {}) =>
  loadScenario(openScenario(typeof input === 'string' ? input : { start: '2026-01-05', ...input }), overrides);

/** Simulates in memory, and gives the results by name. `strategies` replaces agents' strategies by id. */
export async function play(input, { set = {}, strategies = {} } = {}) {
  const scenario = await load(input, set);
  const ids = scenario.agents.map((agent) => agent.id);
  const days = [];
  const summary = await simulate(scenario, (day) => days.push(day), {
    strategies: new Map(Object.entries(strategies)),
  });
  const outcomes = (stage, product) =>
    days.flatMap((day) => day.outcomes.filter((one) => one.stage === stage && one.product === product));
  return {
    scenario,
    summary,
    days,
    ids,
    prices: (stage, product = 'energy', node = 0) =>
      outcomes(stage, product).map((one) => (one.traded ? one.prices[node] : null)),
    powers: (id, stage = 'real-time', product = 'energy') =>
      outcomes(stage, product).map((one) => one.powers[ids.indexOf(id)]),
    payments: () =>
      days.flatMap(({ day, ledger }) =>
        [...ledger.payments()].map((one) => ({ ...one, date: day.date, payer: ids[one.payer], payee: ids[one.payee] })),
      ),
  };
}

/** Every message of a run. */
export async function trafficOf(input) {
  const simulation = await createSimulation(await load(input));
  const messages = [];
  simulation.traffic.subscribe((message) => messages.push(structuredClone(message)));
  while (!simulation.finished) await simulation.step();
  return messages;
}
