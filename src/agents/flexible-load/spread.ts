// Shares energy out over periods whose prices rise with the load, and finds what each MW is worth in each.
import { clamp, sum } from '../../math/statistics.js';
import type { Step } from './bids.js';

/** Energy that may be taken at any power up to a limit. */
export interface Need {
  /** MWh. */
  readonly energy: number;
  /** By period: the most MW. */
  readonly room: readonly number[];
  /** By period: the MW in the present plan, which `Spread` changes. */
  readonly powers: number[];
}

export interface Periods {
  readonly hours: readonly number[];
  /** The price of a further MW on top of `power` MW. */
  cost(period: number, power: number): number;
  /** The most MW of all needs together. */
  readonly most: number;
}

const ROUNDS = 2;

/**
 * The shares at which a need's room in a period is cut: finely near 0, where a need with much time to spare stays, and
 * coarsely where it is one of many.
 */
function cutsFor(needs: number): number[] {
  const count = clamp(Math.ceil(32 / needs), 2, 16);
  return Array.from({ length: count + 1 }, (_, k) => (k / count) ** 2);
}

/** Each need in turn takes its cheapest slices, given the others. */
export class Spread {
  private readonly load: number[];
  private readonly cuts: readonly number[];

  /** `other` is the MW by period of load that is not to be moved. */
  constructor(
    private readonly needs: readonly Need[],
    private readonly periods: Periods,
    other: readonly number[] = [],
  ) {
    this.cuts = cutsFor(needs.length);
    this.load = periods.hours.map((_, i) => (other[i] ?? 0) + sum(needs.map(({ powers }) => powers[i])));
    for (let round = 0; round < ROUNDS; round++) needs.forEach((need) => this.place(need));
  }

  /** All that the needs could take in a period, each MW at what it would cost in the others. */
  steps(period: number): Step[] {
    return this.needs.flatMap((need) => this.worth(need, period, need.room[period]));
  }

  /** The same, for only the MW that are planned there. */
  planned(period: number): Step[] {
    return this.needs.flatMap((need) => this.worth(need, period, need.powers[period]));
  }

  /** Cheapest first, and of those that cost the same the earliest. */
  private slicesOf({ room, powers }: Need): (Step & { period: number })[] {
    const slices = [];
    for (let period = 0; period < room.length; period++) {
      const others = this.load[period] - powers[period];
      const free = Math.min(room[period], this.periods.most - others);
      if (free <= 0) continue;
      const cuts = this.periods.cost(period, others) === this.periods.cost(period, others + free) ? [0, 1] : this.cuts;
      for (let k = 1; k < cuts.length; k++) {
        const price = this.periods.cost(period, others + (free * (cuts[k - 1] + cuts[k])) / 2);
        slices.push({ period, price, power: free * (cuts[k] - cuts[k - 1]) });
      }
    }
    return slices.sort((a, b) => a.price - b.price);
  }

  private place(need: Need): void {
    const slices = this.slicesOf(need);
    need.powers.forEach((power, period) => (this.load[period] -= power));
    need.powers.fill(0);
    let left = need.energy;
    for (const { period, power } of slices) {
      if (left <= 0) break;
      const taken = Math.min(power, left / this.periods.hours[period]);
      need.powers[period] += taken;
      this.load[period] += taken;
      left -= taken * this.periods.hours[period];
    }
  }

  /** A MW here saves the dearest slice that would otherwise be used. What fits nowhere else is worth any price. */
  private worth(need: Need, period: number, most: number): Step[] {
    if (most <= 0) return [];
    const { hours } = this.periods;
    const steps: Step[] = [];
    let left = need.energy / hours[period];
    for (const slice of this.slicesOf(need)) {
      if (slice.period === period) continue;
      const after = Math.max(0, left - (slice.power * hours[slice.period]) / hours[period]);
      if (after < most) steps.push({ power: Math.min(left, most) - after, price: slice.price });
      if ((left = after) === 0) break;
    }
    return [...steps, { power: Math.min(left, most), price: Infinity }];
  }
}
