// The two hedging models: how near their strategies come to `solve`, and what they cost.
import { solveModel } from '../dist/experiment/solve.js';
import { mean, variance } from '../dist/math/statistics.js';
import { simulate } from '../dist/simulation/simulation.js';
import { loadScenario, openScenario } from '../dist/scenario/load.js';
import { cpuOf, root, show } from './support/measure.mjs';

async function play(name, set, onDay) {
  return simulate(await loadScenario(openScenario(name), set), onDay);
}

async function hourlyProfit(set) {
  const daily = [];
  await play('dominant-generator', set, ({ ledger, reports }, { indexOf }) => {
    const i = indexOf.get('dominant');
    daily.push((ledger.net.market[i] + ledger.net.contracts[i] - reports[i].productionCost) / 24);
  });
  return `${mean(daily).toFixed(0)} ± ${Math.sqrt(variance(daily) / (daily.length - 1)).toFixed(0)}`;
}

for (const [label, book, sides] of [
  ['no contract', { 'contracts.0.quantity': 0 }],
  ['a call', {}],
  ['a put', { 'contracts.0.type': 'put' }, { 'contracts.0.seller': 'city', 'contracts.0.buyer': 'dominant' }],
]) {
  const { result } = await solveModel('supply-function', book);
  const set = { ...book, ...sides };
  show(`profit per hour with ${label}`, await hourlyProfit(set), result.expectedProfit.toFixed(0));
  show('  with `cost`', await hourlyProfit({ ...set, 'agents.dominant.strategy': 'cost' }));
}

for (const slope of [2, 6]) {
  const { result } = await solveModel('forward-equilibrium', { 'retailers.north.slope': slope });
  const wanted = { energy: result.forwardPrice, reserve: result.reservePrice };
  const spot = [];
  let gap = 0;
  const { totals } = await play('forward-market', { 'agents.north.slope': slope }, ({ outcomes }) => {
    for (const { stage, product, prices } of outcomes) {
      if (stage === 'day-ahead') gap = Math.max(gap, Math.abs(prices[0] / wanted[product] - 1));
      else if (product === 'energy') spot.push(prices[0]);
    }
  });
  show(`slope ${slope}: largest gap in a forward or reserve price`, gap.toExponential(0), '0.005');
  show('  mean spot price', mean(spot).toFixed(2), result.expectedSpotPrice.toFixed(2));
  show('  mean consumption', (totals.servedEnergy / spot.length).toFixed(1), result.expectedConsumption.toFixed(1));
}

const mixedBook = await cpuOf(() => solveModel(`${root}/test/reference/supply-function/mixed-book.json`));
show('solve a mixed book', `${mixedBook.cpu.toFixed(2)} s CPU`);

// The first run pays for compiling.
await play('demo', {});
for (const strategy of ['cost', 'mean-variance', 'supply-function', { name: 'supply-function', steps: 4 }]) {
  const { cpu } = await cpuOf(() => play('demo', { 'agents.coal.strategy': strategy }));
  show(`the demo with coal on ${JSON.stringify(strategy)}`, `${cpu.toFixed(2)} s CPU`);
}
