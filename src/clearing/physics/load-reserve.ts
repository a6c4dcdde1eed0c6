// A load's reserve is power that it draws, and could do without for as long as the product must last.
import { bottomOf } from '../../market/curve.js';
import { totalOf, type Holding, type Load, type Period, type Reserve } from './resource.js';

/** Some products that must all last for a given time. */
export interface Lasting<Member> {
  readonly members: readonly Member[];
  /** The net power at which it has given up all that it can for that long. */
  readonly ceiling: number;
  /** The most MW that it can give up for that long. */
  readonly most: number;
}

/** For each product, those that last at least as long. */
export function lastingOf<Member extends { readonly product: Reserve }>(
  { agent }: Load,
  period: Period,
  all: readonly Member[],
): Lasting<Member>[] {
  return all.map(({ product: { name, sustainHours } }) => {
    const { least = 0, most = 0 } = period.flexibility?.get(agent)?.find(({ product }) => product === name) ?? {};
    return { members: all.filter(({ product }) => product.sustainHours >= sustainHours), ceiling: -least, most };
  });
}

/** The highest net power at which it can still deliver its holdings. */
export function ceilingBeside(load: Load, period: Period, holdings: readonly Holding[]): number {
  return Math.min(...lastingOf(load, period, holdings).map(({ members, ceiling }) => ceiling - totalOf(members)));
}

/** A financial position draws nothing, and so holds none. */
export function loadRoomFor(
  load: Load,
  period: Period,
  product: Reserve,
  others: readonly Holding[],
  power = bottomOf(period.curves[load.agent]),
): number {
  if (load.financial || product.direction === 'down') return 0;
  const own = { product, power: 0, worth: 0 };
  let room = (load.limits.reserveCapacity ?? Infinity) - totalOf(others);
  for (const { members, ceiling, most } of lastingOf(load, period, [...others, own]))
    if (members.includes(own)) room = Math.min(room, Math.min(most, ceiling - power) - totalOf(members));
  return Math.max(0, room);
}
