import type { Curve } from '../../market/curve.js';
import type { UnitTerms } from '../../market/messages.js';
import { NEGLIGIBLE } from '../../market/rules.js';

/** How a unit stood in the interval before. Either may be unknown at the start of a run. */
export interface Standing {
  readonly on?: boolean;
  readonly output?: number;
}

/** MW per interval. A unit can always start to, and stop from, its minimum output. */
export interface Ramps {
  readonly up: number;
  readonly down: number;
  readonly start: number;
  readonly stop: number;
}

export function rampsOf({ minOutput, ramp }: UnitTerms): Ramps {
  const { up = Infinity, down = Infinity } = ramp ?? {};
  return { up, down, start: Math.max(minOutput, up), stop: Math.max(minOutput, down) };
}

export function initialStanding({ minOutput, ramp, switching }: UnitTerms): Standing {
  const output = ramp?.initial;
  const on = switching?.initial?.on ?? (output === undefined ? undefined : output > NEGLIGIBLE);
  return { on, output: on === false ? 0 : output === undefined ? undefined : Math.max(minOutput, output) };
}

export function topOf(curve: Curve): number {
  return curve.length === 0 ? 0 : curve[curve.length - 1];
}

/** A unit offers all that it has, so an order short of its minimum means an outage. */
export function isAvailable({ minOutput }: UnitTerms, order: Curve): boolean {
  return order.length > 0 && topOf(order) >= minOutput - NEGLIGIBLE;
}

/** The least and most output of a unit that is on. One that has less available drops at once. */
export function outputRange(terms: UnitTerms, order: Curve, { on, output }: Standing): [low: number, high: number] {
  const { up, down, start } = rampsOf(terms);
  let [low, high] = [terms.minOutput, Infinity];
  if (on === false) high = start;
  else if (output !== undefined) [low, high] = [Math.max(low, output - down), output + up];
  return [Math.min(low, topOf(order)), Math.min(high, topOf(order))];
}
