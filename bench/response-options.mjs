// The options model: its cost, a simulated year beside `solve`, and fits to RTS-GMLC's wind.
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import Papa from 'papaparse';
import { solveModel } from '../dist/experiment/solve.js';
import { mean, sum, variance } from '../dist/math/statistics.js';
import { simulate } from '../dist/simulation/simulation.js';
import { loadScenario, openScenario } from '../dist/scenario/load.js';
import { cpuOf, hasPublicData, publicData, show } from './support/measure.mjs';

const DESIGNS = {
  'no-response': 'withoutResponse',
  spot: 'spot',
  options: 'options',
  'symmetric-options': 'symmetricOptions',
};

const solved = await cpuOf(async () => (await solveModel('response-options')).result);
show('solve response-options', `${solved.cpu.toFixed(1)} s`);

async function dailyCosts(design) {
  const set = { days: 365, 'agents.lse.strategy.design': design };
  const costs = [];
  await simulate(await loadScenario(openScenario('response-options'), set), ({ day, reports }) =>
    costs.push(sum(reports.map(({ otherCost = 0 }) => otherCost)) / day.count),
  );
  return costs;
}

const estimate = (values) => `${mean(values).toFixed(3)} ± ${Math.sqrt(variance(values) / values.length).toFixed(3)}`;

let alone;
for (const [design, key] of Object.entries(DESIGNS)) {
  const { cpu, result: costs } = await cpuOf(() => dailyCosts(design));
  const { cost } = solved.result[key];
  show(`a year of ${design}: cost an hour`, `${estimate(costs)} in ${cpu.toFixed(1)} s`, cost.toFixed(3));
  const saving = solved.result.withoutResponse.cost - cost;
  if (alone) show('  saving on no response', estimate(costs.map((one, day) => alone[day] - one)), saving.toFixed(3));
  alone ??= costs;
}

if (hasPublicData()) {
  const column = '317_WIND_1';
  const file = (stage) => join(publicData, `rts-gmlc/RTS_Data/timeseries_data_files/WIND/${stage}_wind.csv`);
  const rows = Papa.parse(readFileSync(file('REAL_TIME'), 'utf8'), { header: true, skipEmptyLines: true }).data;
  const wind = rows.map((row) => Number(row[column]));
  const histories = {
    'day-ahead forecast': {
      forecast: { file: file('DAY_AHEAD'), column },
      actual: { file: file('REAL_TIME'), column },
    },
    // The last five minutes before each hour stand for all twelve of its own.
    persistence: { forecast: wind.slice(12).map((_, i) => wind[i - (i % 12) + 11]), actual: wind.slice(12) },
  };
  for (const [name, history] of Object.entries(histories)) {
    for (const fit of ['empirical', 'parametric']) {
      const { result } = await solveModel({
        model: 'demand-response-options',
        load: 1000,
        dayAheadPrice: 26.76,
        realTimePrice: { intercept: 31.71, slope: -3.71 },
        disutility: { linear: 15, quadratic: 0.045 },
        history: { ...history, fit },
      });
      const costs = Object.values(DESIGNS).map((key) => result[key].cost.toFixed(0));
      const scale = result.fitted ? `, Laplace scale ${result.fitted.wind.laplaceScale.toFixed(2)}` : '';
      show(`RTS-GMLC, ${name}, ${fit}`, `${costs.join(', ')}; strike ${result.options.strike.toFixed(1)}${scale}`);
    }
  }
}
