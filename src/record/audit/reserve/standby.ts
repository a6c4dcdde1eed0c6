// Non-spinning reserve: a plant that is off holds it only if real time could start it, and only what it would reach.
import type { Stage } from '../../../market/rules.js';
import { exceeds, say, SLACK } from '../breach.js';
import type { Evidence } from '../evidence/evidence.js';
import { reachAfter, runnable } from '../physics/plant.js';
import type { Running } from '../physics/running.js';

/** MW of one product. */
export interface Part {
  readonly name: string;
  readonly minutes: number;
  readonly nonSpinning: boolean;
  readonly power: number;
}

/** For how long it has been off before an interval of the day-ahead schedule, at most. */
export function hoursOffAhead({ energy, day }: Evidence, { plant, standings }: Running, t: number): number {
  const last = day.times.findLastIndex((_, s) => s < t && energy['day-ahead'].at(s, plant.place) > SLACK);
  if (last >= 0) return (t - last - 1) * day.hours;
  const [{ on, hours }] = standings;
  return t * day.hours + (on ? 0 : on === undefined ? Infinity : hours);
}

/** Why it cannot hold these products by a start, after so many hours off. Undefined if it can. */
export function whyNoStandby(
  evidence: Evidence,
  { plant, limits }: Running,
  stage: Stage,
  t: number,
  hoursOff: number,
  all: readonly Part[],
): string | undefined {
  const { minUpHours, minDownHours, fastStart = Math.max(minUpHours, minDownHours) <= 1 } = plant.config;
  const parts = all.filter(({ power }) => power > SLACK);
  const spinning = parts.find(({ nonSpinning }) => !nonSpinning);
  const available = runnable(evidence, plant, stage, t);
  if (spinning) return `${spinning.name} must be spinning`;
  if (!limits.switched || !fastStart) return 'real time cannot start it';
  if (available === undefined) return 'it cannot run';
  if (hoursOff < Math.max(minDownHours, evidence.day.hours) - 1e-6) return say`it has rested only ${hoursOff} hours`;
  const first = reachAfter(limits, 0, false);
  for (const { minutes } of parts) {
    const steps = minutes / 60 / evidence.day.hours;
    const ramped =
      steps > 1
        ? first + limits.rampUp * (steps - 1)
        : Math.min(first, Math.max(limits.minimum, limits.rampUp * steps));
    const due = parts.reduce((total, part) => total + (part.minutes <= minutes ? part.power : 0), 0);
    const reach = Math.min(ramped, available);
    if (exceeds(due, reach)) return say`a start gives ${reach} MW within ${minutes} minutes`;
  }
  return undefined;
}
