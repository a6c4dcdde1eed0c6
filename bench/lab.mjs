// What a second worker gains a sweep, and how fast the environment steps.
import { writeFileSync } from 'node:fs';
import { createEnvironment } from '../dist/index.js';
import { cpuOf, fresh, measure, show } from './support/measure.mjs';

/** A synthetic market of ten agents, with uncertain wind and load. */
const scenario = {
  start: '2026-01-01',
  days: 365,
  agents: [
    ...Array.from({ length: 8 }, (_, i) => ({
      id: `plant-${i}`,
      kind: 'generator',
      capacity: 100,
      marginalCost: 10 + 10 * i,
    })),
    { id: 'wind', kind: 'generator', capacity: 200, availability: { forecast: 0.4, error: { sd: 0.1 } } },
    { id: 'load', kind: 'retailer', demand: { forecast: [450, 520, 640, 580], error: { sd: 15 } } },
  ],
};

async function episodes(environment, agents, count) {
  const actions = Object.fromEntries(agents.map((id) => [id, { markup: 0.1 }]));
  let steps = 0;
  for (let seed = 0; seed < count; seed++) {
    for (let step = await environment.reset(seed); !step.done; steps++) step = await environment.step(actions);
  }
  return steps;
}

for (const steered of [1, 8]) {
  const agents = scenario.agents.slice(0, steered).map(({ id }) => id);
  const environment = await createEnvironment(scenario, { agents });
  const { cpu, result: steps } = await cpuOf(() => episodes(environment, agents, 10));
  const rates = `${Math.round(steps / cpu)} steps, or ${Math.round(steps / 24 / cpu)} days, per CPU second`;
  show(`Environment, ten agents, ${steered} steered`, rates, '10000 steps');
}

// This one needs the clock, and so two idle cores. Each thread first spends seconds compiling the engine, which one
// worker does on the spare core, so a short sweep gains less than a long one.
const file = `${fresh()}.json`;
writeFileSync(file, JSON.stringify(scenario));
for (const runs of [400, 2400]) {
  const [one, two] = [1, 2].map(
    (workers) => measure('sweep', file, '--seeds', runs, '--workers', workers, '--out', fresh()).wall,
  );
  const times = `${one.toFixed(0)} and ${two.toFixed(0)} s on the clock`;
  show(`Sweep of ${runs} years, one worker and two`, `${times}: ${(one / two).toFixed(2)} times as fast`, '1.7');
}
