// An order as the auction sees it, once its resource's limits are written into it.
import { confine, cut, mapPrices, type Curve, type PriceLimits } from '../../market/curve.js';
import type { Standing } from '../../market/limits.js';
import { clamp } from '../../math/statistics.js';
import { rangeOf, type Range } from './range.js';
import { rangeBeside } from './reserve.js';
import { isPlant, type Holding, type Period, type Resource } from './resource.js';

/** A store bids at least this far under the cap, so that it never charges while load is shed. */
const BEHIND_LOAD = 0.01;

function behindLoad(order: Curve, { priceCap }: PriceLimits): Curve {
  const most = priceCap - BEHIND_LOAD;
  if (!(order[1] < 0 && order[order.length - 2] > most)) return order;
  return [...mapPrices(cut(order, -Infinity, 0), (price) => Math.min(price, most)), ...cut(order, 0, Infinity)];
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
  holdings.forEach(({ product, worth }, i) => {
    const [least, most] = rangeBeside(resource, standing, period, holdings.slice(0, i + 1));
    if (product.direction === 'up') above.unshift(moved(Math.max(low, most), high, worth));
    else below.push(moved(low, Math.min(least, high), -worth));
    if (product.direction === 'up') high = clamp(most, low, high);
    else low = clamp(least, low, high);
  });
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
  if (!isPlant(resource)) order = behindLoad(order, rules);
  else if (holdings?.length) order = withReserve(resource, standing, period, holdings, rules);
  return confine(order, low, high, rules);
}
