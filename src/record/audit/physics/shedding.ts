// Load is shed only where nothing else would do.
import { exceeds, say, SLACK } from '../breach.js';
import { cameAsForecast, overDay, type Evidence, type Party } from '../evidence/evidence.js';
import type { Need } from './loads.js';
import { openZones, type Wires } from './network.js';
import { costOf, limitsOf, reachAfter, runnable, stopsFrom } from './plant.js';
import { hasFlatForecasts, hasLongProducts } from './products.js';
import type { Running } from './running.js';
import { movesOf } from './zones.js';

/** MWh in a day, or MW in an interval. Less than this is the solver's tolerance. */
const LITTLE = 0.01;

function unserved(evidence: Evidence, { party, least }: Need, stage: 'day-ahead' | 'real-time', t: number): number {
  return Math.max(0, least[t] + evidence.energy[stage].at(t, party.place));
}

/** A long product promises a mean, which neither supply that varies within it nor a ramp need give in each interval. */
function promisesMeansOnly(evidence: Evidence): boolean {
  const ramps = evidence.all('generator').map((plant) => limitsOf(evidence, plant));
  return (
    ramps.some(({ rampUp, rampDown }) => Math.min(rampUp, rampDown) < Infinity) ||
    evidence.parties.some((party) => party.kind !== 'retailer' && !hasFlatForecasts(evidence, party))
  );
}

/** Whether real time can do all that the schedule did, as far as the tables show. */
function scheduleCouldStand(evidence: Evidence, needs: readonly Need[]): boolean {
  const { all, energy, day, parties, scenario } = evidence;
  if (!evidence.series.every(cameAsForecast) || needs.some(({ least }) => least.some(Number.isNaN))) return false;
  if (evidence.states.named.has('mismatch') && all('aggregator').some(({ config }) => config.customers)) return false;
  if (hasLongProducts(evidence) && promisesMeansOnly(evidence)) return false;
  // A zonal market may sell what the lines cannot carry.
  if (movesOf(evidence).row(0).length > 0) return false;
  const ever = (holds: (t: number) => boolean): boolean => day.times.some((_, t) => holds(t));
  const ahead = ({ place }: Party, t: number): number => energy['day-ahead'].at(t, place);
  const change = (party: Party, t: number): number => energy['real-time'].at(t, party.place) - ahead(party, t);
  // Vehicles and deferred loads may come to need more than they bought, and a grid may withdraw what it sold.
  const free: Party[] = [...all('aev'), ...all('alce'), ...all('grid').filter(({ strategy }) => !strategy)];
  if (free.some((party) => ever((t) => change(party, t) < -SLACK))) return false;
  if (parties.some((party) => evidence.isFinancial(party) && ever((t) => ahead(party, t) > SLACK))) return false;
  if (!scenario.settings.network?.lines.length) return true;
  // On lines, a purchase that falls away takes with it the counterflow that let other load be served.
  const physical = (party: Party): boolean => !evidence.isFinancial(party) && !free.includes(party);
  return (
    parties.every((party) => physical(party) || !ever((t) => change(party, t) > SLACK && ahead(party, t) < 0)) &&
    needs.every(({ party, most }) => !ever((t) => exceeds(-ahead(party, t), most[t])))
  );
}

/** Where the forecast came true, real time sheds no more than the day-ahead market left unserved. */
export function checkScheduleKept(evidence: Evidence, needs: readonly Need[]): void {
  const total = (stage: 'day-ahead' | 'real-time', t: number): number =>
    evidence.day.hours * needs.reduce((energy, need) => energy + unserved(evidence, need, stage, t), 0);
  const [ahead, shed] = [
    overDay(evidence, (t) => total('day-ahead', t)),
    overDay(evidence, (t) => total('real-time', t)),
  ];
  if (!(shed > ahead + LITTLE) || !scheduleCouldStand(evidence, needs)) return;
  const t = evidence.day.times.findIndex((_, t) => total('real-time', t) > total('day-ahead', t) + SLACK);
  const more = (need: Need): number =>
    unserved(evidence, need, 'real-time', t) - unserved(evidence, need, 'day-ahead', t);
  const worst = needs.reduce((one, other) => (more(other) > more(one) ? other : one));
  const message = say`the forecast came true, but ${shed} MWh are shed in the day where the schedule left ${ahead} unserved`;
  evidence.breach('schedule', worst.party, t, message);
}

/** Whether it is ramping down to a stop, after which it starts again as soon as it may: it cannot serve both times in full. */
function stopsToReturn({ day }: Evidence, { plant, limits, standings }: Running, t: number): boolean {
  const stop = standings.findIndex(({ on }, s) => s > t + 1 && !on);
  if (stop < 0 || plant.config.minDownHours <= day.hours) return false;
  const most = stopsFrom(limits) + (stop > t + 2 ? limits.rampDown * (stop - t - 2) : 0);
  const back = standings[stop + Math.ceil(plant.config.minDownHours / day.hours - 1e-6)];
  return standings[t + 1].output! > most - SLACK && back?.on === true;
}

/** MW that a plant which offers all its output could have added in an interval. */
function spareOf(evidence: Evidence, { plant, limits, standings }: Running, t: number): number {
  const { minUpHours, minDownHours, fastStart = Math.max(minUpHours, minDownHours) <= 1 } = plant.config;
  const [before, now] = [standings[t], standings[t + 1]];
  if (plant.strategy !== 'cost') return 0;
  if (limits.switched && !now.on) {
    const rested = before.on !== false || before.hours > minDownHours - 1e-6;
    if (!before.on && !(fastStart && rested)) return 0;
    // It may rest now so as to be free to start again after an outage that it knows of.
    const foreseen = evidence.day.clock.some((_, s) => s > t && !runnable(evidence, plant, 'day-ahead', s));
    if (foreseen && minDownHours > evidence.day.hours) return 0;
  }
  if (limits.switched && now.on && stopsToReturn(evidence, { plant, limits, standings }, t)) return 0;
  const most = Math.min(runnable(evidence, plant, 'real-time', t) ?? 0, reachAfter(limits, before.output, before.on));
  // Output that costs more than the cap is owed to nobody.
  if (costOf(evidence, plant, 'real-time', t, most).marginal >= evidence.rules.priceCap) return 0;
  return most - evidence.energy['real-time'].at(t, plant.place);
}

/** Those who could have given more, or taken less, in an interval. */
function idleIn(evidence: Evidence, plants: readonly Running[], t: number): [Party, number, string][] {
  const { all, value, rules } = evidence;
  const sold = ({ place }: Party): number => evidence.energy['real-time'].at(t, place);
  const idle: [Party, number, string][] = plants.map((one) => [one.plant, spareOf(evidence, one, t), 'leaves unused']);
  for (const grid of all('grid')) {
    if (grid.strategy && value(grid, grid.config.price, 'real-time', t) < rules.priceCap)
      idle.push([grid, value(grid, grid.config.importLimit, 'real-time', t) - sold(grid), 'leaves unused']);
  }
  for (const store of all('storage')) if (store.strategy) idle.push([store, -sold(store), 'charges with']);
  return idle.filter(([, power]) => power > LITTLE);
}

/** No load is shed within reach of power that is offered at cost, or of a store that charges. */
export function checkShedding(
  evidence: Evidence,
  needs: readonly Need[],
  plants: readonly Running[],
  wires?: Wires,
): void {
  for (let t = 0; t < evidence.day.count; t++) {
    const short = needs.filter((need) => unserved(evidence, need, 'real-time', t) > LITTLE);
    if (short.length === 0) continue;
    const zones = wires ? openZones(evidence, wires, t) : [0];
    for (const [party, power, does] of idleIn(evidence, plants, t)) {
      const near = short.find((need) => zones[need.party.node] === zones[party.node]);
      if (!near) continue;
      const shed = unserved(evidence, near, 'real-time', t);
      evidence.breach('shedding', party, t, say`it ${does} ${power} MW while ${near.party.id} is ${shed} MW short`);
    }
  }
}
