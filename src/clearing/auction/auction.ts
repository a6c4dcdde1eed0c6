import { leastAt, mostAt, type Curve } from '../../market/curve.js';
import { NEGLIGIBLE } from '../../market/rules.js';

export interface Auction {
  /** The lowest price that balances the orders. With no bid it is the cheapest offer, and with no order NaN. */
  readonly price: number;
  readonly volume: number;
  /** Each order's award. */
  readonly powers: Float64Array;
}

// The rising pieces of all curves, as (from price, to price, MW). Kept between auctions to spare the allocation.
let pieces = new Float64Array(3 * 1024);

function collectPieces(curves: readonly Curve[]): { size: number; demand: number } {
  let size = 0;
  let demand = 0;
  for (const curve of curves) {
    if (curve.length === 0) continue;
    if (size + 2 * curve.length > pieces.length) {
      const larger = new Float64Array(2 * (size + 2 * curve.length));
      larger.set(pieces);
      pieces = larger;
    }
    demand -= curve[1];
    for (let i = 0; i + 3 < curve.length; i += 2) {
      if (curve[i + 3] <= curve[i + 1]) continue;
      pieces[size++] = curve[i];
      pieces[size++] = curve[i + 2];
      pieces[size++] = curve[i + 3] - curve[i + 1];
    }
  }
  return { size, demand };
}

/** A corner price strictly between `low` and `high`, or NaN if none is left. */
function cornerBetween(size: number, low: number, high: number): number {
  const middle = 3 * Math.floor(size / 6);
  for (let n = 0; n < size; n += 3) {
    const i = (middle + n) % size;
    if (pieces[i] > low && pieces[i] < high) return pieces[i];
    if (pieces[i + 1] > low && pieces[i + 1] < high) return pieces[i + 1];
  }
  return NaN;
}

/** The lowest price at which net supply can reach zero, by selection: sorting all offers would cost several times more. */
function balancingPrice(curves: readonly Curve[]): number {
  const collected = collectPieces(curves);
  const list = pieces;
  let size = collected.size;
  // So that demand of 0.3 ends exactly on offers of 0.1 and 0.2.
  const tolerance = 1e-12 * collected.demand;
  if (collected.demand <= 0) {
    let cheapest = NaN;
    for (let i = 0; i < size; i += 3) if (!(list[i] >= cheapest)) cheapest = list[i];
    return cheapest;
  }
  let passed = -collected.demand;
  let [low, high, netAtLow, netBelowHigh] = [-Infinity, Infinity, passed, 0];
  for (let pivot = cornerBetween(size, low, high); !Number.isNaN(pivot); pivot = cornerBetween(size, low, high)) {
    let below = passed;
    let step = 0;
    // Prices come in no order, so a branch on them would be guessed wrong half the time. A factor of 0 or 1 is quicker.
    for (let i = 0; i < size; i += 3) {
      const from = list[i];
      const to = list[i + 1];
      const power = list[i + 2];
      if (from === to) {
        below += Number(to < pivot) * power;
        step += Number(to === pivot) * power;
      } else if (from < pivot) below += to <= pivot ? power : (power * (pivot - from)) / (to - from);
    }
    if (below + step >= -tolerance) {
      high = pivot;
      netBelowHigh = below;
    } else {
      low = pivot;
      netAtLow = below + step;
    }
    let kept = 0;
    for (let i = 0; i < size; i += 3) {
      const from = (list[kept] = list[i]);
      const to = (list[kept + 1] = list[i + 1]);
      passed += Number(to <= low) * (list[kept + 2] = list[i + 2]);
      kept += 3 * (Number(to > low) & Number(from < high));
    }
    size = kept;
  }
  if (netBelowHigh <= tolerance) return high;
  return low + ((high - low) * -netAtLow) / (netBelowHigh - netAtLow);
}

/** The share of `flexible` MW that brings `firm` up to `volume`. */
function shareOf(volume: number, firm: number, flexible: number): number {
  const rounding = 1e-12 * volume;
  if (volume - firm <= rounding) return 0;
  return volume - firm >= flexible - rounding ? 1 : (volume - firm) / flexible;
}

/** Fills all that is in the money, then as much as possible at the price itself, shared pro rata. */
function allocate(curves: readonly Curve[], price: number, powers: Float64Array): void {
  const tied: { order: number; sells: number; buys: number }[] = [];
  let firmSupply = 0;
  let firmDemand = 0;
  for (let order = 0; order < curves.length; order++) {
    const least = leastAt(curves[order], price);
    const most = mostAt(curves[order], price);
    const firm = least > 0 ? least : most < 0 ? most : 0;
    powers[order] = firm;
    if (firm > 0) firmSupply += firm;
    else firmDemand -= firm;
    if (most > least) tied.push({ order, sells: most - firm, buys: firm - least });
  }
  // An order that would either buy or sell at this price takes the short side, so that it never trades with itself.
  let excess = firmSupply - firmDemand;
  for (const { sells, buys } of tied) if (sells === 0 || buys === 0) excess += sells - buys;
  let supply = 0;
  let demand = 0;
  for (const tie of tied) {
    if (tie.sells > 0 && tie.buys > 0) tie[excess > 0 ? 'sells' : 'buys'] = 0;
    supply += tie.sells;
    demand += tie.buys;
  }
  const volume = Math.min(firmSupply + supply, firmDemand + demand);
  const sold = shareOf(volume, firmSupply, supply);
  const bought = shareOf(volume, firmDemand, demand);
  for (const { order, sells, buys } of tied) powers[order] += sold * sells - bought * buys;
}

let slab = new ArrayBuffer(0);
let used = 0;

/** Cut from a shared buffer: one of its own for each auction costs more than a small auction does. */
function zeros(length: number): Float64Array {
  const bytes = length * Float64Array.BYTES_PER_ELEMENT;
  if (used + bytes > slab.byteLength) [slab, used] = [new ArrayBuffer(Math.max(bytes, 2 ** 16)), 0];
  used += bytes;
  return new Float64Array(slab, used - bytes, length);
}

/** Clears admitted curves for the most welfare and then the most volume. */
export function clearAuction(curves: readonly Curve[]): Auction {
  const price = balancingPrice(curves);
  const powers = zeros(curves.length);
  if (!Number.isNaN(price)) allocate(curves, price, powers);
  let volume = 0;
  for (let i = 0; i < powers.length; i++) if (powers[i] > 0) volume += powers[i];
  return volume > NEGLIGIBLE ? { price, volume, powers } : { price, volume: 0, powers: powers.fill(0) };
}
