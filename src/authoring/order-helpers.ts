// The curve functions as users get them. Their files run unchecked, and a slip must not become a plausible order.
import { curveFrom } from '../agents/kit/order.js';
import * as shading from '../agents/kit/shade.js';
import * as curves from '../market/curve.js';
import type { Curve, Point } from '../market/curve.js';
import { NEGLIGIBLE } from '../market/rules.js';
import type { Order, View } from '../market/strategy.js';

function checkedPower(name: string, power: number, price: number): number {
  if (Number.isFinite(power) && power >= -NEGLIGIBLE && Number.isFinite(price)) return Math.max(0, power);
  throw new Error(`${name}(${power}, ${price}) needs a power of 0 or more, and then a price`);
}

/** Offers up to `power` MW at `price` or more. */
export function sell(power: number, price: number): Curve {
  return curves.sell(checkedPower('sell', power, price), price);
}

/** Bids for up to `power` MW at `price` or less. */
export function buy(power: number, price: number): Curve {
  return curves.buy(checkedPower('buy', power, price), price);
}

/** Several orders as one: their powers added at each price. */
export function addCurves(...orders: readonly Order[]): Curve {
  const prices = { priceFloor: -Infinity, priceCap: Infinity };
  return curves.addCurves(...orders.map((order) => curves.admit(curveFrom(order), prices)));
}

/** The same powers at other prices. `change` must not reverse their order. */
export function mapPrices(order: Order, change: (price: number) => number): Curve {
  return curves.mapPrices(curveFrom(order), change);
}

/** The same prices for other powers. `change` must not reverse their order. */
export function mapPowers(order: Order, change: (power: number) => number): Curve {
  return curves.mapPowers(curveFrom(order), change);
}

export function pointsOf(order: Order): Point[] {
  return curves.pointsOf(curveFrom(order));
}

export function checkShading(given: unknown): shading.Shading {
  const keys = typeof given === 'object' && given !== null ? Object.keys(given) : undefined;
  if (keys?.every((key) => key === 'markup' || key === 'withheld')) return given as shading.Shading;
  throw new Error(`an order is shaded by { markup, withheld }, not by ${JSON.stringify(given)}`);
}

/** The view's truthful order, shaded in the agent's favour. A marked-up price stops at the cap. */
export function shade(view: Pick<View, 'truthful' | 'today'>, by: shading.Shading): Curve {
  return shading.shade(view, checkShading(by));
}
