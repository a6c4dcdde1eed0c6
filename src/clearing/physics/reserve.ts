// All of a plant's reserve shares its available power and its ramp with its energy.
import { topOf } from '../../market/curve.js';
import type { PlantLimits, Standing } from '../../market/limits.js';
import { availableIn, isAvailable, minimumIn, rampRange, rampsOf, rangeOf, SLACK, type Range } from './range.js';
import { ceilingBeside, loadRoomFor } from './load-reserve.js';
import { storeRangeBeside, storeRoomFor } from './store-reserve.js';
import {
  isLoad,
  isStore,
  totalOf,
  type Direction,
  type Holding,
  type Period,
  type Plant,
  type Reserve,
  type Resource,
} from './resource.js';

/** Some products that must all be delivered within `span` intervals. */
export interface Tier<Member> {
  readonly members: readonly Member[];
  /** The most MW that the plant can ramp in that time. */
  readonly most: number;
  /** The share of each MW that must come from one interval's ramp. */
  readonly share: number;
}

/** For each product of a direction, those that are at least as quick. */
export function tiersOf<Member extends { readonly product: Reserve }>(
  limits: PlantLimits,
  all: readonly Member[],
  direction: Direction,
): Tier<Member>[] {
  const own = all.filter(({ product }) => product.direction === direction);
  return own.map(({ product: { span } }) => ({
    members: own.filter(({ product }) => product.span <= span),
    most: rampsOf(limits)[direction] * span,
    share: 1 / Math.max(1, span),
  }));
}

/** The MW of one interval's ramp that must be left for the reserve. */
function rampHeld(limits: PlantLimits, holdings: readonly Holding[], direction: Direction): number {
  if (holdings.length === 0) return 0;
  return Math.max(0, ...tiersOf(limits, holdings, direction).map(({ members, share }) => share * totalOf(members)));
}

/** What energy and upward reserve must fit under. A financial position that goes beyond the plant is no energy at all. */
export function ceilingOf(plant: Plant, period: Period): number {
  const available = availableIn(period, plant);
  return plant.financial && topOf(period.curves[plant.agent]) > available ? Infinity : available;
}

/** The most reserve that a plant can hold in one direction, whatever its output. */
export function capacityFor(plant: Plant, period: Period, direction: Direction): number {
  const { reserveCapacity = Infinity } = plant.limits;
  if (!isAvailable(plant, period) || (plant.financial && direction === 'down')) return 0;
  return Math.min(reserveCapacity, availableIn(period, plant) - Math.max(0, minimumIn(period, plant)));
}

/** The energy that leaves a resource able to deliver its holdings. If there is none, `low` is above `high`. */
export function rangeBeside(
  resource: Resource,
  standing: Standing,
  period: Period,
  holdings: readonly Holding[],
): Range {
  const [low, high] = rangeOf(resource, standing, period);
  if (holdings.length === 0) return [low, high];
  if (isStore(resource)) return storeRangeBeside(resource, standing, period, holdings);
  if (isLoad(resource)) return [low, ceilingBeside(resource, period, holdings)];
  const plant = resource as Plant;
  const { limits, financial } = plant;
  const top = ceilingOf(plant, period) - totalOf(holdings, 'up');
  if (financial) return [low, top];
  const [lowest, highest] = rampRange(limits, standing);
  const down = totalOf(holdings, 'down');
  return [
    down > 0 ? Math.max(minimumIn(period, plant) + down, lowest + rampHeld(limits, holdings, 'down')) : low,
    Math.min(top, highest - rampHeld(limits, holdings, 'up')),
  ];
}

/** The MW of a product that a resource which is on can hold beside its other holdings: at an output, or at its best if none is given. */
export function roomFor(
  resource: Resource,
  standing: Standing,
  period: Period,
  product: Reserve,
  others: readonly Holding[],
  output?: number,
): number {
  if (isStore(resource)) return storeRoomFor(resource, standing, period, product, others, output);
  if (isLoad(resource)) return loadRoomFor(resource, period, product, others, output);
  const plant = resource as Plant;
  const { limits, financial } = plant;
  const { direction } = product;
  const up = direction === 'up';
  const power = output ?? rangeOf(plant, standing, period)[up ? 0 : 1];
  const [lowest, highest] = financial ? [-Infinity, Infinity] : rampRange(limits, standing);
  const [headroom, rampLeft] = up
    ? [ceilingOf(plant, period) - power, highest - power]
    : [power - minimumIn(period, plant), power - lowest];
  let room = Math.min(headroom, capacityFor(plant, period, direction)) - totalOf(others, direction);
  const own = { product, power: 0, worth: 0 };
  for (const { members, most, share } of tiersOf(limits, [...others, own], direction)) {
    if (members.includes(own)) room = Math.min(room, Math.min(most, rampLeft / share) - totalOf(members));
  }
  return Math.max(0, room);
}

/** What a plant's `stopLimit` leaves for energy and more upward reserve, in the interval before a planned stop. */
export function roomBeforeStop(plant: Plant, next: Period, holdings: readonly Holding[]): number {
  const limit = plant.limits.switching?.stopLimit;
  return limit === undefined || plant.financial || !isAvailable(plant, next)
    ? Infinity
    : limit - totalOf(holdings, 'up');
}

/** As much of each holding as fits, taken in their order. */
export function fitted(
  holdings: readonly Holding[],
  room: (product: Reserve, others: readonly Holding[]) => number,
): readonly Holding[] {
  const kept: Holding[] = [];
  for (const holding of holdings) {
    const most = room(holding.product, kept);
    if (most >= holding.power - SLACK) kept.push(holding);
    else if (most > SLACK) kept.push({ ...holding, power: most });
  }
  return kept.length === holdings.length && kept.every((holding, i) => holding === holdings[i]) ? holdings : kept;
}

/** The outputs from which a plant that is on can get to `next`, and hold its reserve there. */
export function rangeBefore(plant: Plant, next: Standing, period: Period, holdings: readonly Holding[]): Range {
  const { limits } = plant;
  const { up, down, stop } = rampsOf(limits);
  if (plant.financial || !isAvailable(plant, period)) return [-Infinity, Infinity];
  if (!next.on) return [-Infinity, stop];
  const [rise, fall] = [rampHeld(limits, holdings, 'up'), rampHeld(limits, holdings, 'down')];
  const drops = fall === 0 && next.output! >= availableIn(period, plant) - SLACK;
  return [next.output! + rise - up, drops ? Infinity : next.output! - fall + down];
}
