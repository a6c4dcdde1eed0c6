import { addCurves, cut, mapPrices, type Curve } from '../../market/curve.js';
import type { View } from '../../market/strategy.js';

/** How far an order strays from the truth. */
export interface Shading {
  /** 0.2 asks a fifth more for what is sold, and bids 1 / 1.2 of its worth for what is bought. */
  readonly markup?: number;
  /** The share of the power that is left out: a seller's dearest, and a buyer's least wanted. */
  readonly withheld?: number;
}

/** Scaled prices stop at the cap, where the offer would otherwise lapse, unless the cost itself is above it. */
export function markedUp(offer: Curve, factor: number, priceCap: number): Curve {
  const scaled: number[] = [];
  for (let i = 0; i < offer.length; i += 2) {
    // A sloping piece bends where it meets the cap.
    const meets = priceCap / factor;
    if (offer[i - 2] < meets && offer[i] > meets && factor > 1) {
      const share = (meets - offer[i - 2]) / (offer[i] - offer[i - 2]);
      scaled.push(meets, Math.min(offer[i + 1], offer[i - 1] + share * (offer[i + 1] - offer[i - 1])));
    }
    scaled.push(offer[i], offer[i + 1]);
  }
  return mapPrices(scaled, (price) => Math.min(price * factor, Math.max(price, priceCap)));
}

/** The view's truthful order, shaded in the agent's favour. A marked-up price stops at the cap. */
export function shade(view: Pick<View, 'truthful' | 'today'>, { markup = 0, withheld = 0 }: Shading): Curve {
  if (!(Number.isFinite(markup) && markup > -1)) throw new Error(`markup is ${markup}, but must be a number above -1`);
  if (!(Number.isFinite(withheld) && withheld >= 0 && withheld <= 1)) {
    throw new Error(`withheld is ${withheld}, but must be a number from 0 to 1`);
  }
  const { truthful, today } = view;
  if (truthful.length === 0 || (markup === 0 && withheld === 0)) return truthful;
  const factor = 1 + markup;
  const [least, most] = [truthful[1], truthful[truthful.length - 1]];
  let selling = most > 0 ? cut(truthful, 0, most * (1 - withheld)) : [];
  // A price below zero rises by moving towards zero, and falls by moving away from it.
  if (selling[0] < 0) selling = mapPrices(selling, (price) => (price < 0 ? price / factor ** 2 : price));
  const offer = markedUp(selling, factor, today.priceCap);
  if (least >= 0) return offer;
  const bid = mapPrices(cut(truthful, least * (1 - withheld), 0), (price) =>
    price < 0 ? Math.max(price * factor, Math.min(price, today.priceFloor)) : price / factor,
  );
  return offer.length === 0 ? bid : addCurves(bid, offer);
}
