// Every built-in strategy against its kind's default. It prints the table of docs/baselines.md.
// `--only "lse stochastic"` picks rows and shows each of their markets, `--where ramps` picks markets, `--seed` redraws them.
import { parseArgs } from 'node:util';
import jStat from 'jstat';
import { mean, variance } from '../dist/math/statistics.js';
import { FEATURES, marketOf, SIZES } from './support/markets.mjs';
import { cpuOf } from './support/measure.mjs';
import { gainsOf, trials } from './support/trials.mjs';

/** A smaller loss than this, about 1% of the price, is not called clear however steady it is. */
const MATERIAL = 0.5;

const { only, where, seed } = parseArgs({
  options: { only: { type: 'string' }, where: { type: 'string' }, seed: { type: 'string', default: '1' } },
}).values;

const markets = FEATURES.flatMap((feature) => Object.keys(SIZES).map((size) => marketOf(feature, size, seed))).filter(
  ({ name }) => name.match(where),
);

/** The mean, and half the width of its 95% interval. */
function estimate(values) {
  const freedom = values.length - 1;
  return { gain: mean(values), error: jStat.studentt.inv(0.975, freedom) * Math.sqrt(variance(values) / freedom) };
}

const text = ({ gain, error }) =>
  `${gain
    .toFixed(2)
    .replace(/^-(?=0\.00)/, '')
    .replace('-', '−')} ± ${error.toFixed(2)}`;
const isLost = ({ gain, error }) => gain + error < 0 && gain < -MATERIAL;
const isWon = ({ gain, error }) => gain - error > 0 && gain > MATERIAL;
const row = (...cells) => console.log(`| ${cells.join(' | ')} |`);

async function rowFor(trial) {
  const results = [];
  for (const market of markets) {
    const gains = await gainsOf(trial, market).catch((error) => {
      console.error(`${trial.kind} ${trial.name} failed in ${market.name}: ${error.message}`);
      process.exitCode = 1;
    });
    if (!gains) continue;
    const result = { market: market.name, ...estimate(gains) };
    if (only) console.log(`  ${market.name.padEnd(28)} ${text(result).padStart(18)}${isLost(result) ? '  lost' : ''}`);
    results.push(result);
  }
  const all = estimate(results.map(({ gain }) => gain));
  const worst = results.reduce((a, b) => (b.gain < a.gain ? b : a));
  if (all.gain + all.error < 0 && !trial.fixedRule) process.exitCode = 1;
  row(
    trial.kind,
    `\`${trial.name}\`${trial.note ? `, ${trial.note}` : trial.fixedRule ? ', a fixed rule' : ''}`,
    trial.against,
    text(all),
    results.filter(isWon).length,
    results.filter(isLost).length,
    `${text(worst)}: ${worst.market}`,
  );
}

const head = ['Kind', 'Strategy', 'Against', 'Mean gain', 'Won', 'Lost', 'Worst market'];
row(...head);
row(...head.map(() => '---'));
let total = 0;
for (const trial of trials.filter(({ kind, name, note = '' }) => `${kind} ${name} ${note}`.match(only))) {
  const { cpu } = await cpuOf(() => rowFor(trial));
  if (only) console.log(`  ${cpu.toFixed(0)} s CPU`);
  total += cpu;
}
console.log(`\n${markets.length} markets, ${total.toFixed(0)} s CPU`);
