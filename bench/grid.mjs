// Networks and commitment: their speed, the solver's memory, and RTS-GMLC against the published PLEXOS solution.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import { loadSolver } from '../dist/math/solver.js';
import { mean } from '../dist/math/statistics.js';
import { simulate } from '../dist/simulation/simulation.js';
import { loadScenario, openScenario } from '../dist/scenario/load.js';
import { fresh, hasPublicData, measure, publicData, rowsOf, show } from './support/measure.mjs';

function imported(...args) {
  const out = fresh();
  measure('import', ...args, '--out', out);
  return out;
}

function run(scenario, ...args) {
  const out = fresh();
  const used = measure('run', scenario, ...args, '--out', out, '--json');
  return { ...used, out, summary: JSON.parse(used.stdout) };
}

async function networkYear() {
  const scenario = imported('rts-gmlc', join(publicData, 'rts-gmlc'), '--network');
  const { cpu, mebibytes, out } = run(scenario, '--days', 366, '--record', 'prices');
  rmSync(out, { recursive: true });
  show('RTS-GMLC network, 2020, --record prices', `${cpu.toFixed(1)} s, ${mebibytes.toFixed(0)} MiB`, 'under 45 s');
  const highs = await loadSolver();
  const sizes = [];
  await simulate(await loadScenario(openScenario(scenario), { days: 366 }), () =>
    sizes.push(highs.memoryBytes / 2 ** 20),
  );
  show(
    "  the solver's memory after a week, and after the year",
    `${sizes[6].toFixed(0)} and ${sizes.at(-1).toFixed(0)} MiB`,
    'flat',
  );
}

function againstPlexos() {
  const scenario = imported('rts-gmlc', join(publicData, 'rts-gmlc'), '--network', '--commitment');
  const { cpu, out, summary } = run(scenario, '--start', '2020-07-05', '--days', 14, '--set', 'perfectForecasts=true');
  show('RTS-GMLC commitment, 5 to 18 July, --record full', `${(cpu / 14).toFixed(2)} s a day`, 'under 1.5 s');
  const published = (what) => rowsOf(join(publicData, `rts-gmlc-plexos/allTX/PLEXOS_DA_solution_${what}.csv`));
  const cost = published('cost')
    .flatMap((row) => Object.values(row).slice(1))
    .reduce((total, one) => total + Number(one), 0);
  show('  cost against PLEXOS', `${(100 * (summary.totals.productionCost / cost - 1)).toFixed(2)}%`, 'within 3%');
  const gaps = rowsOf(join(out, 'states.csv'))
    .filter((row) => row.name === 'commitmentGap')
    .map((row) => 100 * row.value);
  show('  gap of the quick method, mean and worst', `${mean(gaps).toFixed(2)}% and ${Math.max(...gaps).toFixed(2)}%`);

  const theirs = published('price');
  const ours = rowsOf(join(out, 'prices.csv')).filter((row) => row.stage === 'day-ahead' && row.product === 'energy');
  const hourOf = (row) => (Date.parse(row.time) - Date.parse(ours[0].time)) / 3_600_000;
  const errors = ours.map((row) => row.price - theirs[hourOf(row)][row.node]);
  const [absolute, bias] = [mean(errors.map(Math.abs)), mean(errors)];
  show('  bus prices: mean absolute error, and bias', `${absolute.toFixed(2)} and ${bias.toFixed(2)} USD/MWh`);
}

function largeCase() {
  const scenario = imported(
    'matpower',
    join(publicData, 'pglib/pglib_opf_case2000_goc.m'),
    '--branch-model',
    'powermodels',
  );
  show('2,000 buses, a day, --record full', `${run(scenario).cpu.toFixed(1)} s`, 'under 5 s');
  const loads = join(scenario, 'loads.csv');
  const shaped = (demand) => JSON.stringify(Array.from({ length: 24 }, (_, hour) => demand * (1 - 0.005 * hour)));
  writeFileSync(loads, Papa.unparse(rowsOf(loads).map((row) => ({ ...row, demand: shaped(row.demand) }))));
  show('  with another load in every hour', `${run(scenario).cpu.toFixed(1)} s`);
}

function publishedCosts() {
  const cases = Object.entries(JSON.parse(readFileSync(join(publicData, 'pglib/expected.json'), 'utf8')));
  const gaps = cases.map(([file, { cost }]) => {
    const scenario = imported('matpower', join(publicData, 'pglib', file), '--branch-model', 'powermodels');
    return Math.abs(run(scenario, '--record', 'prices').summary.totals.productionCost / 24 / cost - 1);
  });
  show(`${cases.length} PGLib cases: largest gap in cost`, `${(100 * Math.max(...gaps)).toFixed(4)}%`, 'within 0.02%');
}

if (hasPublicData()) {
  publishedCosts();
  largeCase();
  againstPlexos();
  await networkYear();
}
