import { NEGLIGIBLE } from '../../market/rules.js';
import { crossing } from '../../math/roots.js';
import { clamp, extent, sum } from '../../math/statistics.js';
import { overlap } from '../../theory/option-bargaining/hours.js';
import type { Stay } from '../../theory/option-bargaining/stays.js';
import type { Site } from '../../theory/option-bargaining/vehicles.js';

/** What each stay can do in one interval, in mean MW for all its vehicles. Positive power charges. */
export interface Limits {
  /** The least that still lets it leave with its required charge. */
  readonly least: number[];
  readonly most: number[];
  /** What takes it towards its desired charge and no further. */
  readonly wanted: number[];
}

/**
 * The MWh of each stay's need that cannot wait until after `start`, given the site's limit. It fills the intervals from
 * the last backwards, each time levelling down the longest charging times left, which leaves the least possible over.
 */
function cannotWait(stays: readonly Stay[], needs: number[], start: number, hours: number, limit: number): number[] {
  const left = needs.slice();
  const rates = stays.map((stay) => stay.count * stay.chargePower);
  const last = extent(stays.map((stay) => stay.to))[1];
  for (let step = Math.ceil((last - start) / hours) - 1; step >= 0; step--) {
    const from = start + step * hours;
    const present = stays.flatMap((stay, i) => (left[i] > 0 && stay.to > from ? [i] : []));
    const room = present.map((i) => rates[i] * Math.min(hours, stays[i].to - from));
    const above = (level: number, n: number): number => clamp(left[present[n]] - level * rates[present[n]], 0, room[n]);
    const spare = (level: number): number => room.reduce((rest, _, n) => rest - above(level, n), limit * hours);
    const level = crossing(spare, 0, Math.max(0, extent(present.map((i) => left[i] / rates[i]))[1]));
    present.forEach((i, n) => (left[i] -= above(level, n)));
  }
  return left;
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

/** The limits of the interval that begins `start` hours into the day. */
export function limitsOf(stays: readonly Stay[], site: Site, start: number, hours: number): Limits {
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
    limits.wanted.push(count * towards(stay.desired));
  }
  heedSite(stays, limits, site, end, hours);
  return limits;
}
