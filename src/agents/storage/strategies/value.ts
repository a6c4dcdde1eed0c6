// The worth of stored energy, by dynamic programming: a step back merges an interval's chances to trade into it.
import type { Curve } from '../../../market/curve.js';
import type { StorageConfig } from '../schema.js';

/** From the least charge upward, as [MWh, worth of each, MWh, worth, ...]. The worth never rises. */
export type Worth = readonly number[];

/** In one interval, the MW sold at a net `power` earns `price − slope × power`. */
export interface Earnings {
  readonly price: number;
  readonly slope: number;
}

/** A store in units of one interval. */
export interface Machine {
  readonly config: StorageConfig;
  readonly hours: number;
  /** MWh: the least charge, the room above it, and what can go in and come out in one interval. */
  readonly least: number;
  readonly room: number;
  readonly up: number;
  readonly down: number;
}

/** Earnings that fall with power are taken in this many steps on each side. */
const STEPS = 8;

export function machineOf(config: StorageConfig, hours: number): Machine {
  const { energy, minSoc, maxSoc, power, chargePower = power, chargeEfficiency, dischargeEfficiency } = config;
  const [up, down] = [chargePower * hours * chargeEfficiency, (power * hours) / dischargeEfficiency];
  return { config, hours, least: energy * minSoc, room: energy * (maxSoc - minSoc), up, down };
}

/** An interval's chances to buy and then to sell, each as what it makes a stored MWh worth. */
function chancesIn({ config, up, down }: Machine, { price, slope }: Earnings): number[] {
  const { power, chargePower = power, chargeEfficiency, dischargeEfficiency, cycleCost } = config;
  const steps = slope > 0 ? STEPS : 1;
  const chances: number[] = [];
  for (let i = -steps; i < steps; i++) {
    const earned = price - (slope * (i < 0 ? chargePower : power) * (i + 0.5)) / steps;
    let size = (i < 0 ? up : down) / steps;
    let worth = i < 0 ? earned / chargeEfficiency : (earned - cycleCost) * dischargeEfficiency;
    if (size === 0) continue;
    // At a negative price losses would pay, but it cannot charge and discharge at once.
    while (chances.length > 0 && chances[chances.length - 1] < worth) {
      const [earlier, earlierSize] = [chances.pop()!, chances.pop()!];
      worth = (worth * size + earlier * earlierSize) / (size += earlierSize);
    }
    chances.push(size, worth);
  }
  return chances;
}

/** The worth before an interval, given that after it. */
export function stepBack(machine: Machine, later: Worth, earnings: Earnings): Worth {
  const chances = chancesIn(machine, earnings);
  const worth: number[] = [];
  let at = -machine.up;
  for (let i = 0, j = 0; at < machine.room && (i < later.length || j < chances.length);) {
    const own = j === chances.length || (i < later.length && later[i + 1] >= chances[j + 1]);
    const size = own ? later[i] : chances[j];
    const each = own ? later[(i += 2) - 1] : chances[(j += 2) - 1];
    const kept = Math.min(at + size, machine.room) - Math.max(at, 0);
    if (kept > 0 && worth[worth.length - 1] === each) worth[worth.length - 2] += kept;
    else if (kept > 0) worth.push(kept, each);
    at += size;
  }
  return worth;
}

/** The worth at the end of each interval. By default, what is left after the last is worth the mean price. */
export function worthByInterval(machine: Machine, earnings: readonly Earnings[], last?: Worth): Worth[] {
  const worths = new Array<Worth>(earnings.length);
  let later = last ?? [machine.room, earnings.reduce((total, { price }) => total + price, 0) / earnings.length];
  for (let i = earnings.length - 1; i >= 0; i--) {
    worths[i] = later;
    if (i > 0) later = stepBack(machine, later, earnings[i]);
  }
  return worths;
}

/** The price at which a store that holds `stored` MWh is indifferent to each MW that it can trade. */
export function breakEven({ config, hours, least, up, down }: Machine, worth: Worth, stored: number): Curve {
  const { chargeEfficiency, dischargeEfficiency, cycleCost } = config;
  const level = stored - least;
  const curve: number[] = [];
  const add = (price: number, from: number, to: number): void => {
    // Where stored energy is a burden, the price to sell could fall below the price to buy.
    const rising = Math.max(price, curve.at(-2) ?? -Infinity);
    if (to - from > 1e-12) curve.push(rising, curve.at(-1) ?? from, rising, to);
  };
  let end = worth.reduce((total, size, i) => (i % 2 ? total : total + size), 0);
  for (let i = worth.length - 2; i >= 0; end -= worth[i], i -= 2) {
    const [top, foot] = [Math.min(end - level, up), Math.max(end - worth[i] - level, -down)];
    if (top > 0)
      add(
        worth[i + 1] * chargeEfficiency,
        -top / chargeEfficiency / hours,
        0 - Math.max(0, foot) / chargeEfficiency / hours,
      );
    if (foot < 0)
      add(
        worth[i + 1] / dischargeEfficiency + cycleCost,
        (Math.max(0, -top) * dischargeEfficiency) / hours,
        (-foot * dischargeEfficiency) / hours,
      );
  }
  return curve;
}

/** The net power that earns most against a break-even curve. Where several do, it is the nearest to 0. */
export function bestPower(curve: Curve, { price, slope }: Earnings): number {
  let [least, most] = [curve[1] ?? 0, curve[1] ?? 0];
  for (let i = 0; i < curve.length; i += 4) {
    const margin = price - curve[i];
    const tolerance = 1e-9 * (1 + Math.abs(price));
    const reach = (gain: number): number => (slope > 0 ? gain / slope : gain > 0 ? Infinity : -Infinity);
    const [from, to] = [curve[i + 1], curve[i + 3]];
    if (reach(margin - tolerance) > from) least = Math.min(to, reach(margin - tolerance));
    if (reach(margin + tolerance) > from) most = Math.min(to, reach(margin + tolerance));
  }
  return Math.max(least, Math.min(0, most));
}
