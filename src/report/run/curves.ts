import { cut, type Curve } from '../../market/curve.js';
import type { Point } from '../browser/data.js';

/** A drawn curve is exact to within its length divided by this. */
const CELLS = 300;
/** A segment that spans less in price is a step: its slope would swamp the others in a sum. */
const STEP = 1e-6;

/** From a price on, the total grows at once by `step`, and then by `slope` more for each unit of price. */
type Change = readonly [price: number, step: number, slope: number];

function changesOf(curve: Curve, sign: number): Change[] {
  const changes: Change[] = [];
  for (let i = 0; i + 3 < curve.length; i += 2) {
    const [from, to] = sign > 0 ? [curve[i], curve[i + 2]] : [-curve[i + 2], -curve[i]];
    const power = curve[i + 3] - curve[i + 1];
    if (power <= 0) continue;
    if (to - from < STEP) changes.push([from, power, 0]);
    else changes.push([from, 0, power / (to - from)], [to, 0, -power / (to - from)]);
  }
  return changes;
}

/** Keeps the first and last point in each cell, so that every long step keeps its corners. */
function thinned(points: readonly Point[]): Point[] {
  const cell = (i: number): number => Math.floor((CELLS * points[i][0]) / points.at(-1)![0]);
  return points.filter((_, i) => i === 0 || i === points.length - 1 || cell(i - 1) !== cell(i + 1));
}

/** All offers or all bids as one curve of MW against price, in merit order. One sort does it, however many there are. */
export function meritOrder(curves: readonly Curve[], side: 'supply' | 'demand'): Point[] {
  const sign = side === 'supply' ? 1 : -1;
  const changes = curves
    .flatMap((curve) => changesOf(sign > 0 ? cut(curve, 0, Infinity) : cut(curve, -Infinity, 0), sign))
    .sort((a, b) => a[0] - b[0]);
  const points: Point[] = [];
  let [power, slope] = [0, 0];
  for (let i = 0; i < changes.length;) {
    const [price] = changes[i];
    if (i > 0) power += Math.max(0, slope) * (price - changes[i - 1][0]);
    points.push([power, sign * price]);
    const before = power;
    for (; changes[i]?.[0] === price; i++) {
      power += changes[i][1];
      slope += changes[i][2];
    }
    if (power > before) points.push([power, sign * price]);
  }
  return thinned(points);
}
