import { addCurves, cut, leastAt, mostAt, sameCurve, type Curve } from '../../market/curve.js';

/** A plant's part of the offer: for each layer of the merit order that it has a share in, that share of the layer. */
function partOf(offer: Curve, meritOrder: Curve, cost: Curve): Curve {
  const part: number[] = [];
  for (let i = 0; i + 3 < meritOrder.length && meritOrder[i] <= cost[cost.length - 2]; i += 2) {
    const [price, foot, next, top] = [meritOrder[i], meritOrder[i + 1], meritOrder[i + 2], meritOrder[i + 3]];
    if (top <= foot || next < cost[0]) continue;
    const [from, to] =
      next === price ? [leastAt(cost, price), mostAt(cost, price)] : [mostAt(cost, price), leastAt(cost, next)];
    if (to <= from) continue;
    const layer = cut(offer, foot, top);
    for (let k = 0; k < layer.length; k += 2) {
      const power =
        layer[k + 1] === top ? to : Math.min(to, from + ((to - from) * (layer[k + 1] - foot)) / (top - foot));
      // Rounding must not make the curve fall.
      const point = [Math.max(layer[k], part.at(-2) ?? -Infinity), Math.max(power, part.at(-1) ?? -Infinity)];
      if (point[0] !== part.at(-2) || point[1] !== part.at(-1)) part.push(point[0], point[1]);
    }
  }
  return part;
}

/** A firm's offer as one for each of its plants. The cheapest MW take the lowest prices, and equal costs share pro rata. */
export function shareOut(offer: Curve, costs: readonly Curve[], meritOrder = addCurves(...costs)): readonly Curve[] {
  if (sameCurve(offer, meritOrder)) return costs;
  return costs.map((cost) => partOf(offer, meritOrder, cost));
}
