// The orders for a product's intervals, as one order for the same power in all of them.
import { addCurves, cut, mapPowers, sameCurve, sell, topOf, type Curve } from '../../market/curve.js';
import { sum } from '../../math/statistics.js';

/** Equal values have just that mean, to the last digit. */
function meanOf(values: readonly number[]): number {
  return values.every((value) => value === values[0]) ? values[0] : sum(values) / values.length;
}

const areAlike = (curves: readonly Curve[]): boolean => curves.every((curve) => sameCurve(curve, curves[0]));

/** For an agent that states needs: at each price, the mean of the powers that it wants. */
export function meanPower(curves: readonly Curve[]): Curve {
  return areAlike(curves) ? curves[0] : mapPowers(addCurves(...curves), (power) => power / curves.length);
}

/** Bids as offers, and back. */
function mirrored(curve: Curve): Curve {
  return curve.map((_, i) => 0 - curve[curve.length - 2 - i + 2 * (i % 2)]);
}

function meanOffer(curves: readonly Curve[]): Curve {
  const reach = meanOf(curves.map((curve) => Math.max(0, topOf(curve))));
  const inside = curves.flatMap((curve) => curve.filter((power, i) => i % 2 && power > 0 && power < reach));
  const corners = [...new Set([0, ...inside, reach])].sort((a, b) => a - b);
  const offer: number[] = [];
  corners.slice(1).forEach((to, i) => {
    const parts = curves.map((curve) => cut(curve, corners[i], to)).filter((part) => topOf(part) > corners[i]);
    if (parts.length === 0) return;
    // Where a dear interval runs out first, the price stays.
    const low = Math.max(offer.at(-2) ?? -Infinity, meanOf(parts.map((part) => part[0])));
    if (low !== offer.at(-2)) offer.push(low, corners[i]);
    offer.push(Math.max(low, meanOf(parts.map((part) => part.at(-2)!))), to);
  });
  return offer;
}

/**
 * For an agent that states costs: the mean of its powers, each MW at the mean of the prices that it asks for that one.
 * Mean powers at each price would sell the cheapest interval's output for all of them, at a loss.
 */
export function meanPrice(curves: readonly Curve[]): Curve {
  if (areAlike(curves)) return curves[0];
  const [bids, offers] = [mirrored(meanOffer(curves.map(mirrored))), meanOffer(curves)];
  // It would buy dear in one interval and sell cheap in another, which no one price can say.
  if (bids.at(-2)! > offers[0]) return meanPower(curves);
  if (bids.length + offers.length > 0) return [...bids, ...offers];
  return sell(0, meanOf(curves.filter((curve) => curve.length > 0).map((curve) => curve[0])));
}

/** The part of a curve that all of some others have the power for. */
export function withinAll(curve: Curve, others: readonly Curve[]): Curve {
  return others.some((other) => other.length === 0) ? [] : cut(curve, -Infinity, Math.min(...others.map(topOf)));
}
