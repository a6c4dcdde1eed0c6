import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { audit, compare, fork, learned, replay, run, tryStrategy } from '../../../src/index.js';
import { mean } from '../../../src/math/statistics.js';
import { expectNear, outcomeOf, plant, town } from '../../support/cases.js';
import { forAllMarkets } from '../../support/markets.js';
import { folderWith, fresh, load, play } from '../../support/runs.js';

const owner = 'north';
// The fringe supplies 2 MW for each unit of price, so the firm faces 260 − 2p, and its marginal revenue is 130 − q.
const agents = [
  plant('base', 100, 10, { owner }),
  plant('mid', 120, 30, { owner }),
  plant('fringe', 1000, 0, { quadraticCost: 0.25 }),
  town(260),
];
const under = (strategy, more = {}) => ({ agents, firms: [{ id: owner, strategy }], ...more });
const inFile = (text) => ({ file: join(folderWith({ 'firm.js': text }), 'firm.js') });
const lastDay = (values) => values.slice(-24);
const cfd = (quantity, seller = 'mid') => ({ type: 'cfd', seller, buyer: 'town', quantity, strike: 50 });

describe('best-response', () => {
  test('leaves idle a plant that would be profitable by itself', async () => {
    const { prices, powers } = await play(under('best-response', { days: 4 }));
    expectNear(prices('day-ahead').slice(0, 24), 30);
    for (const price of lastDay(prices('day-ahead'))) expect(Math.abs(price - 80)).toBeLessThan(0.1);
    expect(Math.max(...lastDay(powers('mid')))).toBeLessThan(0.2);
  });

  // With 60 MW sold, marginal revenue is 130 − q + 30, which is 30 at q = 130.
  test.each([
    ['a contract of any of its plants', { contracts: [cfd(60)] }],
    ['its own retailer', { agents: [...agents.slice(0, 3), town(200), town(60, { id: 'shop', owner })] }],
  ])('counts %s as sold forward', async (_, more) => {
    const { prices } = await play(under('best-response', { days: 4, ...more }));
    expect(Math.abs(mean(lastDay(prices('day-ahead'))) - 65)).toBeLessThan(0.1);
  });

  // With half of its output sold at 40, a MWh earns p / 2 + 20 − 30: half of what it would at a cost of 20.
  test('of a plant counts a contract on its own output by the share', async () => {
    async function outputAt(cost, contracts) {
      const agents = [plant('mid', 400, cost, { strategy: 'best-response' }), town(260, { slope: 2 })];
      return (await play({ days: 2, agents, contracts })).powers('mid');
    }
    expectNear(await outputAt(30, [{ ...cfd({ outputOf: 'mid', share: 0.5 }), strike: 40 }]), await outputAt(20, []));
  });

  test('ignores a contract between two of its own agents', async () => {
    const contracts = [{ ...cfd(60), buyer: 'base' }];
    const { prices } = await play(under('best-response', { days: 4, contracts }));
    expect(mean(lastDay(prices('day-ahead')))).toBeCloseTo(80, 0);
  });

  test('leaves a plant on a feed-in tariff out of its stake', async () => {
    const wind = plant('wind', 100, 0, { owner, support: { type: 'feed-in-tariff', price: 60 } });
    const { prices } = await play(
      under('best-response', { days: 4, agents: [...agents.slice(0, 3), wind, town(360)] }),
    );
    expect(mean(lastDay(prices('day-ahead')))).toBeCloseTo(80, 0);
  });

  test("asks just under the next plant's cost", async () => {
    const { prices } = await play({
      days: 3,
      agents: [plant('gas', 200, 40, { strategy: 'best-response' }), plant('oil', 200, 90), town(100)],
    });
    for (const price of lastDay(prices('day-ahead'))) expect(price).toSatisfy((p) => p > 89.9 && p < 90);
  });

  test('plays in each region apart', async () => {
    const at = (node, list) => list.map((agent) => ({ ...agent, id: `${agent.id}-${node}`, node }));
    const { prices } = await play({
      ...under('best-response', { days: 3 }),
      network: { nodes: ['a', 'b'] },
      agents: [...at('a', agents), ...at('b', [...agents.slice(0, 3), town(180)])],
    });
    // In b, marginal revenue is 90 − q = 10 at q = 80, for a price of 50.
    expect([0, 1].map((node) => Math.round(mean(lastDay(prices('day-ahead', 'energy', node)))))).toEqual([80, 50]);
  });
});

describe('other built-in strategies', () => {
  test('`quantity` sells its MW from the cheapest plants', async () => {
    const { prices, powers } = await play(under({ name: 'quantity', power: [60, 150] }));
    expectNear(prices('day-ahead').slice(0, 2), [100, 55]);
    expectNear([...powers('base').slice(0, 2), ...powers('mid').slice(0, 2)], [60, 100, 0, 50]);
  });

  test('after an outage another of its plants makes up the quantity', async () => {
    const failing = agents.with(0, { ...agents[0], capacity: { forecast: 100, actual: [100, 20] } });
    const { powers } = await play(under({ name: 'quantity', power: 110 }, { agents: failing }));
    expectNear(powers('mid').slice(0, 2), [10, 90]);
  });

  // 30 + 0.5 (q − cover) = 130 − q / 2
  test.each([
    [[], 80],
    [[cfd(40)], 70],
    [[{ ...cfd(40), type: 'call' }], 70],
    [[{ ...cfd(40), type: 'call', strike: 75 }], 75],
    [[{ ...cfd(40), type: 'call', strike: 90 }], 80],
  ])('`slope` marks up what is not covered by %j', async (contracts, price) => {
    const { prices } = await play(under({ name: 'slope', slope: 0.5 }, { contracts }));
    expectNear(prices('day-ahead'), price);
  });

  test('`supply-function` comes near the best profit of 7,000 an hour', async () => {
    const { prices, powers } = await play(under('supply-function', { days: 4 }));
    const [price, base, mid] = [prices('day-ahead'), powers('base', 'day-ahead'), powers('mid', 'day-ahead')].map(
      (all) => all.at(-1),
    );
    expect(price * (base + mid) - 10 * base - 30 * mid).toBeGreaterThan(0.98 * 7000);
  });

  test("a learner is rewarded with the whole firm's profit, and its lessons can be saved", async () => {
    const strategy = { name: 'q-learning', state: 'none', markups: [0], withheld: [0, 6 / 11] };
    const { folder } = await run({ start: '2026-01-05', ...under(strategy, { days: 3 }) }, { out: fresh() });
    const lessons = await learned(folder);
    expect(lessons.map(({ agent, value }) => [agent, Math.round(value / 24)])).toEqual([
      [owner, 2000],
      [owner, 7000],
    ]);
  });

  test('they replace the strategies of its generators, and say so', async () => {
    const { prices, summary } = await play(under('cost'), { set: { 'agents.mid.strategy': 'markup' } });
    expectNear(prices('day-ahead'), 30);
    expect(summary.warnings.join()).toContain(
      'mid: its own strategy is not used, since the firm "north" orders for it',
    );
  });

  test('a firm at cost changes nothing, and nor does one that leaves its agents to themselves', () => {
    const passive = inFile('export default async () => ({});');
    return forAllMarkets(async (market) => {
      const atCost = market.agents.map((one) => (one.kind === 'iso' ? one : { ...one, owner, strategy: undefined }));
      const plain = await play({ ...market, agents: atCost });
      for (const strategy of ['cost', passive]) {
        const { summary } = await play({ ...market, agents: atCost, firms: [{ id: owner, strategy }] });
        expect(summary.digest).toBe(plain.summary.digest);
      }
    }, 10);
  });
});

describe("a user's strategy", () => {
  test('sees all its agents and contracts, and physics limits each order', async () => {
    const strategy = inFile(`export default ({ own, today, truthful }) => {
      const seen = [own.agents.map((one) => one.id), own.available, truthful, today.hedges.map((one) => one.seller)];
      if (JSON.stringify(seen) !== '[["base","mid"],220,[10,0,10,100,30,100,30,220],["north"]]') throw new Error(seen);
      return { base: [[0, 0], [0, 500]], mid: [] };
    };`);
    const { powers, prices } = await outcomeOf(under(strategy, { contracts: [cfd(10)] }));
    expectNear(powers('base'), 100);
    expectNear(prices('real-time'), 80);
  });

  test('works as a command', async () => {
    const program = `require('readline').createInterface({ input: process.stdin }).on('line', (line) => {
      const { id, type, view } = JSON.parse(line);
      const order = view && { [view.own.agents[1].id]: [] };
      console.log(JSON.stringify(type === 'start' ? { id, protocol: 1, steady: true } : { id, order }));
    });`;
    const file = join(folderWith({ 'firm.cjs': program }), 'firm.cjs');
    expectNear((await play(under({ command: [process.execPath, file] }))).prices('day-ahead'), 80);
  });

  test('keeps its memory through a fork, and its run replays and passes the audit', async () => {
    const strategy = inFile(`export default {
      memory: { power: 100 },
      order: (view, memory) => [0, 0, 0, memory.power],
      learn(review, memory) { memory.power += 20; },
    };`);
    const { folder, summary } = await run({ start: '2026-01-05', ...under(strategy, { days: 3 }) }, { out: fresh() });
    expect(summary.prices[0]).toMatchObject({ min: 60, mean: 70, max: 80 });
    expect((await fork(folder, { from: '2026-01-07', out: fresh() })).summary).toEqual(summary);
    const atCost = await fork(folder, { from: '2026-01-07', out: fresh(), set: { 'firms.north.strategy': 'cost' } });
    expect(atCost.summary.prices[0].mean).toBeCloseTo((80 + 70 + 30) / 3);
    expect((await replay(folder)).summary.digest).toBe(summary.digest);
    expect((await audit(folder)).breaches).toEqual([]);
  });

  test('can be tried outside a market', async () => {
    const tried = tryStrategy({ kind: 'firm', order: () => ({ mid: [5, 0, 5, 9] }) });
    expect(await tried.order()).toEqual({
      mid: [
        [5, 0],
        [5, 9],
      ],
    });
  });

  test.each([
    [
      'export default () => ({ fringe: [] });',
      'its firm "north": its strategy ordered for "fringe", which the firm does not own',
    ],
    ['export default () => ({ mid: 3 });', 'its strategy returned 3'],
    ['export default { order: () => [], financial: true };', 'has `financial`, which a firm cannot use'],
    ["export default { kind: 'generator', order: () => [] };", 'is written for the kind "generator"'],
  ])('%s is refused', (text, message) => expect(play(under(inFile(text)))).rejects.toThrow(message));
});

test.each([
  [{ 'firms.nort.strategy': 'cost' }, 'which owns no agent. Did you mean "north"?'],
  [{ 'firms.mid.strategy': 'cost' }, 'which is an agent of the firm "north"'],
  [{ 'firms.town.strategy': 'markup' }, 'the firm owns none'],
  [{ 'agents.fringe.owner': 'mid' }, 'which is an agent of the firm "north"'],
  [{ 'agents.iso': { kind: 'iso', owner } }, 'the ISO is part of no firm'],
  [{ 'firms.north.strategy': 'quantity' }, 'needs either `power` or `nodes`'],
  [{ 'firms.north.strategy': { name: 'quantity', nodes: { a: 1 } } }, 'no node at which the firm has a generator'],
])('%j is refused', (set, message) => expect(load({ agents }, set)).rejects.toThrow(message));

describe('compare', () => {
  const scenario = { start: '2026-01-05', agents };
  const strategies = ['cost', { name: 'markup', factor: 2 }];
  const options = { strategies, seeds: 1, workers: 1 };

  // At twice their cost, the plants sell 140 MW at 60: 5,000 + 1,200 an hour.
  test.each([{ firm: owner }, { agent: ['base', 'mid', 'base'] }])('adds the profits of %j', async (who) => {
    const result = await compare(scenario, { ...options, ...who, out: fresh() });
    expect(result.strategies.map(({ meanProfit }) => meanProfit / 24)).toEqual([2000, 6200]);
    expect(result.agents).toEqual(['base', 'mid']);
  });

  test('refuses an agent for which its firm orders', () =>
    expect(compare({ ...scenario, ...under('cost') }, { ...options, agent: 'mid', out: fresh() })).rejects.toThrow(
      'the firm "north" orders for "mid"',
    ));
});
