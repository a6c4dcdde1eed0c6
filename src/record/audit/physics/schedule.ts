// A plant's day-ahead awards: its energy and all its reserve must fit its available power and its ramps together.
import { exceeds, say, SLACK } from '../breach.js';
import type { Evidence } from '../evidence/evidence.js';
import { leastAfter, limitsAt, maySpill, reachAfter, runnable } from './plant.js';
import { checkReserveRamp, totalOf, type ReserveProduct } from './reserve.js';
import { hoursOffAhead, whyNoStandby } from '../reserve/standby.js';
import type { Running } from './running.js';

/** Planned output is not in the tables. It is the position, unless some is spilled or the plant is committed later. */
interface Planned {
  readonly low: number;
  readonly high: number;
  /** Undefined where the position does not show it. */
  readonly on?: boolean;
}

function checkEnergy(evidence: Evidence, running: Running, t: number, before?: Planned): Planned {
  const { plant } = running;
  const limits = limitsAt(evidence, plant, running.limits, 'day-ahead', t);
  const breach = (message: string): void => evidence.breach('delivery', plant, t, message);
  const sold = evidence.energy['day-ahead'].at(t, plant.place);
  const available = runnable(evidence, plant, 'day-ahead', t);
  const reach = reachAfter(limits, before?.high, before?.on);
  const mayBeOff = limits.switched && sold < SLACK;
  const spills = maySpill(evidence, 'day-ahead', t, plant.node);
  const least = mayBeOff ? 0 : leastAfter(limits, available, before?.low);

  if (exceeds(sold, available ?? 0)) breach(say`it sells ${sold} MW a day ahead, but has ${available ?? 0} available`);
  else if (exceeds(sold, reach)) breach(say`it sells ${sold} MW a day ahead, but can reach only ${reach}`);
  else if (exceeds(spills ? Math.min(0, least) : least, sold))
    breach(say`it sells ${sold} MW a day ahead, but cannot run below ${least}, and the price shows no surplus`);
  else if (mayBeOff && !spills && limits.minimum > SLACK && limits.startLimit !== undefined)
    return { low: sold, high: sold, on: false };
  else if (spills || mayBeOff) return { low: sold, high: Math.max(sold, Math.min(available ?? 0, reach)) };
  return { low: sold, high: sold, on: true };
}

/** Before a stop that the schedule shows, energy and upward reserve fit the plant's own limit. */
function checkStop(evidence: Evidence, { plant, limits }: Running, t: number, up: number): void {
  const { stopLimit, minimum } = limits;
  if (stopLimit === undefined || minimum < SLACK || t + 1 === evidence.day.count) return;
  const [sold, next] = [t, t + 1].map((at) => evidence.energy['day-ahead'].at(at, plant.place));
  if (next >= SLACK || !exceeds(sold + up, stopLimit)) return;
  if (!runnable(evidence, plant, 'day-ahead', t + 1) || maySpill(evidence, 'day-ahead', t + 1, plant.node)) return;
  const message = say`a day ahead it stops from ${sold} MW and ${up} of reserve, but can stop only from ${stopLimit}`;
  evidence.breach('delivery', plant, t, message);
}

export function checkSchedule(evidence: Evidence, running: Running, products: readonly ReserveProduct[]): void {
  const { plant, standings } = running;
  const { output, atMost, on } = standings[0];
  const financial = evidence.isFinancial(plant);
  let before: Planned | undefined = output === undefined ? undefined : { low: output, high: atMost ?? output, on };

  for (let t = 0; t < evidence.day.count; t++) {
    const now: Planned | undefined = financial ? undefined : checkEnergy(evidence, running, t, before);
    const last = before;
    before = now;
    const held = (product: ReserveProduct): number => product.held.at(t, plant.place);
    const [up, down] = [totalOf(products, 'up', held), totalOf(products, 'down', held)];
    if (!financial) checkStop(evidence, running, t, up);
    if (up + down < SLACK) continue;

    const limits = limitsAt(evidence, plant, running.limits, 'day-ahead', t);
    const breach = (message: string): void => evidence.breach('delivery', plant, t, message);
    if (now && limits.switched && now.low < SLACK) {
      const parts = products.map((product) => ({ ...product, power: held(product) }));
      const why = whyNoStandby(evidence, running, 'day-ahead', t, hoursOffAhead(evidence, running, t), parts);
      if (!why) continue;
      if (limits.minimum > SLACK && !maySpill(evidence, 'day-ahead', t, plant.node)) {
        breach(say`a day ahead it holds ${up + down} MW of reserve while it is off, but ${why}`);
        continue;
      }
    }
    const available = runnable(evidence, plant, 'day-ahead', t) ?? 0;
    const low = now ? Math.max(now.low, limits.minimum) : Math.min(0, limits.minimum);
    const room = now ? now.high - limits.minimum : available - low;
    if (up > SLACK && exceeds(low + up, available))
      breach(say`a day ahead it holds ${up} MW of upward reserve above ${low}, but has ${available} available`);
    if (down > SLACK && exceeds(down, room))
      breach(say`a day ahead it holds ${down} MW of downward reserve, but has room for ${Math.max(0, room)}`);
    const moves = now &&
      last && { up: { from: last.high, to: now.low, on: last.on }, down: { from: last.low, to: now.high } };
    checkReserveRamp(evidence, running, t, products, { when: 'a day ahead', power: held, moves });
  }
}
