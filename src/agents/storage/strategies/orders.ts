// From a store's break-even prices to its orders. They are steps, which clear far quicker than slopes in a program.
import { cut, mapPrices, type Curve } from '../../../market/curve.js';

/** An order has about this many steps, where its break-even curve has more or it marks prices up. */
const STEPS = 8;

/** A store that moves the price by `slope` a MW asks that much more for each MW beyond the `position` that it has. */
export function markedUp(breakEven: Curve, slope: number, position: number): Curve {
  if (breakEven.length === 0 || (slope === 0 && breakEven.length <= 4 * STEPS)) return breakEven;
  const order: number[] = [];
  const [least, most] = [breakEven[1], breakEven[breakEven.length - 1]];
  let i = 0;
  for (const [start, end] of [
    [least, Math.min(0, most)],
    [Math.max(0, least), most],
  ]) {
    const steps = end > start ? STEPS / 2 : 0;
    for (let step = 0; step < steps; step++) {
      const [from, to] = [
        start + ((end - start) * step) / steps,
        step + 1 === steps ? end : start + ((end - start) * (step + 1)) / steps,
      ];
      while (i + 4 < breakEven.length && breakEven[i + 3] < (from + to) / 2) i += 4;
      const price = breakEven[i] + slope * ((from + to) / 2 - position);
      order.push(price, from, price, to);
    }
  }
  return order;
}

/** The order bent to take just the `planned` power at any price within `margin` of the expected one. */
export function keptTo(order: Curve, planned: number, expected: number, margin: number): Curve {
  return [
    ...mapPrices(cut(order, -Infinity, planned), (price) => Math.min(price, expected) - margin),
    ...mapPrices(cut(order, planned, Infinity), (price) => Math.max(price, expected) + margin),
  ];
}

/** Paid as bid, an offer under the price gives money away. */
export function askingAtLeast(order: Curve, least: number): Curve {
  return [...cut(order, -Infinity, 0), ...mapPrices(cut(order, 0, Infinity), (price) => Math.max(price, least))];
}
