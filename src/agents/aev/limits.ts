import { NEGLIGIBLE } from '../../market/rules.js';
import { crossing } from '../../math/roots.js';
import { clamp, extent, sum } from '../../math/statistics.js';
import { overlap } from '../../theory/option-bargaining/hours.js';
import { charged, type Stay } from '../../theory/option-bargaining/fleet/stays.js';
import type { Site } from '../../theory/option-bargaining/fleet/vehicles.js';

/** What each stay can do in one interval, in mean MW for all its vehicles. Positive power charges. */
export interface Limits {
  /** The least that still lets it leave with its required charge. */
  readonly least: number[];
  readonly most: number[];
  /** What takes it towards its desired charge and no further: negative if it has more. */
  readonly wanted: number[];
}

// MWh: a plan that uses all of the site's limit meets it only to the solver's precision.
const SLACK = 1e-7;

/** Takes `energy` MWh off the needs, each at most its `room`, by levelling down the longest charging times. */
function levelDown(needs: Float64Array, rates: Float64Array, room: Float64Array, energy: number): void {
  const spare = (level: number): number => {
    let rest = energy;
    for (let i = 0; i < needs.length; i++) rest -= clamp(needs[i] - level * rates[i], 0, room[i]);
    return rest;
  };
  const level = crossing(spare, 0, extent(needs.map((need, i) => need / rates[i]))[1]);
  needs.forEach((need, i) => (needs[i] -= clamp(need - level * rates[i], 0, room[i])));
}

/**
 * The MWh of each stay's need that cannot wait until after `start`, given the site's limit. Filling the intervals from
 * the last backwards, level by level, leaves the least possible over.
 */
function cannotWait(stays: readonly Stay[], needs: number[], start: number, hours: number, limit: number): number[] {
  const rates = stays.map((stay) => stay.count * stay.chargePower);
  const times = stays.map((stay) => Math.max(0, stay.to - start));
  // If all can charge steadily side by side, the limit holds nobody back.
  if (sum(needs.map((need, i) => (times[i] > 0 ? Math.min(rates[i], need / times[i]) : 0))) <= limit)
    return needs.map((need, i) => Math.max(0, need - rates[i] * times[i]));
  const left = needs.slice();
  for (let step = Math.ceil(extent(times)[1] / hours) - 1; step >= 0; step--) {
    const present = left.map((_, i) => i).filter((i) => left[i] > 0 && times[i] > step * hours);
    if (present.length === 0) continue;
    const among = (value: (i: number) => number): Float64Array => new Float64Array(present.map(value));
    const open = among((i) => left[i]);
    const room = among((i) => rates[i] * Math.min(hours, times[i] - step * hours));
    levelDown(
      open,
      among((i) => rates[i]),
      room,
      limit * hours,
    );
    present.forEach((i, n) => (left[i] = open[n]));
  }
  return left;
}

/** Whether, after an interval at these powers, the site's limit keeps no vehicle from its required charge. */
function leavesTime(
  stays: readonly Stay[],
  powers: readonly number[],
  site: Site,
  end: number,
  hours: number,
): boolean {
  const { sitePower = Infinity, chargeEfficiency } = site;
  const needs = stays.map((stay, i) => {
    const need = (stay.required - charged(stay, powers[i], hours, site).stored) / chargeEfficiency;
    return stay.count * clamp(need, 0, stay.chargePower * Math.max(0, stay.to - end));
  });
  return sum(cannotWait(stays, needs, end, hours, sitePower)) <= SLACK;
}

/** Raises the least powers so that the site's limit does not keep a vehicle from its required charge later. */
function heedSite(stays: readonly Stay[], { least, most }: Limits, site: Site, end: number, hours: number): void {
  const { sitePower = Infinity, chargeEfficiency, dischargeEfficiency } = site;
  if (sum(stays.map((stay) => stay.count * stay.chargePower)) <= sitePower) return;
  const gaps = stays.map((stay) => stay.count * (stay.required - stay.stored));
  const needsAfter = (drained: (i: number) => number): number[] =>
    gaps.map((gap, i) => Math.max(0, gap + drained(i)) / chargeEfficiency);
  const pressing = (drained: (i: number) => number): number[] =>
    cannotWait(stays, needsAfter(drained), end, hours, sitePower);
  const due = pressing(() => 0);
  const canRefill =
    least.every((power) => power >= 0) ||
    sum(pressing((i) => (Math.max(0, -least[i]) * hours) / dischargeEfficiency)) <= NEGLIGIBLE;
  due.forEach((energy, i) => {
    if (energy > NEGLIGIBLE) least[i] = Math.max(least[i], Math.min(most[i], energy / hours));
    else if (!canRefill) least[i] = Math.max(least[i], (Math.min(0, gaps[i]) * dischargeEfficiency) / hours);
  });
}

/** What each stay could do if the site had no limit. */
function ownLimits(stays: readonly Stay[], site: Site, start: number, hours: number): Limits {
  const { chargeEfficiency, dischargeEfficiency } = site;
  const end = start + hours;
  const limits: Limits = { least: [], most: [], wanted: [] };
  for (const stay of stays) {
    const { count, stored, chargePower } = stay;
    const plugged = overlap(stay.from, stay.to, start, end) / hours;
    const towards = (energy: number): number =>
      clamp((energy - stored) / chargeEfficiency / hours, 0, chargePower * plugged);
    const floor = stay.required - chargeEfficiency * chargePower * Math.max(0, stay.to - end);
    const spare = (Math.max(0, stored - Math.max(floor, stay.min)) * dischargeEfficiency) / hours;
    limits.least.push(count * (floor > stored ? towards(floor) : 0 - Math.min(spare, stay.dischargePower * plugged)));
    limits.most.push(count * towards(stay.max));
    const extra = ((stored - stay.desired) * dischargeEfficiency) / hours;
    limits.wanted.push(count * (extra > 0 ? -extra : towards(stay.desired)));
  }
  return limits;
}

/** The limits of the interval that begins `start` hours into the day. */
export function limitsOf(stays: readonly Stay[], site: Site, start: number, hours: number): Limits {
  const limits = ownLimits(stays, site, start, hours);
  heedSite(stays, limits, site, start + hours, hours);
  return limits;
}

/**
 * Under a site limit, `limitsOf` gives one safe set of least powers out of many. These are a strategy's own powers,
 * held to what each stay can do, if they are safe too.
 */
export function safePowers(
  stays: readonly Stay[],
  preferred: readonly number[],
  site: Site,
  start: number,
  hours: number,
): number[] | undefined {
  const { least, most } = ownLimits(stays, site, start, hours);
  const powers = preferred.map((power, i) => clamp(power, least[i], most[i]));
  return leavesTime(stays, powers, site, start + hours, hours) ? powers : undefined;
}
