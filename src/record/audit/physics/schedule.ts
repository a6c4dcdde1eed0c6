// A plant's day-ahead awards: its energy and all its reserve must fit its available power and its ramps together.
import { exceeds, say, SLACK } from '../breach.js';
import type { Evidence } from '../evidence/evidence.js';
import { leastAfter, maySpill, reachAfter, runnable } from './plant.js';
import { checkReserveRamp, totalOf, type ReserveProduct } from './reserve.js';
import type { Running } from './running.js';

/** Planned output is not in the tables. It is the position, unless some is spilled or the plant is committed later. */
interface Planned {
  readonly low: number;
  readonly high: number;
}

function checkEnergy(evidence: Evidence, { plant, limits }: Running, t: number, before?: Planned): Planned {
  const breach = (message: string): void => evidence.breach('delivery', plant, t, message);
  const sold = evidence.energy['day-ahead'].at(t, plant.place);
  const available = runnable(evidence, plant, 'day-ahead', t);
  const reach = reachAfter(limits, before?.high);
  const mayBeOff = limits.switched && sold < SLACK;
  const spills = maySpill(evidence, 'day-ahead', t, plant.node);
  const least = mayBeOff ? 0 : leastAfter(limits, available, before?.low);

  if (exceeds(sold, available ?? 0)) breach(say`it sells ${sold} MW a day ahead, but has ${available ?? 0} available`);
  else if (exceeds(sold, reach)) breach(say`it sells ${sold} MW a day ahead, but can reach only ${reach}`);
  else if (exceeds(spills ? Math.min(0, least) : least, sold))
    breach(say`it sells ${sold} MW a day ahead, but cannot run below ${least}, and the price shows no surplus`);
  else if (spills || mayBeOff) return { low: sold, high: Math.max(sold, Math.min(available ?? 0, reach)) };
  return { low: sold, high: sold };
}

export function checkSchedule(evidence: Evidence, running: Running, products: readonly ReserveProduct[]): void {
  const { plant, limits, standings } = running;
  const { output, atMost } = standings[0];
  const financial = evidence.isFinancial(plant);
  let before = output === undefined ? undefined : { low: output, high: atMost ?? output };

  for (let t = 0; t < evidence.day.count; t++) {
    const now = financial ? undefined : checkEnergy(evidence, running, t, before);
    const last = before;
    before = now;
    const held = (product: ReserveProduct): number => product.held.at(t, plant.place);
    const [up, down] = [totalOf(products, 'up', held), totalOf(products, 'down', held)];
    if (up + down < SLACK) continue;

    const breach = (message: string): void => evidence.breach('delivery', plant, t, message);
    const available = runnable(evidence, plant, 'day-ahead', t) ?? 0;
    const low = now ? Math.max(now.low, limits.minimum) : Math.min(0, limits.minimum);
    const room = now ? now.high - limits.minimum : available - low;
    if (up > SLACK && exceeds(low + up, available))
      breach(say`a day ahead it holds ${up} MW of upward reserve above ${low}, but has ${available} available`);
    if (down > SLACK && exceeds(down, room))
      breach(say`a day ahead it holds ${down} MW of downward reserve, but has room for ${Math.max(0, room)}`);
    const moves = now && last && { up: { from: last.high, to: now.low }, down: { from: last.low, to: now.high } };
    checkReserveRamp(evidence, running, t, products, { when: 'a day ahead', power: held, moves });
  }
}
