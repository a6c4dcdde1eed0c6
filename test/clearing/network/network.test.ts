import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { run } from '../../../src/index.js';
import { fresh, load, play, readCsv } from '../../support/runs.js';

const plant = (id, node, capacity, marginalCost, more = {}) => ({
  id,
  kind: 'generator',
  node,
  capacity,
  marginalCost,
  ...more,
});
const town = (id, node, demand) => ({ id, kind: 'retailer', node, demand });
const line = (from, to, limit, more = {}) => ({ from, to, reactance: 0.1, limit, ...more });
const near = (values) => values.map((value) => (Number.isNaN(value) ? NaN : expect.closeTo(value, 5)));

/** The first interval's results at a stage. */
async function first(scenario, stage = 'day-ahead') {
  const played = await play(scenario);
  const { prices, flows } = played.days[0].outcomes.find((one) => one.stage === stage && one.product === 'energy');
  return { ...played, prices, flows: [...flows], power: (...ids) => ids.map((id) => played.powers(id, stage)[0]) };
}

// With equal lines, 2/3 of what a sends to c and 1/3 of what b sends take the line from a to c.
const triangle = {
  network: { nodes: ['a', 'b', 'c'], lines: [line('a', 'b'), line('b', 'c'), line('a', 'c', 80)] },
  agents: [plant('cheap', 'a', 300, 10), plant('dear', 'b', 300, 30), town('town', 'c', 150)],
};

test('a loop prices the far bus above every offer, and the ISO keeps the rent', async () => {
  const { prices, flows, power, summary } = await first(triangle);
  expect(power('cheap', 'dear')).toEqual(near([90, 60]));
  // A MW more at c takes 2 more from b and 1 less from a.
  expect(prices).toEqual([10, 30, 50]);
  expect(flows).toEqual(near([10, 70, 80]));
  const rent = 24 * (150 * 50 - 90 * 10 - 60 * 30);
  expect([summary.agents.iso.market, summary.agents.iso.metrics.congestionRent]).toEqual(near([rent, rent]));
});

test('flows.csv and prices.csv give every line and node at every stage', async () => {
  const { folder } = await run(
    { start: '2026-01-05', ...triangle, market: { intermediateEnergy: true } },
    { out: fresh() },
  );
  const flows = readCsv(join(folder, 'flows.csv'));
  expect(flows).toHaveLength(24 * 3 * 3);
  const time = '2026-01-05T00:00:00+00:00';
  expect(flows[0]).toMatchObject({ line: 'a-b', limit: '', shadowPrice: '0' });
  expect(flows[2]).toMatchObject({
    time,
    stage: 'day-ahead',
    line: 'a-c',
    from: 'a',
    to: 'c',
    flow: '80',
    limit: '80',
  });
  expect(Number(flows[2].shadowPrice)).toBeCloseTo(60);
  const prices = readCsv(join(folder, 'prices.csv')).filter((row) => row.time === time && row.node === 'c');
  expect(prices.map((row) => [row.stage, row.price, row.volume].join())).toEqual([
    'day-ahead,50,150',
    'intermediate,50,150',
    'real-time,50,150',
  ]);
  const plain = await run({ start: '2026-01-05', agents: [town('town', undefined, 1)] }, { out: fresh() });
  expect(existsSync(join(plain.folder, 'flows.csv'))).toBe(false);
});

test('real time pays each change at the agent’s own node', async () => {
  const agents = triangle.agents.with(2, town('town', 'c', { forecast: 90, actual: 150 }));
  const { summary } = await play({ ...triangle, agents });
  expect(['cheap', 'dear', 'town'].map((id) => summary.agents[id].market / 24)).toEqual(
    near([900, 60 * 30, -900 - 60 * 50]),
  );
});

test('a contract settles on its node, or on its seller’s', async () => {
  const cfd = { type: 'cfd', seller: 'cheap', buyer: 'town', quantity: 2, strike: 20 };
  const payout = async (contract) =>
    (await play({ ...triangle, contracts: [contract] })).summary.agents.town.contracts / 24;
  expect([await payout({ ...cfd, node: 'c' }), await payout(cfd)]).toEqual([2 * 30, 2 * -10]);
});

test('sloping offers meet their nodes’ prices', async () => {
  const agents = [
    plant('cheap', 'a', 300, 10, { quadraticCost: 0.05 }),
    plant('dear', 'b', 300, 30, { quadraticCost: 0.1 }),
    triangle.agents[2],
  ];
  const { prices } = await first({ ...triangle, agents });
  expect(prices).toEqual([19, 42, 65].map((price) => expect.closeTo(price, 4)));
});

test('a phase shift moves flow onto the parallel line', async () => {
  const lines = [line('a', 'b', undefined, { phaseShift: 180 / Math.PI / 50 }), line('a', 'b')];
  const { flows } = await first({
    network: { nodes: ['a', 'b'], lines },
    agents: [plant('g', 'a', 200, 10), town('t', 'b', 100)],
  });
  // 0.02 rad across a loop of 0.2 per unit drives 0.1 per unit round it.
  expect(flows).toEqual(near([40, 60]));
});

describe('zones', () => {
  const zones = (link, agents) =>
    first({ network: { nodes: ['n', 's'], links: [{ from: 'n', to: 's', ...link }] }, agents });
  const agents = [plant('hydro', 'n', 200, 5), plant('gas', 's', 200, 60), town('t', 's', 100)];

  test('split at the transfer limit, in its own direction', async () => {
    expect(await zones({ limit: 40, reverseLimit: 500 }, agents)).toMatchObject({ prices: [5, 60], flows: [40] });
    expect(await zones({ limit: 500, reverseLimit: 40 }, agents)).toMatchObject({ prices: [5, 5], flows: [100] });
  });

  test('take the lowest of a range of balancing prices', async () => {
    expect(
      (await zones({ limit: 40 }, agents.with(0, plant('hydro', 'n', 40, 5)).concat(plant('oil', 'n', 50, 20)))).prices,
    ).toEqual([5, 60]);
  });

  test('share equal offers as evenly as the limit lets them', async () => {
    const equal = [plant('a', 'n', 100, 5), plant('b', 'n', 300, 5), plant('c', 's', 400, 5), town('t', 's', 100)];
    expect((await zones({ limit: 20 }, equal)).power('a', 'b', 'c')).toEqual(near([5, 15, 80]));
  });

  test('share a shortage as evenly as a line lets them, whichever comes first', async () => {
    const short = [plant('g', 'n', 40, 5), town('t', 'n', 70), plant('h', 's', 70, 5), town('u', 's', 90)];
    for (const nodes of [
      ['n', 's'],
      ['s', 'n'],
    ]) {
      const { power } = await first({ network: { nodes, lines: [line('n', 's', 5)] }, agents: short });
      expect(power('t', 'u')).toEqual(near([-45, -65]));
    }
  });

  test('have no price where nothing can trade', async () => {
    expect((await zones({ limit: 0 }, agents)).prices).toEqual([NaN, 60]);
    expect((await zones({ limit: 0, reverseLimit: 10 }, agents)).prices).toEqual([NaN, 60]);
  });

  test('price a shortage at the cap and a surplus at the floor', async () => {
    const { prices, summary } = await zones({ limit: 40 }, [
      plant('atom', 'n', 90, 5, { mustRun: true, minOutput: 70 }),
      agents[2],
    ]);
    expect(prices).toEqual([-500, 3000]);
    expect(summary.totals).toMatchObject({
      unservedEnergy: 24 * 60,
      surplusEnergy: 24 * 30,
      productionCost: 24 * 70 * 5,
    });
    expect(summary.agents.t.market).toBe(-24 * 40 * 3000);
  });
});

test('islands are markets of their own', async () => {
  const agents = [
    plant('g', 'a', 50, 10),
    town('t', 'a', 20),
    plant('h', 'b', 50, 70),
    town('u', 'b', 20),
    plant('idle', 'c', 9, 1),
  ];
  const contracts = [{ type: 'cfd', seller: 'idle', buyer: 't', quantity: 1, strike: 5 }];
  const { prices, summary } = await first({ network: { nodes: ['a', 'b', 'c'] }, agents, contracts });
  expect(prices).toEqual([10, 70, NaN]);
  expect(summary.agents.t.contracts).toBe(0);
});

describe('congestion that cannot be relieved', () => {
  const agents = [plant('g', 'a', 200, 10), town('t', 'b', 100)];

  test('is priced at the penalty, and reported', async () => {
    const { prices, summary } = await first({
      network: { nodes: ['a', 'b'], lines: [line('a', 'b', 60)], overloadPenalty: 500 },
      agents,
    });
    expect(prices).toEqual([10, 510]);
    expect(summary.warnings).toEqual(['2026-01-05, iso: lines were overloaded: a-b by 960 MWh']);
    expect(summary.agents.iso.metrics.overloadEnergy).toBeCloseTo(960);
  });

  test('is no error where a phase shift causes it', async () => {
    const lines = [line('a', 'b', 10, { phaseShift: 30 }), line('a', 'b', 10)];
    const { summary } = await play({ network: { nodes: ['a', 'b'], lines }, agents });
    expect(summary.warnings[0]).toMatch(/lines were overloaded: a-b/);
  });
});

test.each([
  [{ network: undefined }, /agents\.cheap\.node is "a", but the scenario has no `network`/],
  [{ agents: [town('t', 'cc', 1)] }, /agents\.t\.node is "cc", which is not in network\.nodes\. Did you mean "c"/],
  [{ agents: [town('t', undefined, 1)] }, /agents\.t needs a `node`/],
  [
    { contracts: [{ type: 'cfd', seller: 'cheap', buyer: 'town', quantity: 1, strike: 1, node: 'd' }] },
    /contracts\[0\]\.node is "d"/,
  ],
  [
    { agents: [{ id: 'o', kind: 'iso', reserves: [{ name: 'r', requirement: 1, nodes: ['x'] }] }] },
    /reserves\[0\]\.nodes\[0\] is "x"/,
  ],
  [{ network: { nodes: ['a', 'b', 'c', 'a'] } }, /network\.nodes\[3\] is "a", the id of an earlier node/],
  [{ network: { nodes: ['a', 'b', 'c'], lines: [line('a', 'a')] } }, /has "a" at both ends/],
  [{ network: { nodes: ['a', 'b', 'c'], links: [{ from: 'a', to: 'z' }] } }, /links\[0\]\.to is "z"/],
  [{ network: { nodes: ['a', 'b', 'c'], lines: [line('a', 'b', 1, { reactance: 0 })] } }, /reactance must be between/],
  [
    { network: { nodes: ['a', 'b', 'c'], lines: [line('a', 'b'), line('a', 'b', 1, { reactance: -0.1 })] } },
    /reactances cancel out/,
  ],
])('a faulty network is refused: %#', (change, message) =>
  expect(load({ ...triangle, ...change })).rejects.toThrow(message),
);

test('in the five-bus example, marking up pays only while the lines are congested', async () => {
  const profit = async (set) => (await play('five-bus', { set: { days: 1, ...set } })).summary.agents.harbour.profit;
  const strong = { 'network.lines.ridge-city.limit': 900, 'network.lines.mill-port.limit': 900 };
  const honest = { 'agents.harbour.strategy': 'cost' };
  expect(await profit({})).toBeGreaterThan((await profit(honest)) + 10_000);
  expect(await profit(strong)).toBeLessThanOrEqual(await profit({ ...strong, ...honest }));
});
