import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { sum } from '../../../src/math/statistics.js';
import { between, expectNear, hours, outcomeOf, plant, town } from '../../support/cases.js';

const rivals = [plant('cheap', 50, 10), plant('dear', 200, 60)];
const morning = { availability: between(8, 12, 1) };
const mill = (strategy, more = {}) =>
  plant('mill', 40, 0, { ...morning, strategy: { name: 'block', from: 8, to: 10, ...strategy }, ...more });
const withBlocks = (blocks) => ({ order: (view) => view.truthful, blockOrders: () => blocks });

describe('linked blocks', () => {
  const family = (price) => mill({ power: 10, price: 70, children: [{ from: 8, to: 12, price }] });

  test('a child saves its parent, which loses 10 on each of its 20 MWh', async () => {
    // The child has 30 MW above the parent and 40 after it, and gains 2 on each of 140 MWh.
    const run = await outcomeOf({ agents: [...rivals, family(58), town(150)] });
    expectNear(run.sold('mill'), between(8, 12, 40));
    expectNear(run.state('mill', 'block-2-power').slice(8, 12), [30, 30, 40, 40]);
  });

  test('a child that gains too little is rejected with its parent', async () => {
    expectNear((await outcomeOf({ agents: [...rivals, family(59), town(150)] })).sold('mill'), 0);
  });

  test('a parent does not save its child', async () => {
    // With the child, load of 45 at 10:00 would be served in full, but at 10 where it asks 30.
    const seller = mill({ power: 40, price: 1, children: [{ from: 10, to: 12, price: 30 }] });
    const run = await outcomeOf({ agents: [...rivals, seller, town(hours(150, { 10: 85, 11: 85 }))] });
    expectNear(run.sold('mill'), between(8, 10, 40));
  });

  test('a store buys only if it then sells', async () => {
    const store = { id: 'store', kind: 'storage', power: 10, energy: 10 };
    const cycle = (price) => ({
      order: ({ stage, position }) => (stage === 'day-ahead' ? [0, -10, 0, 0, 999, 0, 999, 10] : [0, position]),
      blockOrders: () => [
        { id: 'charge', window: [3, 4], power: -10, price: 0 },
        { parent: 'charge', window: [18, 19], power: 10, price },
      ],
    });
    const agents = [...rivals, store, town(hours(30, { 18: 100 }))];
    const [gains, loses] = await Promise.all(
      [45, 55].map((price) => outcomeOf({ agents }, { strategies: { store: cycle(price) } })),
    );
    expectNear(gains.sold('store'), hours(0, { 3: -10, 18: 10 }));
    expectNear(loses.sold('store'), 0);
  });

  test('as bid, a purchase at the cap does not save a sale at any price', async () => {
    const trader = { id: 'trader', kind: 'grid', price: 60, importLimit: 1, exportLimit: 1 };
    const blocks = [
      { id: 'sale', window: [0, 1], power: 1, price: 2000 },
      { parent: 'sale', window: [1, 2], power: -1, price: 3000 },
    ];
    const scenario = { market: { pricing: 'pay-as-bid' }, agents: [...rivals, trader, town(100)] };
    const run = await outcomeOf(scenario, { strategies: { trader: withBlocks(blocks) } });
    expect(run.days[0].reports[run.ids.indexOf('trader')].states).toBeUndefined();
  });

  test('under commitment the start and the no-load cost are in the parent, once', async () => {
    const terms = { marginalCost: 20, minOutput: 10, startCost: 600, noLoadCost: 50, initialOutput: 0 };
    const seller = mill({ to: 12, power: 10, children: [{ from: 8, to: 12 }] }, terms);
    const run = await outcomeOf({ market: { commitment: true }, agents: [plant('gas', 200, 26), seller, town(100)] });
    expectNear(run.state('mill', 'block-1-price')[8], 20 + 50 / 10 + 600 / 40);
    expectNear(run.state('mill', 'block-2-price')[8], 20);
    expectNear([run.profit('mill'), run.paid('mill', 'make-whole')], [160 * 6 - 800, 0]);
  });
});

describe('exclusive blocks', () => {
  test('the one that saves most is taken, out of the same MW', async () => {
    const alternatives = [
      { from: 9, to: 12, price: 45 },
      { from: 8, to: 12, power: 20, price: 40 },
    ];
    // They save 80 × 20, 120 × 15 and 80 × 20.
    const run = await outcomeOf({ agents: [...rivals, mill({ price: 40, alternatives }), town(150)] });
    expectNear(run.sold('mill'), between(9, 12, 40));
  });
});

test('among many plants to commit, the blocks that would lose are dropped together', async () => {
  const fleet = Array.from({ length: 21 }, (_, i) => plant(`gas-${i}`, 10, 10 + 2 * i, { startCost: 0.001 }));
  const mills = [15, 25, 35, 45].map((price) => ({ ...mill({ price }, { capacity: 30 }), id: `mill-${price}` }));
  // Without blocks the price is 50, and each takes 6 off it. The third would save a little, but leave a price of 32.
  const run = await outcomeOf({
    market: { commitment: { lookAheadHours: 0 } },
    agents: [...fleet, ...mills, town(209)],
  });
  expectNear(
    mills.map(({ id }) => run.sold(id)[8]),
    [30, 30, 0, 0],
  );
  expectNear(run.prices('day-ahead')[8], 38);
});

describe('a least accepted share', () => {
  test.each([
    [0.5, 30, 35],
    [0.8, 0, 60],
  ])('of %d: the block sells %d of its 40 MW, and the price is %d', async (minShare, sold, price) => {
    const run = await outcomeOf({ agents: [...rivals, mill({ price: 35, minShare }), town(80)] });
    expectNear([...run.sold('mill').slice(8, 10), ...run.prices('day-ahead').slice(8, 10)], [sold, sold, price, price]);
  });

  test('against sloping demand it is just at the money', async () => {
    // 100 − 35 MW are wanted at its price, and `cheap` has 50.
    const run = await outcomeOf({ agents: [rivals[0], mill({ price: 35, minShare: 0.1 }), town(100, { slope: 1 })] });
    expectNear([run.sold('mill')[8], run.prices('day-ahead')[8]], [15, 35]);
  });

  test('twins share', async () => {
    const one = mill({ price: 35, minShare: 0.25 });
    const run = await outcomeOf({ agents: [...rivals, one, { ...one, id: 'twin' }, town(80)] });
    expectNear([run.sold('mill')[8], run.sold('twin')[8]], 15);
  });
});

test.each([
  [[{ parent: 'a' }, { id: 'a' }], /a parent that is the id of an earlier block/],
  [[{ id: 'a' }, { id: 'a', parent: 'a' }], /a parent whose id no other block has/],
  [
    [
      { id: 'a', group: 'g' },
      { parent: 'a', group: 'g' },
    ],
    /the same parent as the other blocks of its group/,
  ],
  [[{ minShare: 0 }], /a minShare above 0/],
  [[{ group: 1 }], /a group that is a text/],
])('the blocks %j are refused', async (terms, message) => {
  const blocks = terms.map((one) => ({ window: [0, 1], power: 1, price: 1, ...one }));
  await expect(outcomeOf({ agents: rivals }, { strategies: { cheap: withBlocks(blocks) } })).rejects.toThrow(message);
});

describe('against brute force', () => {
  const int = (min, max) => fc.integer({ min, max });
  const LADDER = [11, 23, 37, 52, 71];
  const HOURS = [0, 1, 2];
  const drawn = fc.record({
    demand: fc.array(
      int(3, 12).map((n) => 10 * n),
      { minLength: 3, maxLength: 3 },
    ),
    buys: fc.boolean(),
    blocks: fc.array(
      fc.record({
        from: int(0, 2),
        length: int(1, 3),
        size: int(1, 4),
        price: int(5, 65),
        link: int(-3, 3),
        kind: int(0, 3),
      }),
      { minLength: 2, maxLength: 5, size: 'max' },
    ),
  });

  /** Without buyers, one block may be cut, and ranges of prices are common. With them, odd sizes leave one price. */
  function ordersOf({ blocks, buys }) {
    const cut = buys ? -1 : blocks.findIndex(({ kind }) => kind === 0);
    return blocks.map(({ from, length, size, price, link, kind }, i) => {
      const parent = link >= 0 && link < i ? `b${link}` : undefined;
      const power = buys ? (kind === 0 ? -1 : 1) * (10 * size + 0.1 * 2 ** i) : 10 * size;
      const group = kind === 1 || kind === 2 ? `under ${parent}` : undefined;
      const window = [from, Math.min(3, from + length)];
      return {
        id: `b${i}`,
        window,
        power,
        price: price + 0.013 * 3 ** i,
        parent,
        group,
        minShare: i === cut ? 1 / size : 1,
      };
    });
  }

  const powerIn = ({ window, power }, t) => (t >= window[0] && t < window[1] ? power : 0);
  const below = (orders, one) => [
    one,
    ...orders.filter(({ parent }) => parent === one.id).flatMap((child) => below(orders, child)),
  ];
  const gain = (orders, shares, one, prices) =>
    sum(
      below(orders, one).flatMap((own) => HOURS.map((t) => shares[own.id] * powerIn(own, t) * (prices[t] - own.price))),
    );

  /** Each step of the ladder has 60 MW. Sellers are best off at the highest price that balances. */
  function judge(orders, demand, shares) {
    const rest = HOURS.map((t) => demand[t] - sum(orders.map((one) => shares[one.id] * powerIn(one, t))));
    if (rest.some((power) => power < -1e-9)) return { cost: Infinity };
    const fuel = rest.flatMap((power) => LADDER.map((price, k) => price * Math.max(0, Math.min(60, power - 60 * k))));
    const prices = rest.map((power) => LADDER[Math.floor(power / 60 + 1e-9)]);
    const asked = orders.flatMap((one) => HOURS.map((t) => shares[one.id] * powerIn(one, t) * one.price));
    return { cost: sum(fuel) + sum(asked), fair: orders.every((one) => gain(orders, shares, one, prices) >= -1e-9) };
  }

  function leastCost(orders, demand) {
    let least = Infinity;
    for (let bits = 0; bits < 2 ** orders.length; bits++) {
      const taken = orders.filter((_, i) => bits & (1 << i));
      if (taken.some(({ group }, i) => group && taken.findIndex((one) => one.group === group) < i)) continue;
      const steps = Math.round(1 / Math.min(1, ...taken.map(({ minShare }) => minShare)));
      const options = Array.from({ length: steps }, (_, k) =>
        Object.fromEntries(
          orders.map((one) => [one.id, !taken.includes(one) ? 0 : one.minShare < 1 ? (k + 1) / steps : 1]),
        ),
      ).filter((shares) => orders.every(({ id, parent }) => !parent || shares[id] <= shares[parent]));
      const [best] = options.map((shares) => judge(orders, demand, shares)).sort((a, b) => a.cost - b.cost);
      if (best?.fair) least = Math.min(least, best.cost);
    }
    return least;
  }

  test('the market finds the cheapest selection in which only a parent loses, and its children save it', async () => {
    const ladder = LADDER.map((price, k) => plant(`step-${k}`, 60, price));
    const trader = { id: 'trader', kind: 'grid', price: 0, importLimit: 500, exportLimit: 500 };
    const check = async (market) => {
      const orders = ordersOf(market);
      // A group of its own has every block's acceptance listed.
      const listed = orders.map((one) => ({ ...one, group: one.group ?? one.id }));
      const strategy = { order: () => [-400, -500, -400, 0, 2000, 0, 2000, 500], blockOrders: () => listed };
      const agents = [...ladder, trader, town(hours(0, market.demand))];
      const run = await outcomeOf({ agents }, { strategies: { trader: strategy } });
      const { states = {} } = run.days[0].reports[run.ids.indexOf('trader')];
      const shares = Object.fromEntries(orders.map(({ id }, i) => [id, states[`block-${i + 1}-share`]?.[0] ?? 0]));
      expect(judge(orders, market.demand, shares).cost).toBeCloseTo(leastCost(orders, market.demand), 4);
      for (const one of orders) expect(gain(orders, shares, one, run.prices('day-ahead'))).toBeGreaterThan(-1e-4);
    };
    await fc.assert(fc.asyncProperty(drawn, check), { seed: 1, numRuns: Number(process.env.LAWS_MARKETS ?? 25) });
  }, 0);
});
