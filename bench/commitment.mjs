// Commitment: PGLib-UC against its best known costs, RTS-GMLC at 15-minute steps, and the quick method's gap over a year.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { mean } from '../dist/math/statistics.js';
import { loadScenario, openScenario } from '../dist/scenario/load.js';
import { simulate } from '../dist/simulation/simulation.js';
import { cpuOf, fresh, hasPublicData, measure, publicData, show } from './support/measure.mjs';

const percent = (share) => `${(100 * share).toFixed(2)}%`;

function imported(...args) {
  const out = fresh();
  measure('import', ...args, '--out', out);
  return out;
}

function pglibUc() {
  const { cases } = JSON.parse(readFileSync(join(publicData, 'pglib-uc/expected.json'), 'utf8'));
  for (const { path, bestKnown } of cases) {
    const out = fresh();
    const scenario = imported('pglib-uc', join(publicData, 'pglib-uc', path));
    const { cpu, mebibytes, stdout } = measure('run', scenario, '--out', out, '--json');
    measure('audit', out);
    show(`PGLib-UC ${path}`, `${cpu.toFixed(0)} s, ${mebibytes.toFixed(0)} MiB`, 'under 120 s');
    show(
      '  above the best known cost',
      percent(JSON.parse(stdout).totals.productionCost / bestKnown - 1),
      'within 0.5%',
    );
  }
}

function quarterHours(scenario) {
  const settings = ['--set', 'stepMinutes=15', '--set', 'perfectForecasts=true'];
  const { cpu } = measure('run', scenario, '--start', '2020-07-05', '--days', 14, ...settings, '--out', fresh());
  show('RTS-GMLC at 15-minute steps, 5 to 18 July', `${(cpu / 14).toFixed(1)} s a day`, 'under 4 s');
}

async function yearOfGaps(scenario) {
  const gaps = [];
  const year = await loadScenario(openScenario(scenario), { days: 366 });
  const { cpu } = await cpuOf(() =>
    simulate(year, ({ reports }, { iso }) => gaps.push(reports[iso].states.commitmentGap[0])),
  );
  show('RTS-GMLC, 2020, in memory', `${(cpu / 366).toFixed(2)} s a day`);
  show(
    '  gap of the quick method, mean and worst',
    `${percent(mean(gaps))} and ${percent(Math.max(...gaps))}`,
    'under 1.5%',
  );
}

if (hasPublicData()) {
  pglibUc();
  const scenario = imported('rts-gmlc', join(publicData, 'rts-gmlc'), '--network', '--commitment');
  quarterHours(scenario);
  await yearOfGaps(scenario);
}
