// How the cost of a run grows with its length and with its number of agents.
import { rmSync, writeFileSync } from 'node:fs';
import { fresh, measure, show } from './support/measure.mjs';

/** A synthetic market in which a tenth of the plants, and all load, are uncertain. */
function market(size) {
  const wind = { forecast: 0.4, error: { sd: 0.1, stream: 'wind' } };
  const agents = Array.from({ length: size - 1 }, (_, i) =>
    i % 10 === 0
      ? { id: `wind-${i}`, kind: 'generator', capacity: 100, availability: wind }
      : {
          id: `plant-${i}`,
          kind: 'generator',
          capacity: 100,
          fuelPrice: [10, 11, 12, 13, 14],
          efficiency: 0.3 + ((i * 37) % 101) / 350,
        },
  );
  const shape = Array.from({ length: 24 }, (_, hour) => size * (55 + 20 * Math.sin((hour - 9) / 3.82)));
  agents.push({ id: 'load', kind: 'retailer', demand: { forecast: shape, error: { sd: 0.02, relative: true } } });
  const file = `${fresh()}.json`;
  writeFileSync(file, JSON.stringify({ start: '2026-01-01', timeZone: 'Europe/Berlin', agents }));
  return file;
}

function run(size, days, record) {
  const out = fresh();
  const used = measure('run', market(size), '--days', days, '--record', record, '--out', out);
  rmSync(out, { recursive: true });
  return used;
}

for (const [size, record] of [
  [300, 'prices'],
  [20, 'full'],
]) {
  for (const years of [1, 10]) {
    const { cpu, mebibytes } = run(size, 365 * years, record);
    show(
      `${size} agents, ${years} y, --record ${record}`,
      `${(cpu / 0.365 / years).toFixed(1)} ms a day, ${mebibytes.toFixed(0)} MiB`,
      years > 1 && 'flat',
    );
  }
}
for (const [size, days] of [
  [100, 73],
  [100, 730],
  [1000, 73],
]) {
  const out = fresh();
  const options = ['--days', days, '--record', 'results', '--tables', 'parquet', '--out', out];
  const uses = { written: measure('run', market(size), ...options), audited: measure('audit', out) };
  for (const [what, { cpu, mebibytes }] of Object.entries(uses)) {
    const target = size * days > 7300 && 'at most ten times the first';
    show(`${size} agents, ${days} days, Parquet ${what}`, `${cpu.toFixed(1)} s, ${mebibytes.toFixed(0)} MiB`, target);
  }
  rmSync(out, { recursive: true });
}
for (const size of [300, 1000, 3000]) {
  const { cpu, mebibytes } = run(size, 365, 'prices');
  show(
    `${size} agents, 1 y, --record prices`,
    `${((cpu / size) * 1000).toFixed(1)} ms an agent, ${mebibytes.toFixed(0)} MiB`,
    size > 300 && 'flat',
  );
}
