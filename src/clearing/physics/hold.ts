// An order as the auction sees it, once its resource's limits are written into it.
import { confine, cut, mapPrices, type Curve, type PriceLimits } from '../../market/curve.js';
import type { Standing } from '../../market/limits.js';
import { clamp } from '../../math/statistics.js';
import { rangeOf, type Range } from './range.js';
import { rangeBeside } from './reserve.js';
import { lastingOf } from './load-reserve.js';
import { isLoad, isStore, type Direction, type Holding, type Load, type Period, type Resource } from './resource.js';
import { powerLeaving } from './store-reserve.js';

/** A store bids at least this far under the cap, so that it never charges while load is shed. */
const BEHIND_LOAD = 0.01;

function behindLoad(order: Curve, { priceCap }: PriceLimits, upTo = 0): Curve {
  const most = priceCap - BEHIND_LOAD;
  if (!(order[1] < upTo && order[order.length - 2] > most)) return order;
  return [...mapPrices(cut(order, -Infinity, upTo), (price) => Math.min(price, most)), ...cut(order, upTo, Infinity)];
}

/** A load that holds reserve gives up all that it can before any other load is shed. */
export function givingWay(
  load: Load,
  order: Curve,
  period: Period,
  holdings: readonly Holding[],
  rules: PriceLimits,
): Curve {
  return behindLoad(order, rules, Math.max(...lastingOf(load, period, holdings).map(({ ceiling }) => ceiling)));
}

/** The power beyond which reserve of some worth is used up. */
interface Bound {
  readonly direction: Direction;
  readonly worth: number;
  readonly power: number;
}

/** The most valuable first. A store must also leave enough for its later reserve. */
function boundsOf(resource: Resource, standing: Standing, period: Period, holdings: readonly Holding[]): Bound[] {
  const bounds = holdings.map(({ product: { direction }, worth }, i) => {
    const [least, most] = rangeBeside(resource, standing, period, holdings.slice(0, i + 1));
    return { direction, worth, power: direction === 'up' ? most : least };
  });
  if (!isStore(resource)) return bounds;
  for (const { direction, energy, worth } of period.margins?.get(resource.agent) ?? [])
    bounds.push({ direction, worth, power: powerLeaving(resource.limits, standing, period, direction, energy) });
  return bounds.sort((a, b) => b.worth - a.worth);
}

/** Reserve is the last resort before load is shed or output spilled: the MW that would use it up cost its worth more. */
function withReserve(
  resource: Resource,
  standing: Standing,
  period: Period,
  holdings: readonly Holding[],
  { priceFloor, priceCap }: PriceLimits,
): Curve {
  const order = period.curves[resource.agent];
  function moved(from: number, to: number, by: number): Curve {
    // At the cap itself, a dear plant's reserve would tie with load that is shed.
    const most = (price: number): number => (by < priceCap ? clamp(price, priceCap - BEHIND_LOAD, priceCap) : priceCap);
    return mapPrices(cut(order, from, to), (price) => clamp(price + by, Math.min(price, priceFloor), most(price)));
  }
  let [low, high] = rangeOf(resource, standing, period);
  const [below, above]: Curve[][] = [[], []];
  for (const { direction, worth, power } of boundsOf(resource, standing, period, holdings)) {
    if (direction === 'up') above.unshift(moved(Math.max(low, power), high, worth));
    else below.push(moved(low, Math.min(power, high), -worth));
    if (direction === 'up') high = clamp(power, low, high);
    else low = clamp(power, low, high);
  }
  return [...below, cut(order, low, high), ...above].flat();
}

/** The order of a resource that is on, kept within a range. */
export function hold(
  resource: Resource,
  standing: Standing,
  period: Period,
  [low, high]: Range,
  holdings: readonly Holding[] | undefined,
  rules: PriceLimits,
): Curve {
  let order = period.curves[resource.agent];
  if (holdings?.length || period.margins?.get(resource.agent)?.length)
    order = withReserve(resource, standing, period, holdings ?? [], rules);
  if (isStore(resource)) order = behindLoad(order, rules);
  else if (holdings?.length && isLoad(resource)) order = givingWay(resource, order, period, holdings, rules);
  return confine(order, low, high, rules);
}
