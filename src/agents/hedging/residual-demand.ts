// What the rest of the market would have bought from an agent: the published curves, less its own orders.
import { leastAt, mapPowers, mostAt, pointsOf, priceFor, type Curve, type Point } from '../../market/curve.js';
import { minuteOf } from '../../market/forecast/past.js';
import type { DayReview, Today } from '../../market/strategy.js';
import { clamp } from '../../math/statistics.js';
import { note, noted, type DailyNotes } from '../forecasting/daily-notes.js';

export type Auction = 'dayAhead' | 'realTime';

/** Its own part in a day's auctions of one stage, by interval. */
interface OwnPart {
  readonly orders: readonly Curve[];
  readonly awards: readonly number[];
}

export type OwnOrders = Partial<Record<Auction, DailyNotes<OwnPart>>>;

/** By past day: the net supply of all others, from floor to cap, in each case that the day suggests. */
export type Cases = readonly (readonly Curve[])[];

/** A past day gives these cases: the auction so many minutes later, with demand off by such a share. */
const VARIANTS = [
  [0, 0],
  [0, -0.03],
  [0, 0.03],
  [-60, 0],
  [60, 0],
];

/** Prices closer than this are the same, whatever a solver's rounding. */
const SAME_PRICE = 1e-4;

/** Notes a day's orders, for as long as its curves are published. */
export function noteOrders(notes: OwnOrders, review: DayReview, auction: Auction, orders: readonly Curve[]): void {
  const { today } = review;
  note(
    (notes[auction] ??= {}),
    { ...today, history: today.history.filter(({ curves }) => curves) },
    { orders: today.day.times.map((_, i) => [...(orders[i] ?? [])]), awards: [...review[auction].powers] },
  );
}

function othersIn(all: Curve, own: Curve, { priceFloor, priceCap }: Today): Curve {
  const others: number[] = [];
  for (let i = 0; i < all.length; i += 2) {
    const price = all[i];
    if (price === all[i - 2]) continue;
    const [least, most] = [leastAt(all, price) - leastAt(own, price), mostAt(all, price) - mostAt(own, price)];
    // A curve that was cut down for publication can seem to fall.
    const foot = Math.max(Math.min(least, (least + most) / 2), others.at(-1) ?? -Infinity);
    others.push(price, foot);
    if (most > foot) others.push(price, most);
  }
  return [Math.min(priceFloor, others[0]), others[1], ...others, priceCap, others.at(-1)!];
}

/**
 * Congestion, ramps and commitment move the price from where the curves cross. The curve is then moved to what really
 * happened. Any step at that price is taken to be free in both directions, which errs towards offering at cost.
 */
function through(others: Curve, [price, award]: Point): Curve {
  const [least, most] = [leastAt(others, price - SAME_PRICE), mostAt(others, price + SAME_PRICE)];
  if (least <= -award && -award <= most) return others;
  const points = pointsOf(others);
  return [
    ...points.flatMap(([at, power]) => (at < price - SAME_PRICE ? [at, power - most - award] : [])),
    ...[price, least - most - award, price, most - least - award],
    ...points.flatMap(([at, power]) => (at > price + SAME_PRICE ? [at, power - least - award] : [])),
  ];
}

/** The cases for each of today's intervals, given its expected demand. Under pay-as-bid no marginal price is published. */
export function casesFrom(
  notes: OwnOrders | undefined,
  today: Today,
  auction: Auction,
  asBid: boolean,
): (interval: number, expectedDemand: number) => Cases {
  const pasts = noted(notes?.[auction] ?? {}, today).map(([past, own]) => {
    const byMinute = new Map<number, { others: Curve; demand: number }>();
    past.curves?.[auction].forEach((all, i) => {
      if (all.length === 0) return;
      const [price, others] = [past[auction][i], othersIn(all, own.orders[i] ?? [], today)];
      byMinute.set(minuteOf(past.clock[i]), {
        others: asBid || price === null ? others : through(others, [price, own.awards[i]]),
        demand: past.expectedDemand[i],
      });
    });
    return byMinute;
  });
  return (interval, expectedDemand) =>
    pasts
      .map((byMinute) =>
        VARIANTS.flatMap(([later, error]) => {
          const past = byMinute.get(minuteOf(today.day.clock[interval]) + later);
          return past ? [mapPowers(past.others, (power) => power + past.demand - expectedDemand * (1 + error))] : [];
        }),
      )
      .filter((cases) => cases.length > 0);
}

/** The price at which the others would buy `output`. */
export function priceAt(others: Curve, output: number): number {
  return priceFor(others, -output);
}

/** The price and its own award, if an offer meets the others' net supply. */
export function clearing(offer: Curve, others: Curve): Point {
  const mostExcess = (price: number): number => mostAt(offer, price) + mostAt(others, price);
  let [low, high] = [others[0], others[others.length - 2]];
  for (const curve of [offer, others]) {
    for (let i = 0; i < curve.length && curve[i] < high; i += 2) {
      if (curve[i] <= low) continue;
      if (mostExcess(curve[i]) >= 0) high = curve[i];
      else low = curve[i];
    }
  }
  const [below, above] = [mostExcess(low), leastAt(offer, high) + leastAt(others, high)];
  const price = below >= 0 ? low : above <= 0 ? high : low + ((high - low) * below) / (below - above);
  const [least, most] = [leastAt(offer, price), mostAt(offer, price)];
  if (most <= least) return [price, least];
  const short = -least - leastAt(others, price);
  return [price, least + (most - least) * clamp(short / (short + mostExcess(price)), 0, 1)];
}
