// Firms on public data: the time to find an equilibrium in Germany, and what learners find in ASSUME's learning cases.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fresh, hasPublicData, measure, publicData, rowsOf, show } from './support/measure.mjs';

const DEAR_PLANT = 85.7;

function imported(folder, ...flags) {
  const out = fresh();
  measure('import', 'assume', join(publicData, folder), ...flags, '--out', out);
  return out;
}

const resultOf = (...args) => JSON.parse(measure(...args, '--json').stdout);

function germany() {
  const scenario = imported('assume-germany-2019', '--case', 'plain_year', '--time-zone', 'Etc/GMT-1');
  const { firms, marketPower } = resultOf('run', scenario, '--days', 28, '--record', 'prices', '--out', fresh());
  show('HHI of four German weeks', marketPower.hhi.toFixed(0));
  const largest = Object.keys(firms).sort((a, b) => firms[b].capacityShare - firms[a].capacityShare);
  // The data puts nearly all wind, sun, water and biomass under one name, which is no real firm.
  const real = largest.filter((id) => !/renewables|exchanges/i.test(id));
  for (const [label, named] of Object.entries({ 'five largest owners': largest, 'five largest utilities': real })) {
    const flags = named.slice(0, 5).flatMap((id) => ['--firm', id]);
    const used = measure('equilibrium', scenario, '--days', 28, ...flags, '--out', fresh(), '--json');
    const { ending, dayAheadPrice, competitivePrice, intervalsAtCap, cyclingIntervals } = JSON.parse(used.stdout);
    show(`Cournot, ${label}`, `${used.wall.toFixed(0)} s on the clock, ${used.cpu.toFixed(0)} s`, '120 s on the clock');
    const prices = `${dayAheadPrice.toFixed(2)} against ${competitivePrice.toFixed(2)} EUR/MWh`;
    show(`  ${ending}`, `${prices}; ${intervalsAtCap} hours at the cap, ${cyclingIntervals} cycling`);
  }
}

function lastWeekPrice(scenario, settings) {
  const out = fresh();
  measure('run', scenario, ...settings.flatMap((one) => ['--set', one]), '--record', 'prices', '--out', out);
  const rows = rowsOf(join(out, 'prices.csv')).filter(({ stage }) => stage === 'day-ahead');
  return rows.slice(-168).map(({ price }) => Number(price));
}

/** In the last week's hours in which a learner sets the price when all offer at cost. */
function learners(name) {
  const scenario = imported(`assume-learning/${name}`, '--case', 'base');
  const units = readFileSync(join(publicData, 'assume-learning', name, 'powerplant_units.csv'), 'utf8');
  const ids = units.split('\n').flatMap((line) => (line.includes('learning') ? line.split(',')[0] : []));
  const atCost = lastWeekPrice(scenario, []);
  const contested = [...atCost.keys()].filter((t) => atCost[t] > 55 && atCost[t] < 56);
  for (const strategy of [
    'best-response',
    '{ name: q-learning, state: none, markups: [0, 0.1, 0.25, 0.4, 0.53, 0.6], halfLife: 5 }',
  ]) {
    const prices = lastWeekPrice(
      scenario,
      ids.map((id) => `agents.${id}.strategy=${strategy}`),
    );
    const found = contested.map((t) => prices[t]);
    const near = found.filter((price) => price > 0.99 * DEAR_PLANT && price < DEAR_PLANT + 0.05).length;
    const mean = found.reduce((total, price) => total + price / found.length, 0);
    show(
      `${name}, ${ids.length} on ${/[\w-]{5,}/.exec(strategy)}`,
      `mean ${mean.toFixed(2)}; within 1% of 85.7 in ${near} of ${found.length} hours`,
    );
  }
}

if (hasPublicData()) {
  for (const name of ['example_02a', 'example_02b', 'example_02c']) learners(name);
  germany();
}
