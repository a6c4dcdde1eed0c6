// The paper's study on ISO New England's prices of 2017, with the charging at Caltech and JPL of 2019, Monday for Monday.
import { join } from 'node:path';
import { loadSolver } from '../../dist/math/solver.js';
import { sum } from '../../dist/math/statistics.js';
import { simulate } from '../../dist/simulation/simulation.js';
import { loadScenario, openScenario } from '../../dist/scenario/load.js';
import { agree } from '../../dist/theory/option-bargaining/bargain.js';
import { resized, rightsOf } from '../../dist/theory/option-bargaining/option.js';
import { Study } from '../../dist/theory/option-bargaining/study.js';
import { publicData } from './measure.mjs';

const option = { type: 'plain', window: [15, 18], quantity: 1, strike: 0 };

const price = (column) => ({
  file: join(publicData, 'operator-files/isone/2017_smd_hourly_WCMASS.converted.csv'),
  column,
});

// The logs say nothing of batteries, so these are assumed. As in the paper, half of the wanted energy is required.
const sessions = ['caltech', 'jpl'].map((site) => ({
  file: join(publicData, `ev-sessions/acn/${site}_2019-09-01_2019-12-31.csv.gz`),
  arrival: 'arrival',
  departure: 'departure',
  energy: 'delivered_energy (kWh)',
  unit: 'kWh',
  timeZone: 'America/Los_Angeles',
  start: '2019-09-02',
  capacity: 0.06,
  chargePower: 0.0066,
  dischargePower: 0.0066,
  desiredSoc: 0.7,
  requiredShare: 0.5,
  minSoc: 0.1,
  maxSoc: 0.9,
}));

async function play(days, strategy) {
  const scenario = await loadScenario(openScenario('fleet-option'), {
    start: '2017-01-02',
    days,
    timeZone: 'America/New_York',
    'agents.grid.price': { forecast: price('DA_LMP'), actual: price('RT_LMP') },
    'agents.town.strategy.option': option,
    'agents.fleet.vehicles': [],
    'agents.fleet.sessions': sessions,
    'agents.fleet.strategy': strategy,
  });
  const results = [];
  const { agents } = await simulate(scenario, (result) => results.push(result));
  return { scenario, results, agents };
}

/** A day's surplus as `solve` finds it from the day's actual prices and vehicles, at the best of some quantities. */
function withHindsight(highs, scenario, { day, outcomes }) {
  const [alce, fleet] = ['town', 'fleet'].map((id) => scenario.agents.find((agent) => agent.id === id));
  const realTime = outcomes.filter(({ stage, product }) => stage === 'real-time' && product === 'energy');
  const prices = Array.from({ length: 24 }, (_, hour) => realTime[day.clock.findIndex((at) => at >= hour)].prices[0]);
  const today = fleet.sessions.map((entry) => ({
    ...entry,
    log: { covers: [0, 0], days: new Map([[0, entry.log.days.get(day.index)]]) },
  }));
  // The fixed load is never below 2.7 MW, so its shape cannot affect the gain.
  const input = { option, priceScenarios: [prices], alce: { ...alce, fixed: 2.7 }, aev: { ...fleet, sessions: today } };
  const study = new Study(highs, input);
  const largest = Math.min(option.quantity, study.largestQuantities(rightsOf(option)).aev);
  const surpluses = [0.25, 0.5, 0.75, 1].map((share) => {
    const rights = resized(rightsOf(option), share * largest);
    return agree(study.value(rights), rights, 0.5).surplus;
  });
  return Math.max(...surpluses);
}

/** Money and MWh over all the days. Gains are against the same two parties planning without any option. */
export async function realStudy(days, offeredShare = 1) {
  const [bargained, alone] = [await play(days, { name: 'bargain', offeredShare }), await play(days, 'cheapest')];
  const highs = await loadSolver();
  const deals = bargained.results.filter((result) => result.signed.length > 0);
  const [alceGain, aevGain] = ['town', 'fleet'].map((id) => bargained.agents[id].profit - alone.agents[id].profit);
  return {
    deals: deals.length,
    promised: sum(deals.map(({ signed }) => signed[0].energy)),
    ...bargained.agents.fleet.metrics,
    shortWithoutOption: alone.agents.fleet.metrics.vehiclesShort,
    withHindsight: sum(bargained.results.map((result) => withHindsight(highs, bargained.scenario, result))),
    withoutHindsight: alceGain + aevGain,
    alceGain,
    aevGain,
  };
}
