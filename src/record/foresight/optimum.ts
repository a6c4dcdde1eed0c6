// The most that a store can earn at known prices, which it does not move. It cannot charge and discharge at once, which
// at negative prices takes integers in a program, and minutes. Dynamic programming on straight pieces is exact and quick.
import type { StorageConfig } from '../../agents/storage/schema.js';
import { clamp } from '../../math/statistics.js';

export interface Stretch {
  /** By interval; NaN where there is no price, and so no trade. */
  readonly prices: readonly number[];
  readonly hours: number;
  /** MWh held at the start. */
  readonly stored: number;
  /** Of each MWh more at the end. Without it the store must end with at least what it had, and more is worth nothing. */
  readonly worth?: number;
}

/** Later profit against the charge, which runs from 0 to 1: `value` at `from`, and straight from there to `to`. */
interface Piece {
  readonly from: number;
  to: number;
  readonly value: number;
  readonly slope: number;
}

const TINY = 1e-11;

const valueAt = ({ from, value, slope }: Piece, charge: number): number => value + slope * (charge - from);

/** The highest of some overlapping pieces at each charge, in order. */
function highest(pieces: Piece[]): Piece[] {
  const top: Piece[] = [];
  function add(piece: Piece, from: number, to: number): void {
    if (top.at(-1)?.slope === piece.slope) top.at(-1)!.to = to;
    else if (to > from) top.push({ from, to, value: valueAt(piece, from), slope: piece.slope });
  }
  pieces.sort((a, b) => a.from - b.from);
  let open: Piece[] = [];
  for (let at = 0, next = 0; at < 1 - TINY;) {
    while (next < pieces.length && pieces[next].from <= at + TINY) open.push(pieces[next++]);
    open = open.filter(({ to }) => to > at + TINY);
    const end = open.reduce((least, { to }) => Math.min(least, to), Math.min(1, pieces[next]?.from ?? 1));
    let best: Piece | undefined = open.reduce((a, b) => (valueAt(b, at) > valueAt(a, at) ? b : a));
    while (best) {
      let [until, steeper]: [number, Piece?] = [end];
      for (const other of open) {
        if (other.slope <= best.slope) continue;
        const crossing: number = at + (valueAt(best, at) - valueAt(other, at)) / (other.slope - best.slope);
        if (crossing < until) [until, steeper] = [crossing < at + TINY ? at : crossing, other];
      }
      add(best, at, until);
      [at, best] = [until, steeper];
    }
  }
  return top;
}

/** In one interval the charge can rise by `up` at `cost` for each unit, or fall by `down` for `gain`. */
function stepBack(later: readonly Piece[], up: number, cost: number, down: number, gain: number): Piece[] {
  const choices: Piece[] = [];
  // It charges in full, discharges in full or rests.
  for (const { from, to, value, slope } of later) {
    if (slope >= cost) choices.push({ from: from - up, to: to - up, value: value - cost * up, slope });
    if (slope <= gain) choices.push({ from: from + down, to: to + down, value: value + gain * down, slope });
    if (slope <= cost && slope >= gain) choices.push({ from, to, value, slope });
  }
  // Or it trades as far as a corner, beyond which that no longer pays.
  for (let i = 0; i <= later.length; i++) {
    const [below, above] = [later[i - 1]?.slope ?? Infinity, later[i]?.slope ?? -Infinity];
    const [at, value] = i < later.length ? [later[i].from, later[i].value] : [1, valueAt(later[i - 1], 1)];
    if (below >= cost && cost >= above) choices.push({ from: at - up, to: at, value: value - cost * up, slope: cost });
    if (below >= gain && gain >= above) choices.push({ from: at, to: at + down, value, slope: gain });
  }
  return highest(choices);
}

export function bestProfit(store: StorageConfig, { prices, hours, stored, worth }: Stretch): number {
  const { energy, minSoc, maxSoc, power, chargePower = power, chargeEfficiency, dischargeEfficiency } = store;
  const room = energy * (maxSoc - minSoc);
  if (room === 0) return 0;
  const up = Math.min(1, (chargePower * hours * chargeEfficiency) / room);
  const down = Math.min(1, (power * hours) / dischargeEfficiency / room);
  const start = clamp((stored - energy * minSoc) / room, 0, 1);
  const known = prices.filter(Number.isFinite);
  // No price makes up for this loss on each MWh that is missing at the end.
  const fine = known.reduce((most, price) => Math.max(most, price), 0) / chargeEfficiency + 1;
  const [below, above] = [worth ?? fine, worth ?? 0];
  let later: Piece[] = [
    { from: 0, to: start, value: -below * start, slope: below },
    { from: start, to: 1, value: 0, slope: above },
  ].filter(({ from, to }) => to > from);
  for (const price of known.reverse())
    later = stepBack(later, up, price / chargeEfficiency, down, (price - store.cycleCost) * dischargeEfficiency);
  return room * valueAt(later.findLast(({ from }) => from <= start) ?? later[0], start);
}
