// One period's auctions, with each resource held to what it can deliver.
import { accepts, cut, leastAt, mostAt, sameCurve, type Curve } from '../../market/curve.js';
import type { Standing } from '../../market/limits.js';
import { clamp } from '../../math/statistics.js';
import { clearNodal, clearOneNode } from '../network/nodal.js';
import { hold } from '../physics/hold.js';
import { after, rangeOf, SLACK, type Range } from '../physics/range.js';
import { fitted, roomBeforeStop, roomFor } from '../physics/reserve.js';
import { hasRamps, isPlant, type Holding, type Period } from '../physics/resource.js';
import { standbyRoom } from '../physics/standby.js';
import { withStandIns } from '../reserve/stand-ins.js';
import { priceAt } from '../session.js';
import { shedIn, TRACE, type Auctioned, type Step, type System } from './problem.js';

const NONE: readonly never[] = [];

/** How the resources go into an auction. One that is off has no range. */
export type Ranges = readonly (Range | undefined)[];

/** Each resource that is on, free within its own limits. */
export function rangesOf(
  { resources }: System,
  period: Period,
  before: readonly Standing[],
  on: readonly boolean[],
): Ranges {
  return resources.map((resource, r) => (on[r] ? rangeOf(resource, before[r], period) : undefined));
}

export function heldOrders(
  { resources, market }: System,
  period: Period,
  before: readonly Standing[],
  ranges: Ranges,
): readonly Curve[] {
  if (resources.length === 0) return period.curves;
  const curves = period.curves.slice();
  resources.forEach((resource, r) => {
    const range = ranges[r];
    curves[resource.agent] = range
      ? hold(resource, before[r], period, range, period.holdings?.[r], market.rules)
      : NONE;
  });
  return curves;
}

function clearOrders({ market, highs }: System, curves: readonly Curve[], last?: Auctioned): Auctioned {
  const { grid, nodeOf, rules } = market;
  if (!grid) return clearOneNode(curves, rules);
  // A congested network is slow to clear, and the same orders clear the same way.
  if (last?.shadowPrices && last.curves.every((curve, agent) => sameCurve(curve, curves[agent]))) return last;
  return { ...clearNodal({ highs: highs!, grid, nodeOf, rules }, curves, last), curves };
}

/** At the cap a load may sell the wind that it needs itself. Other offers at the cap go first, where that sheds less. */
function clearEnergy(system: System, curves: readonly Curve[], last?: Auctioned): Auctioned {
  const cleared = clearOrders(system, curves, last);
  const spare = (agent: number): number => Math.max(0, leastAt(curves[agent], system.market.rules.priceCap));
  const selling = system.loads.filter((agent) => cleared.powers[agent] > spare(agent) + TRACE);
  if (selling.length === 0) return cleared;
  const kept = curves.slice();
  for (const agent of selling) kept[agent] = cut(curves[agent], -Infinity, spare(agent));
  const { powers, volume, flows } = clearOrders(system, kept);
  const other = { ...cleared, powers, volume, flows };
  const fits = curves.every((curve, agent) =>
    accepts(curve, priceAt(cleared, system.market.nodeOf[agent]), powers[agent]),
  );
  return fits && shedIn(system, [other]) < shedIn(system, [cleared]) - TRACE ? other : cleared;
}

/**
 * Equal prices share by the size of the orders, and not by what ramps have left of them. So plants that tie at the margin
 * go in again without their ramps, for as long as that keeps them within their ranges.
 */
function withFairTies(system: System, period: Period, ranges: Ranges, cleared: Auctioned): Auctioned {
  const { resources, market } = system;
  const priceOf = (agent: number): number => priceAt(cleared, market.nodeOf[agent]);
  const isTied = (agent: number): boolean =>
    mostAt(cleared.curves[agent], priceOf(agent)) > leastAt(cleared.curves[agent], priceOf(agent));
  const ties = (agent: number): boolean =>
    isTied(agent) &&
    cleared.curves.some((_, other) => other !== agent && priceOf(other) === priceOf(agent) && isTied(other));
  let loose = [...resources.keys()].filter((r) => ranges[r] && hasRamps(resources[r]) && ties(resources[r].agent));
  while (loose.length > 0) {
    const curves = cleared.curves.slice();
    for (const r of loose) {
      const plant = resources[r];
      curves[plant.agent] = hold(plant, {}, period, rangeOf(plant, {}, period), period.holdings?.[r], market.rules);
    }
    if (loose.every((r) => sameCurve(curves[resources[r].agent], cleared.curves[resources[r].agent]))) break;
    const { powers, volume, flows } = clearEnergy(system, curves);
    const within = loose.filter((r) => {
      const { agent } = resources[r];
      const [held, price] = [cleared.curves[agent], priceOf(agent)];
      return leastAt(held, price) <= powers[agent] && powers[agent] <= mostAt(held, price);
    });
    if (within.length === loose.length) return { ...cleared, powers, volume, flows };
    loose = within;
  }
  return cleared;
}

/** Adds to an auction where it leaves the resources. `outputs` are theirs, with any spill; one that is off has none. */
export function stepOf(
  { resources, market }: System,
  period: Period,
  before: readonly Standing[],
  { prices, volume, powers, curves, flows, shadowPrices }: Auctioned,
  outputs: readonly (number | undefined)[],
): Step {
  const standings = resources.map((resource, r) =>
    after(resource, before[r], period, outputs[r] !== undefined, outputs[r] ?? 0),
  );
  const holdings = period.holdings?.map((held, r) =>
    outputs[r] === undefined
      ? fitted(held, (product, others) => standbyRoom(resources[r], before[r], period, product, others, market.rules))
      : fitted(held, (product, others) => roomFor(resources[r], before[r], period, product, others, outputs[r])),
  );
  return { prices, volume, powers, curves, flows, shadowPrices, standings, holdings };
}

/** Clears a period's energy. What a plant cannot turn down it produces, sold or not. `last` may save the work. */
export function clearStep(
  system: System,
  period: Period,
  before: readonly Standing[],
  ranges: Ranges,
  last?: Auctioned,
): Step {
  const held = clearEnergy(system, heldOrders(system, period, before, ranges), last);
  const cleared = held === last ? held : withFairTies(system, period, ranges, held);
  const outputs = system.resources.map((resource, r) => {
    const [range, sold] = [ranges[r], cleared.powers[resource.agent]];
    return range && (isPlant(resource) ? Math.max(sold, range[0]) : sold);
  });
  return stepOf(system, period, before, cleared, outputs);
}

/** A resource's part of each product's awards. Their worth is not known until the ISO holds them. */
export function holdingsIn({ products }: System, awards: readonly Float64Array[], agent: number): Holding[] {
  return awards.flatMap((powers, k) =>
    powers[agent] > 0 ? { product: products[k], power: powers[agent], worth: 0 } : [],
  );
}

/**
 * Auctions each reserve product over the room that energy has left, and that `planned` leaves for the later ones.
 * `stop` gives the next period for a plant that is to be off in it.
 */
export function buyReserve(
  system: System,
  period: Period,
  before: readonly Standing[],
  step: Step,
  planned: readonly Float64Array[] = [],
  stop?: (resource: number) => Period | undefined,
): Step {
  const { resources, products, market } = system;
  if (!period.offers) return step;
  const awards = products.map((_, k) => planned[k] ?? new Float64Array(market.ids.length));
  const own = period.offers.map((offers) => offers[market.iso]);
  const bids = withStandIns(products, own, planned);
  const reserves = period.offers.map((offers, k): Auctioned => {
    const curves = offers.with(market.iso, bids[k]);
    resources.forEach((resource, r) => {
      const { agent } = resource;
      if (offers[agent].length === 0) return;
      const { on, output } = step.standings[r];
      const others = holdingsIn(system, awards, agent).filter(({ product }) => product !== products[k]);
      let room = on
        ? roomFor(resource, before[r], period, products[k], others, output)
        : standbyRoom(resource, before[r], period, products[k], others, market.rules);
      const next = on && products[k].direction === 'up' && stop?.(r);
      if (next && isPlant(resource)) room = clamp(roomBeforeStop(resource, next, others) - output!, 0, room);
      const award = awards[k][agent];
      curves[agent] = cut(offers[agent], 0, award > room && award < room + SLACK ? award : room);
    });
    const auction = clearOneNode(curves, market.rules);
    awards[k] = auction.powers;
    return bids[k] === own[k] ? auction : { ...auction, quoted: true };
  });
  return { ...step, reserves, holdings: resources.map(({ agent }) => holdingsIn(system, awards, agent)) };
}
