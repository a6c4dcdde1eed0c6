// The worth of stored energy where real-time prices are uncertain: one for each state of the gap, on a grid of charge.
import type { Curve } from '../../../market/curve.js';
import { clamp } from '../../../math/statistics.js';
import { stepBack, type Earnings, type Machine, type Worth } from './value.js';

const CELLS = 48;

/** The most steps on each side of an order. */
const STEPS = 4;

/** One interval, by the state that it may be in. */
export interface Prospect {
  /** The price that the state stands for, and what trading then earns. */
  readonly prices: readonly number[];
  readonly earnings: readonly Earnings[];
  /** By the state of the interval before. */
  readonly chances: readonly (readonly number[])[];
}

/** By state: the mean worth in each cell of charge. */
export type Worths = readonly (readonly number[])[];

function inCells({ room }: Machine, worth: Worth): number[] {
  const cells = new Array<number>(CELLS).fill(0);
  let at = 0;
  for (let i = 0; i < worth.length; i += 2) {
    const end = Math.min(CELLS, at + (worth[i] * CELLS) / room);
    for (let cell = Math.floor(at); cell < end; cell++)
      cells[cell] += worth[i + 1] * (Math.min(end, cell + 1) - Math.max(at, cell));
    at = end;
  }
  return cells;
}

function meanOf(worths: Worths, chances: readonly number[]): number[] {
  const expected = new Array<number>(CELLS);
  for (let cell = 0; cell < CELLS; cell++) {
    let total = 0;
    for (let state = 0; state < chances.length; state++) total += chances[state] * worths[state][cell];
    expected[cell] = total;
  }
  return expected;
}

/** What to expect of the worth at the end of each interval, once its state is known. */
export function worthsByInterval(machine: Machine, prospects: readonly Prospect[], last: Worth): Worths[] {
  const all = new Array<Worths>(prospects.length);
  const list = new Array<number>(2 * CELLS).fill(machine.room / CELLS);
  let later: Worths = prospects[0].prices.map(() => inCells(machine, last));
  for (let t = prospects.length - 1; t >= 0; t--) {
    all[t] = later;
    const before = prospects[t].earnings.map((earnings, state) => {
      for (let cell = 0; cell < CELLS; cell++) list[2 * cell + 1] = all[t][state][cell];
      return inCells(machine, stepBack(machine, list, earnings));
    });
    later = prospects[t].chances.map((chances) => meanOf(before, chances));
  }
  return all;
}

function meanBetween({ room }: Machine, cells: readonly number[], low: number, high: number): number {
  const [from, to] = [(low * CELLS) / room, Math.min(CELLS, (high * CELLS) / room)];
  let total = 0;
  for (let cell = Math.floor(from); cell < to; cell++)
    total += cells[cell] * (Math.min(to, cell + 1) - Math.max(from, cell));
  return total / (to - from);
}

/** The lowest price that is at least the break-even price of the state which it would itself show. */
function crossing(prices: readonly number[], breakEvens: readonly number[]): number {
  const state = prices.findIndex((price, i) => price >= breakEvens[i]);
  if (state <= 0) return breakEvens.at(state)!;
  const [below, above] = [breakEvens[state - 1] - prices[state - 1], prices[state] - breakEvens[state]];
  return prices[state - 1] + ((prices[state] - prices[state - 1]) * below) / (below + above);
}

/** As `breakEven`, where a high price also makes it likely that the next ones are high. */
export function uncertainBreakEven(machine: Machine, { prices }: Prospect, worths: Worths, stored: number): Curve {
  const { config, hours, least, room, up, down } = machine;
  const { chargeEfficiency, dischargeEfficiency, cycleCost } = config;
  const level = clamp(stored - least, 0, room);
  const curve: number[] = [];
  for (const buying of [true, false]) {
    const energy = buying ? Math.min(up, room - level) : Math.min(down, level);
    const steps = energy > 1e-9 * room ? Math.min(STEPS, Math.ceil((energy * CELLS) / room)) : 0;
    for (let i = 0; i < steps; i++) {
      const [high, low] = [i, i + 1].map((step) => (energy * (buying ? steps - step : -step)) / steps);
      const breakEvens = worths.map((cells) => {
        const worth = meanBetween(machine, cells, Math.max(0, level + low), level + high);
        return buying ? worth * chargeEfficiency : worth / dischargeEfficiency + cycleCost;
      });
      const price = Math.max(crossing(prices, breakEvens), curve.at(-2) ?? -Infinity);
      const [from, to] = [high, low].map(
        (change) => 0 - (buying ? change / chargeEfficiency : change * dischargeEfficiency) / hours,
      );
      curve.push(price, from, price, to);
    }
  }
  return curve;
}
