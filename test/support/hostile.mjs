// A strategy that tries to break the market's rules. `orders` lists curves, taken in turn, for each stage's energy and
// for all `other` products; null is the truthful order. With `wild`, that share of its orders is drawn at random.
const SIZES = [0, 0.001, 1, 7, 30, 100, 1e4, 1e7];

export function drawn({ priceFloor, priceCap }, random) {
  const pick = (list) => list[Math.floor(random.uniform() * list.length)];
  const count = pick([0, 1, 1, 2, 3]);
  const some = (length, draw) => Array.from({ length }, draw).sort((a, b) => a - b);
  const prices = some(count, () => pick([priceFloor - 1, priceFloor, 0, 20, 90 * random.uniform(), priceCap, 1e6]));
  const powers = some(count + 1, () => pick([-1, 0, 1, 1]) * pick(SIZES));
  if (count > 1 && random.uniform() < 0.3) return prices.flatMap((price, i) => [price, powers[i]]);
  return prices.flatMap((price, i) => [price, powers[i], price, powers[i + 1]]);
}

export default {
  order({ today, stage, product, interval, truthful, settings: { wild = 0, orders = {} } }, _memory, random) {
    if (random.uniform() < wild) return drawn(today, random);
    const curves = orders[product === 'energy' ? stage : 'other'];
    return curves?.[Math.floor(interval * today.day.hours) % curves.length] ?? truthful;
  },
  blockOrders: ({ day, settings: { blocks = [] } }) =>
    blocks.map(({ hours, link, ...terms }, i) => ({
      window: hours.map((hour) => hour / day.hours),
      ...terms,
      id: `block-${i}`,
      parent: link === 'parent' && i > 0 ? `block-${i - 1}` : undefined,
      group: link === 'group' ? 'rivals' : undefined,
    })),
};
