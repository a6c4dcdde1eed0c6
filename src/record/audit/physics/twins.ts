// Agents that are alike in all but their id, and start the day alike, get the same awards.
import type { Sheet } from '../evidence/books.js';
import { say, SLACK } from '../breach.js';
import type { Evidence, Party } from '../evidence/evidence.js';
import type { Running } from './running.js';
import type { Levels } from './stores.js';

/** Strategies that give twins the same divisible orders. Others draw at random, or order all or nothing. */
const EVEN = ['cost', 'markup', 'plant', 'arbitrage', 'forecast', 'price'];

/** MW. Ties are shared by further programs, whose rounding adds up. */
const TIE_SLACK = 1e-3;

function isRamped({ limits: { rampUp, rampDown, startLimit, stopLimit } }: Running): boolean {
  return Math.min(rampUp, rampDown, startLimit ?? Infinity, stopLimit ?? Infinity) < Infinity;
}

/** A plant that is on or off as a whole can share only with one that runs, and was scheduled, in the same intervals. */
function historyOf(evidence: Evidence, running: Running): unknown {
  const { plant, limits, standings } = running;
  const { minUpHours, minDownHours } = plant.config;
  const [{ output, on, hours }] = standings;
  const from = isRamped(running) ? output?.toFixed(6) : undefined;
  if (!limits.switched) return from;
  const scheduled = evidence.stages
    .slice(0, -1)
    .map((stage) => evidence.day.times.map((_, t) => evidence.energy[stage].at(t, plant.place) > SLACK));
  return [from, Math.min(hours, on ? minUpHours : minDownHours), standings.map((one) => one.on), scheduled];
}

function groupBy(parties: readonly Party[], keyOf: (party: Party) => string): Party[][] {
  const groups = new Map<string, Party[]>();
  for (const party of parties) {
    const key = keyOf(party);
    if (groups.has(key)) groups.get(key)!.push(party);
    else groups.set(key, [party]);
  }
  return [...groups.values()].filter((group) => group.length > 1);
}

/** The groups whose settings are the same, as far as they do not vary. */
export function lookalikes(parties: readonly Party[]): Party[][] {
  return groupBy(
    parties.filter(({ strategy = '' }) => EVEN.includes(strategy)),
    ({ config }) => JSON.stringify({ ...(config as object), id: undefined }),
  );
}

/** The day's last intervals, in which twins may have to part because only one of them is to run on tomorrow. */
function partingTime(evidence: Evidence, running: Running): number {
  const { plant, limits } = running;
  const ramp = Math.min(limits.rampUp, limits.rampDown);
  if (!limits.switched || !isRamped(running)) return 0;
  return 2 + Math.ceil(evidence.value(plant, plant.config.capacity, 'day-ahead', evidence.day.count - 1) / ramp);
}

function firstDifference(
  evidence: Evidence,
  one: Party,
  other: Party,
  until: number,
): [t: number, name: string, Sheet] | undefined {
  for (const [name, sheet] of evidence.positions.named) {
    for (let t = 0; t < until; t++)
      if (Math.abs(sheet.at(t, one.place) - sheet.at(t, other.place)) > TIE_SLACK) return [t, name, sheet];
  }
  return undefined;
}

export function checkTwins(
  evidence: Evidence,
  groups: readonly (readonly Party[])[],
  plants: readonly Running[],
  levels: Levels,
): void {
  const running = new Map<Party, Running>(plants.map((one) => [one.plant, one]));
  const contracted = new Set(evidence.signed.flatMap(({ seller, buyer }) => [seller, buyer]));
  function dayOf(party: Party): string {
    const values = party.series.map((place) => {
      const { forecast, intermediate, actual, ahead } = evidence.series[place];
      return [forecast, intermediate, actual, ahead];
    });
    const plant = running.get(party);
    return JSON.stringify([values, plant ? historyOf(evidence, plant) : levels.get(party.place)?.toFixed(6)]);
  }
  const metered = evidence.all('aggregator').some(({ config }) => config.customers);
  const comparable = ({ place, kind }: Party): boolean => !contracted.has(place) && !(metered && kind === 'lse');
  for (const [first, ...rest] of groups.flatMap((group) => groupBy(group.filter(comparable), dayOf))) {
    const plant = running.get(first);
    const until = evidence.day.count - (plant ? partingTime(evidence, plant) : 0);
    for (const twin of rest) {
      const [t, name, sheet] = firstDifference(evidence, first, twin, until) ?? [];
      if (t === undefined || !sheet) continue;
      const [own, other] = [sheet.at(t, twin.place), sheet.at(t, first.place)];
      evidence.breach('equal-treatment', twin, t, say`it has ${own} MW of ${name!}, but its twin ${first.id} ${other}`);
    }
  }
}
