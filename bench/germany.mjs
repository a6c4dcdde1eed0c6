// ASSUME's German year: the cost of a run against a bare merit order and against ASSUME, and what its stores earn.
import { readdirSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import {
  fresh,
  hasPublicData,
  measure,
  measureNode,
  measurePeer,
  publicData,
  rowsOf,
  show,
} from './support/measure.mjs';

const REPEATS = 3;

function imported(name, command = measure) {
  const out = fresh();
  const from = join(publicData, 'assume-germany-2019');
  command('import', 'assume', from, '--case', name, '--time-zone', 'Etc/GMT-1', '--out', out);
  return out;
}

function run(scenario, record) {
  const out = fresh();
  const used = measure('run', scenario, '--record', record, '--out', out);
  rmSync(out, { recursive: true });
  return used;
}

/** The median in CPU, with the highest peak of memory. */
function typical(work) {
  const all = Array.from({ length: REPEATS }, work).sort((a, b) => a.cpu - b.cpu);
  return { cpu: all[REPEATS >> 1].cpu, mebibytes: Math.max(...all.map((one) => one.mebibytes)) };
}

function speed() {
  const scenario = imported('plain_year');
  const floor = typical(() => measureNode(join(import.meta.dirname, 'support/floor.mjs')));
  show('the floor: a bare merit order', `${floor.cpu.toFixed(2)} s`);
  const [ours] = Object.entries({ prices: 4.5, full: 20 }).map(([record, target]) => {
    const { cpu, mebibytes } = typical(() => run(scenario, record));
    show(
      `plain_year, --record ${record}`,
      `${cpu.toFixed(2)} s, ${(cpu / floor.cpu).toFixed(1)} floors, ${mebibytes.toFixed(0)} MiB`,
      `${target} floors, 300 MiB`,
    );
    return cpu;
  });
  const theirs = measurePeer('assume', 'assume_year.py', join(publicData, 'assume-germany-2019'));
  if (!theirs) return;
  show(`ASSUME ${theirs.version}, with its output off`, `${theirs.cpu.toFixed(0)} s`);
  show('  its time over that of --record prices', (theirs.cpu / ours).toFixed(0), 'at least 75');
}

function tableFormats() {
  const scenario = imported('plain_year');
  for (const format of ['csv', 'parquet']) {
    const out = fresh();
    const { cpu, mebibytes } = measure('run', scenario, '--record', 'results', '--tables', format, '--out', out);
    const megabytes = (pattern) =>
      readdirSync(out, { recursive: true })
        .filter((name) => pattern.test(name) && name.endsWith(format))
        .reduce((sum, name) => sum + statSync(join(out, name)).size / 1e6, 0)
        .toFixed(0);
    show(`--record results --tables ${format}`, `${cpu.toFixed(1)} s, ${mebibytes.toFixed(0)} MiB`);
    show('all its tables, and dispatch alone', `${megabytes(/^(?!inputs)/)} MB, ${megabytes(/^dispatch/)} MB`);
    show('its audit', `${measure('audit', out).cpu.toFixed(1)} s`);
    rmSync(out, { recursive: true });
  }
}

function againstAssume() {
  const out = fresh();
  measure('run', imported('plain_year'), '--record', 'prices', '--out', out);
  const ours = new Map(
    rowsOf(join(out, 'prices.csv'))
      .filter((row) => row.stage === 'day-ahead')
      .map((row) => [Date.parse(row.time), Number(row.price)]),
  );
  const theirs = rowsOf(join(publicData, 'assume-germany-2019/assume_prices_plain_year.csv'));
  const equal = theirs.filter(
    (row) => Math.abs(ours.get(Date.parse(`${row.time.replace(' ', 'T')}+01:00`)) - row.price) < 1e-4,
  );
  show("prices that equal ASSUME's", `${equal.length} of ${theirs.length}`, 'all');
}

/** POWERPIT_EARLIER may name the built folder of another release, to time beside this one. */
function stores() {
  const year = (command) =>
    command('run', imported('full_year', command), '--record', 'prices', '--out', fresh(), '--json');
  const { stdout, cpu, mebibytes } = year(measure);
  const { agents, prices } = JSON.parse(stdout);
  const all = Object.values(agents).filter(({ kind }) => kind === 'storage');
  const { mean } = prices.find(({ stage, product }) => stage === 'day-ahead' && product === 'energy');
  const [profit, held] = [(one) => one.profit, (one) => mean * one.metrics.storedEnergyChange].map((money) =>
    all.reduce((total, one) => total + money(one) / 1e6, 0),
  );
  show(`full_year: profit of its ${all.length} stores`, `${profit.toFixed(2)} million EUR`);
  show('with the change in what they hold, at the mean price', `${(profit + held).toFixed(2)} million EUR`, 'above 0');
  show('full_year, --record prices', `${cpu.toFixed(1)} s, ${mebibytes.toFixed(0)} MiB`);
  if (!process.env.POWERPIT_EARLIER) return;
  const earlier = year((...args) => measureNode(join(process.env.POWERPIT_EARLIER, 'dist/cli/main.js'), ...args)).cpu;
  show("against the earlier release's time", `${(cpu / earlier).toFixed(2)} times ${earlier.toFixed(1)} s`, '2 times');
}

if (hasPublicData()) {
  againstAssume();
  speed();
  tableFormats();
  stores();
}
