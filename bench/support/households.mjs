// Customers resampled from ten real homes, with RTS-GMLC's wind, as series for `solve`. Power is in kW.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import { pick, randomStream } from '../../dist/math/random.js';
import { mean } from '../../dist/math/statistics.js';
import { drawDiscomfort } from '../../dist/theory/demand-response-programs/synthetic.js';
import { publicData } from './measure.mjs';

const [DAYS, SLOTS_A_DAY, READINGS_A_DAY] = [30, 288, 48];
const WIND = { column: '122_WIND_1', megawatts: 713.5, scaledTo: 100, firstDay: 152 }; // from 1 June 2020

const rowsOf = (...path) =>
  Papa.parse(readFileSync(join(publicData, ...path), 'utf8'), {
    header: true,
    skipEmptyLines: true,
    dynamicTyping: true,
  }).data;

/** For each home: its whole days in the earlier and in the later half of the data, less the earlier half's mean day. */
function homes() {
  const rows = rowsOf('household-load', 'sgsc_10_homes_2013-06_2013-08.converted.csv');
  const columns = Object.keys(rows[0]).filter((column) => column !== 'reading_datetime');
  return columns.map((column) => {
    const days = Array.from({ length: rows.length / READINGS_A_DAY }, (_, day) =>
      rows.slice(day * READINGS_A_DAY, (day + 1) * READINGS_A_DAY).map((row) => row[column]),
    );
    const halves = [days.slice(0, days.length / 2), days.slice(days.length / 2)].map((half) =>
      half.filter((day) => !day.includes(null)),
    );
    const forecast = days[0].map((_, i) => mean(halves[0].map((day) => day[i])));
    // Readings are kWh in half an hour, and are held for its six slots.
    const errors = (day) =>
      day.flatMap((energy, i) => Array(SLOTS_A_DAY / READINGS_A_DAY).fill(2 * (energy - forecast[i])));
    return halves.map((half) => half.map(errors));
  });
}

function windErrors() {
  const [forecast, actual] = ['DAY_AHEAD', 'REAL_TIME'].map((stage) =>
    rowsOf('rts-gmlc/RTS_Data/timeseries_data_files/WIND', `${stage}_wind.csv`).map((row) => row[WIND.column]),
  );
  return Array.from({ length: 2 * DAYS * SLOTS_A_DAY }, (_, slot) => {
    const t = WIND.firstDay * SLOTS_A_DAY + slot;
    return ((actual[t] - forecast[Math.floor(t / 12)]) * WIND.scaledTo) / WIND.megawatts;
  });
}

/** A month of days drawn from the earlier half, then one from the later. Discomfort is drawn as for `population`. */
export function householdSeries(population) {
  const all = homes();
  const customers = Array.from({ length: population.count }, (_, i) => {
    const random = randomStream('households', i);
    const deviation = all[i % all.length].flatMap((half) =>
      Array.from({ length: DAYS }, () => pick(random, half)).flat(),
    );
    return { deviation, discomfort: Array.from(drawDiscomfort(population, i, deviation.length, random)) };
  });
  return { customers, renewableDeviation: windErrors() };
}
