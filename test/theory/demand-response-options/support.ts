import fc from 'fast-check';
import jStat from 'jstat';
import { argMin } from '../../../src/math/roots.js';
import { mean } from '../../../src/math/statistics.js';
import { uncertaintyOf } from '../../../src/theory/demand-response-options/uncertainty.js';

const between = (low, high) => fc.noBias(fc.integer({ min: 0, max: 1000 })).map((n) => low + ((high - low) * n) / 1000);
const across = (low, high) => between(Math.log(low), Math.log(high)).map(Math.exp);

/** Wide enough to reach each corner: no day-ahead purchase, no trade, and an aggregator at its capacity. */
export const cases = fc
  .record({
    load: across(0.5, 500),
    price: between(20, 100),
    discount: between(0.3, 1.05),
    beta: fc.tuple(across(0.4, 6), across(0.4, 6)),
    fall: between(-0.1, 0.7),
    calm: fc.oneof(fc.constant(0), between(0, 0.4)),
    gain: between(0.1, 1),
    laplaceScale: across(0.02, 1),
    linear: between(0, 1),
    quadratic: across(0.05, 5),
    capacity: fc.oneof(fc.constant(1), between(0.02, 0.3)),
    strike: between(0, 1.05),
  })
  .map(({ load, price, ...share }) => ({
    load,
    dayAheadPrice: share.discount * price,
    informationState: { beta: share.beta },
    realTimePrice: { intercept: price, slope: -share.fall * price },
    wind: { intercept: share.calm * load, slope: share.gain * load, laplaceScale: share.laplaceScale },
    seller: {
      linear: share.linear * price,
      quadratic: (share.quadratic * price) / load,
      capacity: share.capacity * load,
    },
    strike: share.strike * price,
  }));

export function prospectOf(input, cells) {
  const { continuous, states } = uncertaintyOf(input, input.load);
  return { load: input.load, dayAheadPrice: input.dayAheadPrice, continuous, states: states(cells, input.strike) };
}

/** The paper's costs by sums and direct search, with none of its conditions of optimality. */
export function bruteForce({ load, dayAheadPrice, informationState, realTimePrice, wind, seller, strike }) {
  const steps = 2000;
  const errors = Array.from({ length: steps + 1 }, (_, i) => (2 * i) / steps - 1);
  const density = errors.map((error) => Math.exp(-Math.abs(error) / wind.laplaceScale));
  const integral = (values) => {
    let total = 0;
    return values.map((value, i) => (total += i ? (value + values[i - 1]) / steps : 0));
  };
  const below = integral(density);
  const short = integral(below.map((chance) => chance / below[steps]));
  function shortfall(gap, level) {
    const place = (gap / level) * (steps / 2);
    if (place <= 0 || place >= steps) return Math.max(0, gap - level);
    const i = Math.floor(place);
    return level * (short[i] + (place - i) * (short[i + 1] - short[i]));
  }
  const states = Array.from({ length: 1000 }, (_, i) => jStat.beta.inv((i + 0.5) / 1000, ...informationState.beta));
  const realTime = (s, gap) =>
    (realTimePrice.intercept + realTimePrice.slope * s) * shortfall(gap, wind.intercept + wind.slope * s);
  const disutility = (y) => seller.linear * y + seller.quadratic * y * y;

  /** In each state, the reduction up to `most` is the best for one who pays `charge` for it. */
  function costs(dayAhead, most, charge) {
    const gap = load - dayAhead;
    const best = (s) => most * argMin((part) => charge(part * most) + realTime(s, gap - part * most), 0, 1, 1e-6);
    const reductions = states.map((s) => (most > 0 ? best(s) : 0));
    const energy = dayAheadPrice * dayAhead + mean(states.map((s, i) => realTime(s, gap - reductions[i])));
    const [paid, suffered] = [charge, disutility].map((cost) => mean(reductions.map(cost)));
    return { system: energy + suffered, lse: energy + paid, aggregator: suffered - paid };
  }
  return {
    alone: (dayAhead) => costs(dayAhead, 0, disutility).system,
    planner: (dayAhead) => costs(dayAhead, seller.capacity, disutility).system,
    /** Before the premium. */
    withOptions: (dayAhead, volume) => costs(dayAhead, volume, (y) => strike * y),
  };
}
