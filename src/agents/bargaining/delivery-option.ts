import { z } from 'zod';
import type { Day } from '../../market/calendar.js';
import type { Contract, Terms } from '../../market/contracts.js';
import type { Mail } from '../../market/messages.js';
import { pricingOf, type MarketRules } from '../../market/rules.js';
import { mean, sum } from '../../math/statistics.js';
import { bestExercise, hourly, type Rights } from '../../theory/option-bargaining/option.js';
import { intervalOf } from '../flexible-load/clock.js';
import { expectedPrices, meanPrice, type PastPath } from '../forecasting/price-paths.js';

// In a run, an option's window is in hours since the day's start. It is exercised hour by hour at a steady power,
// whatever the step, so its MWh in an hour are also its MW.

/** The name of the strategy on both sides, by which they find each other. */
export const BARGAIN = 'bargain';

/** A delivery is offered at any price, which would give it away where sellers are paid as they bid. */
export function allowsDelivery(rules: MarketRules): boolean {
  return pricingOf(rules, 'real-time', 'energy') === 'uniform';
}

/** How many published days each side values an option on. */
export const valuationDays = z.int().min(1).max(14).default(7).describe('The past days on which it values an option');

const range = z.tuple([z.number().min(0), z.number().min(0)]).refine(([least, most]) => least <= most && most > 0);
const window = z
  .tuple([z.number().min(0), z.number()])
  .refine(([from, to]) => from < to && Number.isInteger(to - from));
const prices = z.array(z.number().nullable());
const published = z.array(z.object({ clock: z.array(z.number()), dayAhead: prices, realTime: prices }));

/** The bodies of the letters, by topic. Terms and gains are all that either side learns of the other. */
export const letters = {
  /** From an ALCE: the largest option that it wants and, on a network, the prices published at its node. */
  request: z.object({ window, perHour: range, total: range, strike: z.number(), published: published.optional() }),
  /** From an AEV: the MWh that it can honour, and its gain from that before any premium. */
  offer: z.object({ quantity: z.number().positive(), gain: z.number() }),
};

export function termsOf(rights: Rights, day: Day): Pick<Terms, 'product' | 'window' | 'power' | 'energy' | 'strike'> {
  const { window, perHour, total, strike } = rights;
  const [from, to] = window.map((hour) => intervalOf(day, hour));
  return { product: 'energy', window: [from, to], power: perHour, energy: total[1], strike };
}

/** The stopping rule: the MWh in each hour of the window, if those after the `decided` ones go as is now expected. */
function plannedHours(rights: Rights, day: Day, decided: readonly number[], expected: readonly number[]): number[] {
  const prices = hourly(rights.window, (hour) => meanPrice(expected, day, hour, hour + 1));
  return [...decided, ...bestExercise(rights, prices.slice(decided.length), sum(decided))];
}

/** MWh in the hours of a window, as MW in each of the day's intervals. */
export function byInterval({ window }: Rights, day: Day, amounts: readonly number[]): number[] {
  return day.times.map((_, i) => amounts[Math.floor(i * day.hours - window[0] + 1e-9)] ?? 0);
}

export function addPowers(day: Day, lists: readonly (readonly number[])[]): number[] {
  return day.times.map((_, i) => sum(lists.map((powers) => powers[i])));
}

/** The MW that the stopping rule would take in each interval of a day, seeing its prices only as they come. */
export function exerciseOn(path: PastPath, rights: Rights, day: Day): number[] {
  const decided: number[] = [];
  for (const hour of hourly(rights.window, (start) => start)) {
    const expected = expectedPrices(path, intervalOf(day, hour));
    decided.push(plannedHours(rights, day, decided, expected)[decided.length]);
  }
  return byInterval(rights, day, decided);
}

/** The holder's mean saving before any premium, had it held the option on some past days. */
export function holdersGain(paths: readonly PastPath[], rights: Rights, day: Day): number {
  const saving = (path: PastPath): number =>
    day.hours * sum(exerciseOn(path, rights, day).map((power, i) => power * (path.realTime[i] - rights.strike)));
  return mean(paths.map(saving));
}

/** A signed option, and what has been taken under it. It lasts a day. */
export class HeldOption {
  private readonly taken: number[] = [];

  constructor(
    readonly contract: Contract,
    readonly rights: Rights,
    private readonly day: Day,
  ) {}

  note(mail: Mail): void {
    if (mail.type === 'exercised' && mail.contract.id === this.contract.id)
      this.taken[this.hoursBegun(mail.interval + 1) - 1] = mail.power;
  }

  /** MW in each of the day's intervals: as decided for the hours that began before `interval`, and then as expected. */
  outlook(interval: number, expected: readonly number[]): number[] {
    const { rights, day } = this;
    const decided = Array.from({ length: this.hoursBegun(interval) }, (_, hour) => this.taken[hour] ?? 0);
    return byInterval(rights, day, plannedHours(rights, day, decided, expected));
  }

  private hoursBegun(interval: number): number {
    const [from, to] = this.contract.window;
    return Math.max(0, Math.ceil((Math.min(interval, to) - from) * this.day.hours - 1e-9));
  }
}
