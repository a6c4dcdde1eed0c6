import type { Curve } from '../../../market/curve.js';

/** As shares of the whole fall in price: how far a piece may stray from the function, and how far it may fall. */
const [STRAY, FALL] = [1e-3, 1 / 4];
const DEEPEST = 9;

/** A bid for up to `most` MW, in straight pieces that follow what each further MW is `worth`. */
export function bidFor(worth: (power: number) => number, most: number): Curve {
  if (most <= 0) return [];
  const [first, last] = [worth(0), worth(most)];
  const curve = [last, -most];
  function trace(from: number, atFrom: number, to: number, atTo: number, depth: number): void {
    const middle = (from + to) / 2;
    const atMiddle = worth(middle);
    const strays = Math.abs(atMiddle - (atFrom + atTo) / 2) > STRAY * (first - last);
    if (depth < DEEPEST && (strays || atTo - atFrom > FALL * (first - last))) {
      trace(from, atFrom, middle, atMiddle, depth + 1);
      trace(middle, atMiddle, to, atTo, depth + 1);
    } else {
      // Rounding must not make the curve fall.
      const floor = Math.max(atMiddle, curve[curve.length - 2]);
      curve.push(floor, -middle, Math.max(atTo, floor), 0 - to);
    }
  }
  if (first > last) trace(most, last, 0, first, 1);
  else curve.push(last, 0);
  return curve;
}
