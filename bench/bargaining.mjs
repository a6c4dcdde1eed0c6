// Option bargaining: the paper's study, a large fleet, and what hindsight is worth on real prices and real charging.
import { realStudy } from './support/real-fleet.mjs';
import { fresh, hasPublicData, measure, show } from './support/measure.mjs';

const seconds = ({ cpu }) => `${cpu.toFixed(1)} s`;
const json = (...args) => {
  const used = measure(...args, '--json');
  return { ...used, result: JSON.parse(used.stdout) };
};

show("The paper's study, 100 price scenarios", seconds(measure('solve', 'option-bargaining')), 'under 10 s');

const drawn = (count, from, to) => ({
  count,
  parked: [from, to].map((mean) => ({ mean, sd: 1.5 })),
  capacity: { mean: 0.06, sd: 0.012 },
  chargePower: { mean: 0.009, sd: 0.002 },
  dischargePower: { mean: 0.007, sd: 0.002 },
  arrivalSoc: { mean: 0.45, sd: 0.1 },
  desiredSoc: { mean: 0.75, sd: 0.05 },
  requiredSoc: 0.6,
  minSoc: 0.1,
  maxSoc: 0.9,
});

/** A week of the shipped example, with vehicles that all differ. */
function week(vehicles, settings = {}) {
  const set = {
    days: 7,
    'agents.town.fixed': 60,
    'agents.town.strategy.option.quantity': vehicles / 1000,
    'agents.fleet.chargeEfficiency': 0.95,
    'agents.fleet.dischargeEfficiency': 0.95,
    'agents.fleet.vehicles': [drawn(0.6 * vehicles, 8, 18), drawn(0.4 * vehicles, 18, 7)],
    ...settings,
  };
  const flags = Object.entries(set).flatMap(([path, value]) => ['--set', `${path}=${JSON.stringify(value)}`]);
  const { result, ...used } = json('run', 'fleet-option', ...flags, '--out', fresh());
  return { ...used, ...result.agents.fleet.metrics, profit: result.agents.fleet.profit + result.agents.town.contracts };
}

for (const [what, settings] of [
  ['bargaining', {}],
  ['bargaining behind 25 MW', { 'agents.fleet.sitePower': 25 }],
]) {
  const used = week(10_000, settings);
  const delivery = `${used.deliveredEnergy.toFixed(1)} MWh delivered, ${used.failedDelivery.toFixed(1)} failed`;
  show(`A week of 10,000 distinct vehicles, ${what}`, `${seconds(used)}, ${delivery}`, 'under 60 s');
}

const [pooled, exact] = [100, 1000].map((pools) => week(1000, { 'agents.fleet.strategy': { name: 'bargain', pools } }));
show(
  'Joint profit of 1,000 vehicles in 100 pools, and singly',
  `${pooled.profit.toFixed(0)} and ${exact.profit.toFixed(0)}`,
);

for (const offeredShare of hasPublicData() ? [1, 0.5] : []) {
  const study = await realStudy(112, offeredShare);
  const real = (what, figure) => show(`ISO New England and ACN, share ${offeredShare}: ${what}`, figure);
  real('deals', `${study.deals}, for ${study.promised.toFixed(1)} MWh`);
  real('delivered', `${study.deliveredEnergy.toFixed(1)} MWh, and ${study.failedDelivery.toFixed(1)} failed`);
  real('vehicles short', `${study.vehiclesShort} of ${study.departures}; ${study.shortWithoutOption} without options`);
  real('gain with hindsight', `${study.withHindsight.toFixed(0)} USD`);
  const shares = `ALCE ${study.alceGain.toFixed(0)}, AEV ${study.aevGain.toFixed(0)}`;
  real('gain without', `${study.withoutHindsight.toFixed(0)} USD (${shares})`);
}
