// A battery on real-time prices, as Zheng, Jaworski and Xu test theirs. Every run starts with nothing learnt.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import { sum } from '../dist/math/statistics.js';
import { fresh, hasPublicData, measure, publicData, rowsOf, show } from './support/measure.mjs';

const battery = {
  power: 0.5,
  energy: 1,
  initialSoc: 0.5,
  chargeEfficiency: 0.9,
  dischargeEfficiency: 0.9,
  cycleCost: 10,
};

function play(file, [dayAhead, realTime], calendar) {
  const [scenario, out] = [`${fresh()}.json`, fresh()];
  const price = { forecast: { file, column: dayAhead }, actual: { file, column: realTime } };
  const agents = [
    { id: 'market', kind: 'grid', price },
    { id: 'battery', kind: 'storage', ...battery },
  ];
  writeFileSync(scenario, JSON.stringify({ ...calendar, market: { priceFloor: -10_000, priceCap: 10_000 }, agents }));
  return { out, ...measure('run', scenario, '--record', 'results', '--out', out) };
}

function score(place, { out, cpu }, targets) {
  for (const [flags, horizon] of [
    [['--daily'], 'day'],
    [[], 'month'],
  ]) {
    const { months } = JSON.parse(measure('foresight', out, ...flags, '--json').stdout).stores[0];
    for (const year of new Set(months.map(({ month }) => month.slice(0, 4)))) {
      const own = months.filter(({ month }) => month.startsWith(year));
      const [earned, perfect] = ['earned', 'perfect'].map((key) => sum(own.map((month) => month[key])));
      const figure = `${earned.toFixed(0)} of ${perfect.toFixed(0)} USD, ${((100 * earned) / perfect).toFixed(1)}%`;
      show(`${place} ${year}, foresight of a ${horizon}`, figure, targets?.[`${year} ${horizon}`]);
    }
  }
  show('the run', `${cpu.toFixed(0)} s`);
}

if (hasPublicData()) {
  const newYork = `${fresh()}.csv`;
  const rows = [2018, 2019].flatMap((year) => rowsOf(join(publicData, `nyiso-nyc-2018-2019/nyc_${year}.csv`)));
  writeFileSync(newYork, Papa.unparse(rows));
  score('New York City', play(newYork, ['dayAhead', 'realTime'], { start: '2018-01-01', days: 730, stepMinutes: 5 }), {
    '2019 day': "the paper's best, 72.4% of 12161",
  });
  const newEngland = join(publicData, 'operator-files/isone/2017_smd_hourly_WCMASS.converted.csv');
  const calendar = { start: '2017-01-01', days: 112, timeZone: 'America/New_York' };
  score('West/Central Massachusetts', play(newEngland, ['DA_LMP', 'RT_LMP'], calendar));
}
