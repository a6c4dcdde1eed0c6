import { addCurves, cut, mapPrices, type Curve } from '../../market/curve.js';
import type { View } from '../../market/strategy.js';
import { markedUp } from '../generator/strategies/markup.js';

/** How far an order strays from the truth. */
export interface Shading {
  /** 0.2 asks a fifth more for what is sold, and bids 1 / 1.2 of its worth for what is bought. */
  readonly markup?: number;
  /** The share of the power that is left out: a seller's dearest, and a buyer's least wanted. */
  readonly withheld?: number;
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
