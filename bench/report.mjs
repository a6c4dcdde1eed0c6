// What a run's page costs, and how large it grows with the run's length and its number of agents.
import { rmSync, statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fresh, hasPublicData, measure, publicData, show } from './support/measure.mjs';

/** Synthetic plants of twelve technologies, under uncertain load. */
function market(size, days) {
  const agents = Array.from({ length: size - 1 }, (_, i) => ({
    id: `plant-${i}`,
    kind: 'generator',
    technology: `technology ${i % 12}`,
    capacity: 100,
    marginalCost: 10 + ((i * 37) % 1009) / 10,
    quadraticCost: 0.05,
  }));
  agents.push({ id: 'load', kind: 'retailer', demand: { forecast: 65 * size, error: { sd: 0.1, relative: true } } });
  const file = `${fresh()}.json`;
  writeFileSync(file, JSON.stringify({ start: '2026-01-01', days, timeZone: 'Europe/Berlin', agents }));
  return file;
}

function page(what, scenario, target) {
  const out = fresh();
  const run = measure('run', scenario, '--out', out);
  // Both commands start up and read the scenario, so the difference is the page alone.
  const cpu = measure('report', out).cpu - measure('validate', scenario).cpu;
  const megabytes = statSync(join(out, 'report.html')).size / 1e6;
  const whole = `the run with it ${run.cpu.toFixed(1)} s, ${run.mebibytes.toFixed(0)} MiB`;
  show(what, `${megabytes.toFixed(1)} MB in ${cpu.toFixed(2)} s; ${whole}`, target);
  rmSync(out, { recursive: true });
}

page('demo', 'demo');
if (hasPublicData()) {
  const germany = fresh();
  measure('import', 'assume', join(publicData, 'assume-germany-2019'), '--out', germany);
  page('Germany, a year', germany, '10 MB');
}
page('3,000 agents, a week', market(3000, 7), '10 MB');
page('20 agents, ten years', market(20, 3650), '10 MB');
