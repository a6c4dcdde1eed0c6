import fc from 'fast-check';
import { markets } from './markets.js';

const int = (min, max) => fc.integer({ min, max });
const limit = fc.option(fc.constantFrom(0, 5, 10, 20, 20, 40, 60), { nil: undefined, freq: 4 });

/** Up to six nodes, with loops, parallel lines, links, islands and dead ends as chance has it. */
export const networks = int(2, 6).chain((size) => {
  const ends = fc
    .tuple(int(0, size - 1), int(1, size - 1))
    .map(([from, step]) => ({ from: `n${from}`, to: `n${(from + step) % size}` }));
  const branch = (keys) => fc.tuple(ends, fc.record(keys)).map(([both, rest]) => ({ ...both, ...rest }));
  return fc.record({
    nodes: fc.constant(Array.from({ length: size }, (_, node) => `n${node}`)),
    lines: fc.array(branch({ reactance: int(1, 9).map((x) => x / 50), limit }), { maxLength: 8, size: 'max' }),
    links: fc.array(branch({ limit, reverseLimit: limit }), { maxLength: 2 }),
  });
});

const plain = (value) => JSON.parse(JSON.stringify(value));

/** The random markets, with their agents spread over a random network. */
export const networkMarkets = fc
  .tuple(markets, networks, fc.array(int(0, 59), { minLength: 10, maxLength: 10 }))
  .map(([market, network, places]) =>
    plain({
      ...market,
      stepMinutes: 60,
      network,
      agents: market.agents.map((agent, i) => ({ ...agent, node: network.nodes[places[i] % network.nodes.length] })),
    }),
  );

const terms = fc.record({
  minOutput: fc.constantFrom(0, 10, 30),
  startCost: fc.constantFrom(0, 200, 2000),
  noLoadCost: fc.constantFrom(0, 50),
  minUpHours: fc.constantFrom(0, 3, 30),
  minDownHours: fc.constantFrom(0, 4),
  initialOutput: fc.constantFrom(undefined, 0, 40),
  fastStart: fc.boolean(),
});

/** The same with commitment and two reserve products, on a network or not. */
export const committedMarkets = fc
  .tuple(fc.oneof(markets, networkMarkets), fc.array(terms, { minLength: 4, maxLength: 4 }), int(0, 15))
  .map(([market, plants, requirement]) => {
    const reserves = [
      { name: 'spin', requirement, minutes: 20 },
      { name: 'footroom', requirement: 5, direction: 'down', shortagePrice: 30 },
    ];
    const more = (agent, i) => (agent.kind === 'generator' ? plants[i] : agent.kind === 'iso' ? { reserves } : {});
    return plain({
      ...market,
      stepMinutes: 60,
      market: { ...market.market, commitment: { lookAheadHours: 8 } },
      agents: market.agents.map((agent, i) => ({ ...agent, ...more(agent, i) })),
    });
  });

export const forAll = (arbitrary, check, numRuns) =>
  fc.assert(fc.asyncProperty(arbitrary, check), {
    seed: 11,
    numRuns,
    endOnFailure: true,
  });
