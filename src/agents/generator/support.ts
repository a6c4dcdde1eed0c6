// How a support scheme moves the least price at which a plant wants to produce.
import { repriced, type Curve } from '../../market/curve.js';
import { priceOutlook } from '../../market/forecast/outlook.js';
import type { Prices } from '../../market/messages.js';
import { pricingOf } from '../../market/rules.js';
import { isAveraged, isUnpaid, supportRate, type Support } from '../../market/support.js';
import type { Knowledge } from '../kit/knowledge.js';

const STAGES = ['day-ahead', 'intermediate', 'real-time'] as const;
const CENT = 0.01;

/** The reference that it counts on. Undefined where the price that it sells at is its reference, and so cancels out. */
function referenceFor(terms: Support, knowledge: Knowledge, interval: number): number | undefined {
  const { today, dayAhead, rules } = knowledge;
  if (terms.type === 'feed-in-tariff') return undefined;
  if (terms.type === 'premium' || isAveraged(terms)) return knowledge.supportReference ?? terms.price;
  const known = dayAhead.prices[interval];
  if (typeof known === 'number') return known;
  if (pricingOf(rules, 'day-ahead', 'energy') === 'uniform') return undefined;
  return priceOutlook(today)?.[interval] ?? terms.price;
}

/** Whether its offers change once the day-ahead price is known. */
export function followsDayAhead(terms: Support): boolean {
  return terms.negativeHours !== 'paid' || (['sliding-premium', 'cfd'].includes(terms.type) && !isAveraged(terms));
}

/**
 * The price from which each MW pays, given its cost and its support. A MW that pays at no price is offered just below
 * the cap, so that support never causes load to be shed.
 */
export function lessSupport(cost: Curve, terms: Support, knowledge: Knowledge, interval: number): Curve {
  const { today, dayAhead, rules } = knowledge;
  const { priceFloor } = rules;
  const lastResort = rules.priceCap - CENT;
  const cleared = interval < dayAhead.prices.length;
  const unpaidAt = (prices: Prices): boolean =>
    isUnpaid(terms, prices, today.history.at(-1)?.dayAhead ?? [], interval, today.day.hours);
  const unpaid = cleared && unpaidAt(dayAhead.prices);
  if (unpaid && terms.type !== 'feed-in-tariff') return cost;
  // Below a price of 0 it would lose its support, so it goes there only as far as its cost does.
  const rule = terms.negativeHours;
  const wary = cleared ? unpaid : rule === 'unpaid' || (rule !== 'paid' && unpaidAt(priceOutlook(today) ?? []));
  // Paid as bid, a tariff's offer at the floor would be taken at its word.
  const asBid =
    terms.type === 'feed-in-tariff' && STAGES.some((stage) => pricingOf(rules, stage, 'energy') !== 'uniform');
  const least = (price: number): number => (wary || asBid ? Math.min(0, price) : -Infinity);

  const reference = referenceFor(terms, knowledge, interval);
  if (reference !== undefined) {
    const rate = supportRate(terms, reference);
    return repriced(cost, [0, rate, lastResort, lastResort + rate], (price) =>
      Math.min(Math.max(least(price), price - rate), Math.max(price, lastResort)),
    );
  }
  const assured = unpaid ? 0 : terms.price;
  return repriced(cost, [priceFloor, 0, assured, lastResort], (price, within) => {
    if (within <= assured) return Math.max(priceFloor, least(price));
    return terms.type === 'sliding-premium' ? price : Math.max(price, lastResort);
  });
}
