/**
 * Net power against price, as the flat list [price, power, price, power, ...]. Neither ever falls. Points are joined by
 * straight lines, two points at one price make a step, and negative power buys. Flat, because a year holds millions.
 */
export type Curve = readonly number[];

export type Point = readonly [price: number, power: number];

export interface PriceLimits {
  readonly priceFloor: number;
  readonly priceCap: number;
}

/** Offers up to `power` MW at `price` or more. */
export function sell(power: number, price: number): Curve {
  return [price, 0, price, power];
}

/** Bids for up to `power` MW at `price` or less. */
export function buy(power: number, price: number): Curve {
  return [price, 0 - power, price, 0];
}

export function pointsOf(curve: Curve): Point[] {
  return Array.from({ length: curve.length / 2 }, (_, i) => [curve[2 * i], curve[2 * i + 1]]);
}

/** The most power in a curve. */
export function topOf(curve: Curve): number {
  return curve.length === 0 ? 0 : curve[curve.length - 1];
}

/** The least power in a curve. */
export function bottomOf(curve: Curve): number {
  return curve.length === 0 ? 0 : curve[1];
}

/** The same powers at other prices. `change` must not reverse their order. */
export function mapPrices(curve: Curve, change: (price: number) => number): Curve {
  const changed = curve.slice();
  for (let i = 0; i < changed.length; i += 2) changed[i] = change(changed[i]);
  return changed;
}

/** The same prices for other powers. `change` must not reverse their order. */
export function mapPowers(curve: Curve, change: (power: number) => number): Curve {
  const changed = curve.slice();
  for (let i = 1; i < changed.length; i += 2) changed[i] = change(changed[i]);
  return changed;
}

export function sameCurve(a: Curve, b: Curve): boolean {
  if (a === b) return true;
  if (a.length !== b.length) return false;
  for (let i = 0; i < a.length; i++) if (a[i] !== b[i]) return false;
  return true;
}

function between(curve: Curve, i: number, price: number): number {
  return curve[i + 1] + ((price - curve[i]) / (curve[i + 2] - curve[i])) * (curve[i + 3] - curve[i + 1]);
}

/** The greatest power that the curve accepts at a price: the top of a step there. */
export function mostAt(curve: Curve, price: number): number {
  let i = curve.length - 2;
  if (i < 0) return 0;
  if (price >= curve[i]) return curve[i + 1];
  while (i >= 0 && curve[i] > price) i -= 2;
  return i < 0 ? curve[1] : between(curve, i, price);
}

/** The least power that the curve accepts at a price: the foot of a step there. */
export function leastAt(curve: Curve, price: number): number {
  if (curve.length === 0) return 0;
  if (price <= curve[0]) return curve[1];
  let i = 2;
  while (i < curve.length && curve[i] < price) i += 2;
  if (i === curve.length) return curve[i - 1];
  return curve[i] === price ? curve[i + 1] : between(curve, i - 2, price);
}

/** The lowest price at which a curve with points reaches a power. Beyond its ends, their prices hold. */
export function priceFor(curve: Curve, power: number): number {
  let i = 0;
  while (i < curve.length && curve[i + 1] < power) i += 2;
  if (i === 0 || i === curve.length) return curve[Math.min(i, curve.length - 2)];
  return curve[i - 2] + ((power - curve[i - 1]) / (curve[i + 1] - curve[i - 1])) * (curve[i] - curve[i - 2]);
}

/** The integral of price over power from `from` to `to`: money per hour. Power outside the curve counts for nothing. */
export function area(curve: Curve, from: number, to: number): number {
  if (to < from) return -area(curve, to, from);
  let total = 0;
  for (let i = 0; i + 3 < curve.length; i += 2) {
    const low = Math.max(from, curve[i + 1]);
    const high = Math.min(to, curve[i + 3]);
    if (high <= low) continue;
    const slope = (curve[i + 2] - curve[i]) / (curve[i + 3] - curve[i + 1]);
    total += (high - low) * (curve[i] + slope * ((low + high) / 2 - curve[i + 1]));
  }
  return total;
}

/** The part of a curve with power from `low` to `high`; empty if there is none. */
export function cut(curve: Curve, low: number, high: number): Curve {
  if (curve.length === 0 || (curve[1] >= low && curve[curve.length - 1] <= high)) return curve;
  const part: number[] = [];
  for (let i = 0; i + 3 < curve.length; i += 2) {
    const from = Math.max(low, curve[i + 1]);
    const to = Math.min(high, curve[i + 3]);
    if (to <= from) continue;
    const slope = (curve[i + 2] - curve[i]) / (curve[i + 3] - curve[i + 1]);
    const priceAt = (power: number): number =>
      power === curve[i + 3] ? curve[i + 2] : Math.min(curve[i + 2], curve[i] + slope * (power - curve[i + 1]));
    if (part[part.length - 2] !== priceAt(from)) part.push(priceAt(from), from);
    part.push(priceAt(to), to);
  }
  return part;
}

/** Several curves as one: their powers added at each price. */
export function addCurves(...curves: readonly Curve[]): Curve {
  const prices = new Set(curves.flatMap((curve) => curve.filter((_, i) => i % 2 === 0)));
  const total: number[] = [];
  for (const price of [...prices].sort((a, b) => a - b)) {
    let least = 0;
    let most = 0;
    for (const curve of curves) {
      least += leastAt(curve, price);
      most += mostAt(curve, price);
    }
    // Rounding must not make the sum fall.
    least = Math.max(least, total.at(-1) ?? -Infinity);
    total.push(price, least);
    if (most > least) total.push(price, most);
  }
  return total;
}

/** The sum of many curves, in one sweep over their corners. It is far quicker than `addCurves`, but rounds more. */
export function sumCurves(curves: readonly Curve[]): Curve {
  const corners: { price: number; step: number; slope: number }[] = [];
  let power = 0;
  for (const curve of curves) {
    power += curve[1] ?? 0;
    for (let i = 0; i + 3 < curve.length; i += 2) {
      const [size, width] = [curve[i + 3] - curve[i + 1], curve[i + 2] - curve[i]];
      if (size <= 0) continue;
      if (width < 1e-9) corners.push({ price: curve[i], step: size, slope: 0 });
      else
        corners.push(
          { price: curve[i], step: 0, slope: size / width },
          { price: curve[i + 2], step: 0, slope: -size / width },
        );
    }
  }
  const total: number[] = [];
  let slope = 0;
  for (const corner of corners.sort((a, b) => a.price - b.price)) {
    const last = total.at(-2) ?? corner.price;
    power += Math.max(0, slope) * (corner.price - last);
    if (corner.price > last || total.length === 0) total.push(corner.price, power);
    if (corner.step > 0) total.push(corner.price, (power += corner.step));
    slope += corner.slope;
  }
  return total;
}

/**
 * The curve as an exchange reads it. Nothing is sold below its first price or bought above its last, so it passes
 * through zero power. Offers above the cap and bids below the floor lapse; other prices move to the limit.
 */
export function admit(curve: Curve, { priceFloor, priceCap }: PriceLimits): Curve {
  const n = curve.length;
  if (n === 0) return curve;
  if (curve[1] > 0) curve = [curve[0], 0, ...curve];
  else if (curve[n - 1] < 0) curve = [...curve, curve[n - 2], 0];
  if (curve[0] >= priceFloor && curve[curve.length - 2] <= priceCap) return curve;
  const inside = [priceFloor, Math.min(0, leastAt(curve, priceFloor)), priceFloor, mostAt(curve, priceFloor)];
  for (let i = 0; i < curve.length; i += 2) {
    if (curve[i] > priceFloor && curve[i] < priceCap) inside.push(curve[i], curve[i + 1]);
  }
  inside.push(priceCap, leastAt(curve, priceCap), priceCap, Math.max(0, mostAt(curve, priceCap)));
  return inside;
}

/** An admitted curve that sells up to `power` MW: those that it left out are offered at the cap. */
export function offeredUpTo(curve: Curve, power: number, { priceCap }: PriceLimits): Curve {
  const top = topOf(curve);
  return top < power ? [...curve, priceCap, top, priceCap, power] : curve;
}

/** Whether an order would take this power at this price, to within the rounding of a solver. */
export function accepts(curve: Curve, price: number, power: number): boolean {
  const [priceError, powerError] = [2e-5, 1e-6];
  return (
    leastAt(curve, price - priceError) - powerError <= power && power <= mostAt(curve, price + priceError) + powerError
  );
}

/** Power that cannot be turned down is offered this far under the floor, so that it goes before any other offer. */
export const MUST_RUN_MARGIN = 1;

/**
 * An admitted curve held within what is physically possible. A `low` above zero must run, and a `high` below zero must
 * be bought. Both give way only where the market has no other way to balance.
 */
export function confine(curve: Curve, low: number, high: number, { priceFloor, priceCap }: PriceLimits): Curve {
  const free = cut(curve, low, high);
  if (low > 0) return [...sell(low, priceFloor - MUST_RUN_MARGIN), ...free];
  if (high < 0) return [...free, ...buy(-high, priceCap)];
  return free;
}

/** The curve at other prices. `change` is straight between the `bends`, and is told a price from the same stretch. */
export function repriced(
  curve: Curve,
  bends: readonly number[],
  change: (price: number, within: number) => number,
): Curve {
  const changed: number[] = [];
  for (let i = 0; i + 3 < curve.length; i += 2) {
    const [low, from, high, to] = curve.slice(i, i + 4);
    if (to <= from) continue;
    const inside = [...new Set(bends)].filter((price) => price > low && price < high).sort((a, b) => a - b);
    const prices = [low, ...inside, high];
    const powers = [
      from,
      ...inside.map((price) => Math.min(to, from + ((to - from) * (price - low)) / (high - low))),
      to,
    ];
    for (let k = 1; k < prices.length; k++) {
      const within = (prices[k - 1] + prices[k]) / 2;
      // Rounding must not make it fall.
      const start = Math.max(changed.at(-2) ?? -Infinity, change(prices[k - 1], within));
      changed.push(start, powers[k - 1], Math.max(start, change(prices[k], within)), powers[k]);
    }
  }
  return changed;
}
