// A store's reserve shares its power with its energy, and needs the charge, or the room, to last for each product's time.
import { storedAfter, type Standing, type StoreLimits } from '../../market/limits.js';
import { rangeOf, type Range } from './range.js';
import { totalOf, type Direction, type Holding, type Period, type Reserve, type Store } from './resource.js';

/** The MWh of charge, or of room, behind each MW of a product. */
export function backingPerMw(store: StoreLimits, { direction, sustainHours }: Reserve): number {
  return sustainHours * (direction === 'up' ? 1 / store.dischargeEfficiency : store.chargeEfficiency);
}

export function backingOf(store: StoreLimits, holdings: readonly Holding[], direction: Direction): number {
  let energy = 0;
  for (const { product, power } of holdings)
    if (product.direction === direction) energy += power * backingPerMw(store, product);
  return energy;
}

/** The power that leaves just `backing` MWh of charge or, downward, of room at a period's end. */
export function powerLeaving(
  store: StoreLimits,
  { stored }: Standing,
  { hours }: Period,
  direction: Direction,
  backing: number,
): number {
  const taken = stored! - (direction === 'up' ? store.min + backing : store.max - backing);
  return (taken > 0 ? taken * store.dischargeEfficiency : taken / store.chargeEfficiency) / hours;
}

export function storeRangeBeside(
  store: Store,
  standing: Standing,
  period: Period,
  holdings: readonly Holding[],
): Range {
  const { limits } = store;
  const { power, chargePower } = limits.reserve!;
  const [low, high] = rangeOf(store, standing, period);
  const [least, most] = (['down', 'up'] as const).map((direction) =>
    powerLeaving(limits, standing, period, direction, backingOf(limits, holdings, direction)),
  );
  return [
    Math.max(low, least, totalOf(holdings, 'down') - chargePower),
    Math.min(high, most, power - totalOf(holdings, 'up')),
  ];
}

/**
 * A call may come at any moment, so the backing must be there at both ends of the period. A financial position says
 * nothing of the charge, and so holds none.
 */
export function storeRoomFor(
  store: Store,
  standing: Standing,
  period: Period,
  product: Reserve,
  others: readonly Holding[],
  output?: number,
): number {
  const { limits, financial } = store;
  if (!limits.reserve || financial) return 0;
  const { power, chargePower, capacity = Infinity } = limits.reserve;
  const { direction } = product;
  const up = direction === 'up';
  let [headroom, energy] = [power + chargePower, limits.max - limits.min];
  if (standing.stored !== undefined) {
    const net = output ?? storeRangeBeside(store, standing, period, others)[up ? 0 : 1];
    const levels = [standing.stored, storedAfter(limits, standing.stored, net, period.hours)];
    headroom = up ? power - net : chargePower + net;
    energy = up ? Math.min(...levels) - limits.min : limits.max - Math.max(...levels);
  }
  const backed = (energy - backingOf(limits, others, direction)) / backingPerMw(limits, product);
  return Math.max(0, Math.min(Math.min(headroom, capacity) - totalOf(others, direction), backed));
}
