// What a plant would do if it could sell all that it liked at given prices. Ramps count only into and out of a run, so
// it can never earn more than this.
import { area, mostAt, topOf } from '../../../market/curve.js';
import { startCostAfter, type Standing, type Switching } from '../../../market/limits.js';
import { clamp } from '../../../math/statistics.js';
import { after, availableIn, minimumIn, rampsOf, rangeOf, runs } from '../../physics/range.js';
import type { Period, Plant } from '../../physics/resource.js';

/** By period: of energy, and of the one reserve product. They are prices, or MW. */
export interface ByProduct {
  readonly energy: Float64Array;
  readonly reserve: Float64Array;
}

/**
 * The most that a plant which is on can earn in an hour, before its no-load cost, with at most `cap` MW of energy and
 * `ceiling` MW with its reserve. What it sells is added to `sold`.
 */
export function bestHour(
  plant: Plant,
  period: Period,
  t: number,
  prices: ByProduct,
  cap: number,
  ceiling: number,
  sold?: ByProduct,
): number {
  const [order, offer] = [period.curves[plant.agent], period.offers?.[0][plant.agent]];
  const [price, least] = [prices.energy[t], Math.min(cap, minimumIn(period, plant))];
  const margin = offer?.length ? prices.reserve[t] - offer[0] : -1;
  const most = margin >= 0 ? topOf(offer!) : 0;
  let power = clamp(mostAt(order, price), least, cap);
  if (margin > 0) power = clamp(ceiling - most, clamp(mostAt(order, price - margin), least, cap), power);
  const held = clamp(ceiling - power, 0, most);
  if (sold) {
    sold.energy[t] += power;
    sold.reserve[t] += held;
  }
  return price * power - area(order, 0, power) + margin * held;
}

/** The periods for which it must stay on from the beginning. */
function dutyOf(plant: Plant, from: Standing, periods: readonly Period[]): number {
  let [t, standing] = [0, from];
  for (; t < periods.length && runs(plant, standing, periods[t], () => false); t++)
    standing = after(plant, standing, periods[t], true, rangeOf(plant, standing, periods[t])[0]);
  return t;
}

/** The MW at most in each period after `first`, as far as that is below the `top`. */
function ladder(first: number, ramp: number, top: number, periods: number): number[] {
  const caps: number[] = [];
  for (let cap = first; cap < top && caps.length < periods; cap += ramp) caps.push(cap);
  return caps;
}

/** Gives the most that it can earn. It marks the periods in which it is `on` then, and adds what it sells to `sold`. */
export type SelfScheduler = (prices: ByProduct, on: Uint8Array, sold: ByProduct) => number;

/** For a plant whose state is known and whose available power never changes. `span` is that of the reserve. */
export function selfScheduler(
  plant: Plant,
  switching: Switching,
  from: Standing,
  periods: readonly Period[],
  span: number,
): SelfScheduler {
  const [count, top, { hours }] = [periods.length, availableIn(periods[0], plant), periods[0]];
  const { minUp, minDown, noLoadCost, stopLimit } = switching;
  const { up, down, start, stop } = rampsOf(plant.limits);
  const [rising, falling] = [ladder(start, up, top, minUp), ladder(stop, down, top, minUp)];
  const opening = from.on && from.output !== undefined ? ladder(from.output + up, up, top, count) : [];
  const [duty, rested] = [dutyOf(plant, from, periods), from.intervals ?? Infinity];
  const restart = periods.map((_, off) => startCostAfter(switching, off) / hours);
  const firstStart = periods.map((_, t) =>
    from.on || rested + t < minDown ? Infinity : startCostAfter(switching, rested + t) / hours,
  );
  // By period: the margins before it; what a start or a stop in it takes from them; the best gain up to such an event.
  const [summed, startLoss, stopLoss, started, stopped] = Array.from({ length: 5 }, () => new Float64Array(count + 1));
  const [lastStop, lastStart] = [new Int32Array(count + 1), new Int32Array(count + 1)];
  const startCeiling = (i: number): number => (i === 0 && span <= 1 ? Math.min(start, top) : top);
  const stopCeiling = (i: number): number => (i === 0 && stopLimit !== undefined ? Math.min(stop, top) : top);

  return (prices, on, sold) => {
    const hour = (t: number, cap = top, ceiling = top, into?: ByProduct): number =>
      bestHour(plant, periods[t], t, prices, cap, ceiling, into) - noLoadCost;
    for (let t = 0; t < count; t++) summed[t + 1] = summed[t] + hour(t);
    const loss = (t: number, cap: number, ceiling: number): number =>
      t < 0 || t >= count ? 0 : summed[t + 1] - summed[t] - hour(t, cap, ceiling);
    for (let t = 0; t < count; t++) {
      startLoss[t] = stopLoss[t] = 0;
      for (let i = 0; i < rising.length; i++) startLoss[t] += loss(t + i, rising[i], startCeiling(i));
      for (let i = 0; i < falling.length; i++) stopLoss[t] += loss(t - 1 - i, falling[i], stopCeiling(i));
    }

    for (let t = 0, openingLoss = 0; t <= count; t++) {
      if (t > 0 && t <= opening.length) openingLoss += loss(t - 1, opening[t - 1], top);
      // Where the ways up and down overlap, only the greater loss is sure.
      const lost = (first: number, apart: boolean): number =>
        apart ? first + stopLoss[t] : Math.max(first, stopLoss[t]);
      stopped[t] =
        from.on && t >= duty ? summed[t] - lost(openingLoss, t >= opening.length + falling.length) : -Infinity;
      lastStart[t] = -1;
      for (let a = t === count ? t - 1 : t - minUp; a >= 0; a--) {
        const gain = started[a] + summed[t] - summed[a] - lost(startLoss[a], t - a >= rising.length + falling.length);
        if (gain > stopped[t]) [stopped[t], lastStart[t]] = [gain, a];
      }
      if (t === count) break;
      [started[t], lastStop[t]] = [-firstStart[t], -1];
      for (let b = t - minDown; b >= 0; b--) {
        const gain = stopped[b] - restart[t - b];
        if (gain > started[t]) [started[t], lastStop[t]] = [gain, b];
      }
    }

    const gain = Math.max(from.on ? -Infinity : 0, ...stopped);
    on.fill(0);
    for (let end = stopped.indexOf(gain); end >= 0;) {
      const first = lastStart[end];
      for (let t = Math.max(0, first); t < end; t++) {
        const [since, left] = [t - Math.max(0, first), end < count ? end - 1 - t : count];
        const cap = Math.min((first < 0 ? opening : rising)[since] ?? top, falling[left] ?? top);
        hour(t, cap, Math.min(first < 0 ? top : startCeiling(since), stopCeiling(left)), sold);
        on[t] = 1;
      }
      end = first < 0 ? -1 : lastStop[first];
    }
    return gain;
  };
}
