import type { Curve } from '../../../market/curve.js';
import type { StorageConfig } from '../schema.js';

/** What stored energy is worth, from the least charge upward: each further `size` MWh adds `worth` apiece. It never rises. */
export type Worth = readonly { readonly size: number; readonly worth: number }[];

/** The MWh that can go into and come out of the store in one interval. */
function reach(
  { power, chargePower = power, chargeEfficiency, dischargeEfficiency }: StorageConfig,
  hours: number,
): [number, number] {
  return [chargePower * hours * chargeEfficiency, (power * hours) / dischargeEfficiency];
}

/** The part from `from` to `to` MWh. */
function slice(worth: Worth, from: number, to: number): Worth {
  const part: Worth[number][] = [];
  let start = 0;
  for (const piece of worth) {
    const size = Math.min(to, start + piece.size) - Math.max(from, start);
    if (size > 0) part.push({ size, worth: piece.worth });
    start += piece.size;
  }
  return part;
}

/**
 * The worth of stored energy at the end of each interval, for a price taker who expects `prices`. This is exact dynamic
 * programming: a step back merges that interval's chance to buy and its chance to sell into the list. What is left at
 * the very end is worth the mean price.
 */
export function worthByInterval(config: StorageConfig, prices: readonly number[], hours: number): Worth[] {
  const room = config.energy * (config.maxSoc - config.minSoc);
  const [up, down] = reach(config, hours);
  const worths = new Array<Worth>(prices.length);
  let later: Worth = [{ size: room, worth: prices.reduce((a, b) => a + b) / prices.length }];
  for (let i = prices.length - 1; i >= 0; i--) {
    worths[i] = later;
    let buying = prices[i] / config.chargeEfficiency;
    let selling = (prices[i] - config.cycleCost) * config.dischargeEfficiency;
    // At a negative price losses would pay, but it cannot charge and discharge at once.
    if (buying < selling) buying = selling = (buying * up + selling * down) / (up + down);
    const merged = [...later, { size: up, worth: buying }, { size: down, worth: selling }].sort(
      (a, b) => b.worth - a.worth,
    );
    later = slice(merged, up, up + room);
  }
  return worths;
}

/** Buys each MWh at up to its worth after losses, and sells each at no less, starting from `stored` MWh. */
export function limitOrder(config: StorageConfig, worth: Worth, stored: number, hours: number): Curve {
  const { chargeEfficiency, dischargeEfficiency, cycleCost } = config;
  const level = stored - config.energy * config.minSoc;
  const [up, down] = reach(config, hours);
  const bids = slice(worth, level, level + up).map((piece) => [
    piece.worth * chargeEfficiency,
    piece.size / chargeEfficiency / hours,
  ]);
  const offers = slice(worth, level - down, level).map((piece) => [
    piece.worth / dischargeEfficiency + cycleCost,
    (piece.size * dischargeEfficiency) / hours,
  ]);
  const curve: number[] = [];
  let power = 0;
  for (const [price, size] of bids) {
    curve.unshift(price, power - size, price, power);
    power -= size;
  }
  power = 0;
  for (const [asked, size] of offers.reverse()) {
    // Where stored energy is a burden, the price to sell could fall below the price to buy.
    const price = Math.max(asked, curve.at(-2) ?? -Infinity);
    curve.push(price, power, price, power + size);
    power += size;
  }
  return curve;
}
