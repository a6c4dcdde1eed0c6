import { clamp } from '../../math/statistics.js';
import { bestPurchase, expected, marginalCost, type Expectation, type Prospect } from './prospect.js';

/** The gap beyond which it pays to exercise: P_s⁻¹(strike / π_s). */
function threshold({ price, wind }: Expectation, strike: number): number {
  return strike >= price ? Infinity : wind.quantile(Math.max(0, strike) / price);
}

/** The MW that the holder of `volume` MW exercises: equation 29. */
export function exercise(state: Expectation, strike: number, gap: number, volume: number): number {
  return clamp(gap - threshold(state, strike), 0, volume);
}

/** The last MW of a holding of options, as both parties need to see it. */
export interface Margin {
  /** The MW that the LSE buys a day ahead beside the holding. */
  readonly dayAhead: number;
  /** The premium at which the LSE wants just this holding. */
  readonly bid: number;
  /** The chance that it adds to what is exercised. */
  readonly chance: number;
  /** The mean MW exercised when it does. The aggregator's cost is its marginal disutility there. */
  readonly call: number;
}

/** Options at one strike, in the hands of an LSE that exercises them as suits it best. */
export class Option {
  private readonly thresholds: readonly number[];

  constructor(
    readonly prospect: Prospect,
    readonly strike: number,
  ) {
    this.thresholds = prospect.states.map((state) => threshold(state, strike));
  }

  /** The MW exercised in each state. */
  reductions(dayAhead: number, volume: number): number[] {
    const gap = this.prospect.load - dayAhead;
    return this.thresholds.map((from) => clamp(gap - from, 0, volume));
  }

  /** What one more MW bought a day ahead is expected to save. */
  saving(gap: number, volume: number): number {
    return this.capped(gap) + this.excess(gap - volume);
  }

  /** As in Theorem 2, or with a `total` as in Theorem 3, where each MW of options replaces one bought a day ahead. */
  margin(volume: number, total?: number): Margin {
    const { prospect } = this;
    if (total === undefined) {
      const dayAhead = bestPurchase(prospect, (gap) => this.saving(gap, volume));
      const rest = prospect.load - dayAhead - volume;
      return { dayAhead, bid: this.excess(rest), chance: this.chance(rest), call: volume };
    }
    const dayAhead = total - volume;
    const gap = prospect.load - dayAhead;
    const chance = this.chance(gap);
    const exercised = expected(prospect, (_, i) => clamp(gap - this.thresholds[i], 0, volume));
    const call = chance > 0 ? Math.min(volume, exercised / chance) : 0;
    return { dayAhead, bid: prospect.dayAheadPrice - this.capped(gap), chance, call };
  }

  /** The mean of the marginal cost, capped at the strike. */
  private capped(gap: number): number {
    const { states } = this.prospect;
    let total = 0;
    for (let i = 0; i < states.length; i++) {
      total += states[i].weight * (gap > this.thresholds[i] ? this.strike : marginalCost(states[i], gap));
    }
    return total;
  }

  /** The mean of what the marginal cost exceeds the strike by. */
  private excess(gap: number): number {
    const { states } = this.prospect;
    let total = 0;
    for (let i = 0; i < states.length; i++) {
      if (gap > this.thresholds[i]) total += states[i].weight * Math.max(0, marginalCost(states[i], gap) - this.strike);
    }
    return total;
  }

  /** The chance that it pays to exercise at this gap. */
  private chance(gap: number): number {
    const { states, continuous } = this.prospect;
    const pays = (i: number): boolean => gap > this.thresholds[i];
    let chance = expected(this.prospect, (_, i) => (pays(i) ? 1 : 0));
    for (let i = 1; continuous && i < states.length; i++) {
      if (pays(i) === pays(i - 1)) continue;
      // The border lies inside one of two cells. Counting whole cells would make the chance jump.
      const [inside, outside] = pays(i) ? [states[i], states[i - 1]] : [states[i - 1], states[i]];
      const above = marginalCost(inside, gap) - this.strike;
      const below = this.strike - marginalCost(outside, gap);
      const beyond = above > 0 && below > 0 ? above / (above + below) - 0.5 : 0;
      chance += beyond * (beyond > 0 ? outside : inside).weight;
    }
    return chance;
  }
}
