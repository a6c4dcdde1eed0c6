import type { Distribution } from '../../math/laplace.js';
import { clamp, mean } from '../../math/statistics.js';
import type { Observations } from './fit.js';
import type { Expectation, State } from './prospect.js';

const MOST_GROUPS = 40;

/** Equally likely values. They are moved apart by `blur` in all, so that the distribution has no steps. */
class Empirical implements Distribution {
  private readonly width: number;
  private readonly starts: Float64Array;
  /** The sums of the first 0, 1, 2… values. */
  private readonly sums = [0];

  constructor(values: readonly number[], blur: number) {
    this.starts = Float64Array.from(values).sort();
    // Not so narrow that rounding would close it.
    this.width = Math.max(blur / values.length, 1e-11 * this.starts[values.length - 1], Number.MIN_VALUE);
    this.starts.forEach((value, i) => {
      if (i > 0) this.starts[i] = Math.max(value, this.starts[i - 1] + this.width);
      this.sums.push(this.sums[i] + this.starts[i]);
    });
  }

  below(x: number): number {
    const count = this.countBelow(x);
    return count === 0 ? 0 : (count - 1 + Math.min(1, (x - this.starts[count - 1]) / this.width)) / this.starts.length;
  }

  quantile(share: number): number {
    const place = share * this.starts.length;
    const index = clamp(Math.ceil(place) - 1, 0, this.starts.length - 1);
    return this.starts[index] + (place - index) * this.width;
  }

  shortfall(x: number): number {
    const count = this.countBelow(x);
    return (count * x - this.sums[count]) / this.starts.length;
  }

  private countBelow(x: number): number {
    let [low, high] = [0, this.starts.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (this.starts[middle] < x) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

/** The observations' indices in groups of about equal size, by rising forecast. Equal forecasts stay together. */
function groupByForecast({ states }: Observations): number[][] {
  const size = states.length / Math.min(MOST_GROUPS, Math.round(Math.cbrt(states.length)));
  const order = states.map((_, i) => i).sort((a, b) => states[a] - states[b]);
  const groups: number[][] = [];
  order.forEach((index, rank) => {
    const full = rank === 0 || groups[groups.length - 1].length >= Math.floor(size);
    const tooFewLeft = order.length - rank < size / 2;
    if (full && !tooFewLeft && states[index] !== states[order[rank - 1]]) groups.push([]);
    groups[groups.length - 1].push(index);
  });
  return groups;
}

/** A state for each group of like forecasts, with the wind and the mean price that followed them. */
export function empiricalStates(
  observed: Observations,
  blur: number,
): { at(s: number): Expectation; states(): readonly State[] } {
  const states = groupByForecast(observed).map((group) => ({
    from: observed.states[group[0]],
    weight: group.length / observed.states.length,
    price: Math.max(0, mean(group.map((i) => observed.prices[i]))),
    wind: new Empirical(
      group.map((i) => observed.wind[i]),
      blur,
    ),
  }));
  return { at: (s) => states.findLast(({ from }) => from <= s) ?? states[0], states: () => states };
}
