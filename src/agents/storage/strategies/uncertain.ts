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

/** The mean worth in each cell of charge, one state after another. */
export type Worths = Float64Array;

function putInCells({ room }: Machine, worth: Worth, worths: Worths, state: number): void {
  const first = state * CELLS;
  let at = 0;
  for (let i = 0; i < worth.length; i += 2) {
    const end = Math.min(CELLS, at + (worth[i] * CELLS) / room);
    for (let cell = Math.floor(at); cell < end; cell++)
      worths[first + cell] += worth[i + 1] * (Math.min(end, cell + 1) - Math.max(at, cell));
    at = end;
  }
}

/** Most of a store's time goes here. Four cells at once keep their sums in registers. */
function putMean(next: Worths, chances: readonly number[], worths: Worths, state: number): void {
  for (let cell = 0, place = state * CELLS; cell < CELLS; cell += 4, place += 4) {
    let a = 0;
    let b = 0;
    let c = 0;
    let d = 0;
    for (let to = 0, at = cell; to < chances.length; to++, at += CELLS) {
      const chance = chances[to];
      a += chance * next[at];
      b += chance * next[at + 1];
      c += chance * next[at + 2];
      d += chance * next[at + 3];
    }
    worths[place] = a;
    worths[place + 1] = b;
    worths[place + 2] = c;
    worths[place + 3] = d;
  }
}

/** What to expect of the worth at the end of each interval, once its state is known. */
export function worthsByInterval(machine: Machine, prospects: readonly Prospect[], last: Worth): Worths[] {
  const states = prospects[0].prices.length;
  const size = states * CELLS;
  const whole = new Float64Array(prospects.length * size);
  const all = prospects.map((_, t) => whole.subarray(t * size, (t + 1) * size));
  const list = new Array<number>(2 * CELLS).fill(machine.room / CELLS);
  const before = new Float64Array(size);
  for (let state = 0; state < states; state++) putInCells(machine, last, all.at(-1)!, state);
  for (let t = prospects.length - 1; t > 0; t--) {
    const { earnings, chances } = prospects[t];
    const after = all[t];
    before.fill(0);
    for (let state = 0; state < states; state++) {
      for (let cell = 0; cell < CELLS; cell++) list[2 * cell + 1] = after[state * CELLS + cell];
      putInCells(machine, stepBack(machine, list, earnings[state]), before, state);
    }
    for (let state = 0; state < states; state++) putMean(before, chances[state], all[t - 1], state);
  }
  return all;
}

function meanBetween({ room }: Machine, worths: Worths, state: number, low: number, high: number): number {
  const from = (low * CELLS) / room;
  const to = Math.min(CELLS, (high * CELLS) / room);
  let total = 0;
  for (let cell = Math.floor(from); cell < to; cell++)
    total += worths[state * CELLS + cell] * (Math.min(to, cell + 1) - Math.max(from, cell));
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
      const breakEvens = prices.map((_, state) => {
        const worth = meanBetween(machine, worths, state, Math.max(0, level + low), level + high);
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
