import fc from 'fast-check';
import { expect, test } from 'vitest';
import { clearAuction } from '../../../src/clearing/auction/auction.js';
import { createGrid } from '../../../src/clearing/network/grid.js';
import { clearNodal } from '../../../src/clearing/network/nodal.js';
import { area } from '../../../src/market/curve.js';
import { networkSchema } from '../../../src/market/network.js';
import { loadSolver, minimize, Program } from '../../../src/math/solver.js';
import { sum } from '../../../src/math/statistics.js';
import { forAll, networkMarkets, networks } from '../../support/networks.js';
import { play } from '../../support/runs.js';

const highs = await loadSolver();
const rules = { priceFloor: -100, priceCap: 400 };
const TINY = 1e-5;
const worst = (values) => values.reduce((most, value) => Math.max(most, value), 0);
const int = (min, max) => fc.integer({ min, max });

// Round numbers, so that ties and ranges of balancing prices are common.
const orderOf = (rises) =>
  fc
    .tuple(int(-1, 5), rises, int(1, 6), fc.constantFrom('sell', 'sell', 'buy', 'need', 'both'))
    .map(([price, rise, size, side]) => {
      const [from, to] = side === 'need' ? [400, 400] : [10 * price, 10 * price + rise];
      return [from, side === 'sell' ? 0 : -10 * size, to, side === 'sell' || side === 'both' ? 10 * size : 0];
    });

const booksOf = (rises) =>
  fc
    .tuple(networks, fc.array(fc.tuple(orderOf(rises), int(0, 59)), { minLength: 2, maxLength: 12, size: 'max' }))
    .map(([given, orders]) => {
      const network = networkSchema.parse(given);
      return {
        network,
        curves: orders.map(([curve]) => curve),
        nodeOf: orders.map(([, at]) => at % network.nodes.length),
      };
    });
const books = booksOf(fc.constantFrom(0, 0, 15));
const steppedBooks = booksOf(fc.constant(0));

const clear = ({ network, curves, nodeOf }) => clearNodal({ highs, grid: createGrid(network), nodeOf, rules }, curves);

/** The most by which flows break Kirchhoff's laws or a limit. Angles are traced from the flows themselves. */
function breach({ nodes, lines, links }, nodeOf, { powers, flows }) {
  const net = Object.fromEntries(nodes.map((id) => [id, 0]));
  powers.forEach((power, order) => (net[nodes[nodeOf[order]]] += power));
  const over = [...lines, ...links].map(({ from, to, limit = Infinity, reverseLimit = limit }, i) => {
    net[from] -= flows[i];
    net[to] += flows[i];
    return Math.max(flows[i] - limit, -flows[i] - reverseLimit);
  });
  const angles = {};
  function trace(node, angle) {
    if (node in angles) return;
    angles[node] = angle;
    lines.forEach(({ from, to, reactance }, i) => {
      if (from === node) trace(to, angle - reactance * flows[i]);
      if (to === node) trace(from, angle + reactance * flows[i]);
    });
  }
  for (const node of nodes) trace(node, 0);
  const loops = lines.map(({ from, to, reactance }, i) => Math.abs((angles[from] - angles[to]) / reactance - flows[i]));
  return worst([...over, ...Object.values(net).map(Math.abs), ...loops]);
}

/** What an order would gain per hour by choosing its own power at a price. */
function regret(curve, power, price) {
  if (curve.length === 0 || Number.isNaN(price)) return Math.abs(power);
  const gain = (at) => price * at - area(curve, 0, at);
  const tries = Array.from({ length: 201 }, (_, i) => curve[1] + ((curve.at(-1) - curve[1]) * i) / 200);
  return Math.max(gain(0), ...tries.map(gain), ...curve.filter((_, i) => i % 2).map(gain)) - gain(power);
}

/** The least net cost of stepped orders, by the textbook program in angles, with `extra` MW given at every node. */
function leastCost({ network: { nodes, lines, links }, curves, nodeOf }, extra = 0) {
  const program = new Program();
  const angle = Object.fromEntries(nodes.map((id) => [id, program.column(0, -1e4, 1e4)]));
  const terms = Object.fromEntries(nodes.map((id) => [id, []]));
  curves.forEach(([price, low, , high], i) => terms[nodes[nodeOf[i]]].push([program.column(price, low, high), 1]));
  for (const { from, to, reactance, limit = 1e5, reverseLimit = limit } of [...lines, ...links]) {
    const flow = program.column(0, -reverseLimit, limit);
    terms[from].push([flow, -1]);
    terms[to].push([flow, 1]);
    if (reactance)
      program.row(0, 0, [
        [flow, reactance],
        [angle[from], -1],
        [angle[to], 1],
      ]);
  }
  for (const id of nodes) program.row(-extra, -extra, terms[id]);
  return minimize(highs, program)?.cost;
}

test('flows obey Kirchhoff’s laws and their limits, and no order would rather have another award at its price', () =>
  forAll(
    books,
    async (book) => {
      const cleared = clear(book);
      expect(breach(book.network, book.nodeOf, cleared)).toBeLessThan(TINY);
      if (cleared.volume === 0) return;
      const regrets = book.curves.map((curve, i) => regret(curve, cleared.powers[i], cleared.prices[book.nodeOf[i]]));
      expect(worst(regrets)).toBeLessThan(1e-3);
    },
    150,
  ));

test('welfare is that of the textbook program, at the lowest prices that support it', () =>
  forAll(
    steppedBooks,
    async (book) => {
      const { powers, prices, volume, shadowPrices } = clear(book);
      const cost = leastCost(book);
      expect(sum(book.curves.map((curve, i) => area(curve, 0, powers[i])))).toBeCloseTo(cost, 4);
      const saved = (cost - leastCost(book, 1e-3)) / 1e-3;
      const inside = prices.every((price) => price > rules.priceFloor && price < rules.priceCap);
      if (volume > 0 && shadowPrices && inside && !Number.isNaN(saved)) expect(sum(prices)).toBeCloseTo(saved, 3);
    },
    150,
  ));

test('the order of agents changes no award', () =>
  forAll(
    books,
    async (book) => {
      const reversed = clear({ ...book, curves: book.curves.toReversed(), nodeOf: book.nodeOf.toReversed() });
      expect(worst(clear(book).powers.map((power, i) => Math.abs(power - reversed.powers.at(-1 - i))))).toBeLessThan(
        1e-3,
      );
    },
    150,
  ));

test('congestion in one island leaves another with the plain auction’s result', () =>
  forAll(
    books,
    async ({ network, curves, nodeOf }) => {
      const { nodes } = network;
      const lines = nodes.slice(1).map((to) => ({ from: nodes[0], to, reactance: 0.1 }));
      const { prices, powers } = clear({
        network: networkSchema.parse({ nodes: [...nodes, 'x', 'y'], lines, links: [{ from: 'x', to: 'y', limit: 1 }] }),
        curves: [...curves, [5, 0, 5, 9], [400, -9, 400, 0]],
        nodeOf: [...nodeOf, nodes.length, nodes.length + 1],
      });
      const auction = clearAuction(curves);
      expect(worst(auction.powers.map((power, i) => Math.abs(power - powers[i])))).toBeLessThan(1e-3);
      if (auction.volume > 0) expect(prices[0]).toBeCloseTo(auction.price, 3);
    },
    150,
  ));

test('without congestion a run equals the one-node run', () =>
  forAll(
    networkMarkets,
    async ({ network, ...market }) => {
      const { nodes } = network;
      const ring = nodes.slice(1).map((to, i) => ({ from: nodes[i], to, limit: 1e4 }));
      const open = market.seed % 2 ? { links: ring } : { lines: ring.map((line) => ({ ...line, reactance: 0.1 })) };
      const nodal = await play({ ...market, network: { nodes, ...open } });
      const single = await play({ ...market, agents: market.agents.map((agent) => ({ ...agent, node: undefined })) });
      for (const stage of ['day-ahead', 'real-time']) {
        expect(nodal.prices(stage, 'energy', nodes.length - 1)).toEqual(single.prices(stage));
        for (const id of single.ids) expect(nodal.powers(id, stage)).toEqual(single.powers(id, stage));
      }
      for (const id of single.ids) expect(nodal.summary.agents[id].profit).toBe(single.summary.agents[id].profit);
    },
    6,
  ));

test('every stage of a run keeps the network’s laws, and the ISO keeps just the congestion rent', () =>
  forAll(
    networkMarkets,
    async (market) => {
      const { days, summary, scenario } = await play(market, {
        set: { 'market.pricing': 'uniform', 'agents.iso.reserveShare': 0 },
      });
      const nodeOf = scenario.agents.map((agent) => market.network.nodes.indexOf(agent.node));
      const outcomes = days.flatMap((day) => day.outcomes).filter((outcome) => outcome.product === 'energy');
      expect(worst(outcomes.map((outcome) => breach(market.network, nodeOf, outcome)))).toBeLessThan(TINY);
      const regrets = outcomes
        .filter(({ volume }) => volume > 0)
        .flatMap(({ curves, powers, prices }) =>
          // Output that must run is offered under the floor, and paid the floor.
          curves.map((curve, i) => (curve[0] < rules.priceFloor ? 0 : regret(curve, powers[i], prices[nodeOf[i]]))),
        );
      expect(worst(regrets)).toBeLessThan(1e-3);
      expect(summary.agents.iso.market).toBeCloseTo(summary.agents.iso.metrics.congestionRent, 2);
    },
    11,
  ));
