// Calibration to German prices: half of 2019, and 2020 and 2021 tried on the gas crisis of 2022.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import { fresh, hasPublicData, measure, publicData, rowsOf, show } from './support/measure.mjs';

function calibrated(label, scenario, ...flags) {
  const out = fresh();
  const used = measure('calibrate', scenario, ...flags, '--out', out, '--json');
  const { later, before, after, negativePrices } = JSON.parse(used.stdout);
  show(`calibrate ${label}`, `${used.cpu.toFixed(0)} s, ${used.mebibytes.toFixed(0)} MiB`);
  const change = (from, to) => `${from.toFixed(2)} to ${to.toFixed(2)} EUR/MWh`;
  show(`mean absolute error from ${later.from}, unseen`, change(later.before, later.after));
  for (const part of ['heldOut', 'fitted', 'all'])
    show(`mean absolute error, ${part}`, change(before[part], after[part]));
  for (const [name, { hours, found, meanPrice }] of Object.entries(negativePrices)) {
    show(
      `negative hours, ${name}`,
      `${hours}, of which ${found} were observed; mean ${meanPrice?.toFixed(1) ?? 'none'}`,
    );
  }
  return out;
}

function halfYear() {
  const scenario = fresh();
  const from = join(publicData, 'assume-germany-2019');
  measure('import', 'assume', from, '--case', 'full_year', '--time-zone', 'Etc/GMT-1', '--out', scenario);
  const observed = {
    file: join(publicData, 'germany-prices-2019h1/Grosshandelspreise_2019_H1.csv'),
    column: 'Deutschland/Luxemburg [€/MWh] Originalauflösungen',
    timeZone: 'Europe/Berlin',
  };
  calibrated('January to June 2019', scenario, '--set', `observed=${JSON.stringify(observed)}`);
}

const table = (name) => join(publicData, 'germany-2020-2022', `${name}.csv`);

/** A plant for each class in the tables, bidding at cost. Only the prices before 2022 are written beside it. */
function threeYears(hours) {
  const folder = fresh();
  mkdirSync(folder);
  const [months, rivers] = [rowsOf(table('capacity')), rowsOf(table('hydro_availability'))];
  const days = [...new Set(hours.map(({ time }) => time.slice(0, 10)))].map((date) => {
    const { month, ...classes } = months.find((row) => row.month.startsWith(date.slice(0, 7)));
    return { date, ...classes, river: rivers[Number(month.slice(5, 7)) - 1].runOfRiver };
  });
  writeFileSync(join(folder, 'capacity.csv'), Papa.unparse(days));
  const seen = hours.filter(({ time }) => time < '2022').map(({ time, price }) => ({ time, price }));
  writeFileSync(join(folder, 'observed.csv'), Papa.unparse(seen));
  const series = (name, column) => ({ file: table(name), column });
  const capacity = (column) => ({ file: 'capacity.csv', column });
  const generator = (id, technology, keys) => ({ id, kind: 'generator', technology, ...keys });
  const burning = (fuel) => ({ fuelPrice: series('fuel_prices', fuel), carbonPrice: series('fuel_prices', 'co2') });
  const plants = rowsOf(table('technologies'))
    .filter((row) => row.fuel)
    .map(({ technology, fuel, availability, efficiency, variableCost, emissionFactor, minimumShare }) =>
      generator(technology, fuel, {
        ...burning(fuel),
        capacity: capacity(technology),
        availability: Number(availability),
        efficiency: Number(efficiency),
        marginalCost: Number(variableCost),
        emissionFactor: Number(emissionFactor),
        minOutput: Math.min(...days.map((day) => day[technology])) * availability * minimumShare,
      }),
    );
  const agents = [
    { id: 'load', kind: 'retailer', demand: series('hourly', 'loadForecast') },
    generator('wind-solar', 'wind-solar', { capacity: series('hourly', 'windSolarForecast') }),
    generator('river', 'river', { capacity: capacity('RoR'), availability: capacity('river') }),
    { id: 'pumped', kind: 'storage', power: 6500, energy: 45_000, chargeEfficiency: 0.866, dischargeEfficiency: 0.866 },
    // The tables have no trade. This stands for the neighbours' spare gas plants.
    generator('imports', 'imports', { ...burning('gas'), capacity: 25_000, efficiency: 0.36, emissionFactor: 0.187 }),
    ...plants,
  ];
  const scenario = {
    start: days[0].date,
    days: days.length,
    currency: 'EUR',
    market: { priceFloor: -500, priceCap: 4000 },
    observed: { file: 'observed.csv', column: 'price' },
    agents,
  };
  writeFileSync(join(folder, 'scenario.json'), JSON.stringify(scenario));
  return folder;
}

function crisis() {
  const hours = rowsOf(table('hourly')).filter(({ time }) => time >= '2020');
  const out = fresh();
  measure('run', calibrated('2020 and 2021', threeYears(hours)), '--record', 'prices', '--out', out);
  const ours = rowsOf(join(out, 'prices.csv')).filter((row) => row.stage === 'day-ahead');
  const pairs = hours.flatMap(({ time, price }, i) => (time >= '2022' ? [[Number(ours[i].price), Number(price)]] : []));
  const error = pairs.reduce((total, [a, b]) => total + Math.abs(a - b), 0) / pairs.length;
  const negative = (...sides) => pairs.filter((pair) => sides.every((side) => pair[side] < 0)).length;
  show('mean absolute error in 2022', `${error.toFixed(1)} EUR/MWh`, '46');
  show('negative hours in 2022', `${negative(0)}, with ${negative(0, 1)} of the ${negative(1)} observed`);
}

if (hasPublicData()) {
  const only = process.argv.slice(2);
  for (const part of [halfYear, crisis]) if (only.length === 0 || only.includes(part.name)) part();
}
