import fc from 'fast-check';
import { expect, test } from 'vitest';
import { expectNear, outcomeOf, plant, town } from '../../support/cases.js';
import { forAll, networks } from '../../support/networks.js';

test('with ties: nearest, only those who must leave the plain auction’s shares do', async () => {
  // The auction gives each 25 MW. The line from a holds its twins to 30 together, and the others make up the 20.
  const lines = [
    { from: 'a', to: 'c', reactance: 0.1, limit: 30 },
    { from: 'b', to: 'c', reactance: 0.1 },
  ];
  const plants = ['a', 'a', 'b', 'c'].map((node, i) => plant(`p${i}`, 100, 10, { node }));
  const network = { nodes: ['a', 'b', 'c'], lines, ties: 'nearest' };
  const a = await outcomeOf({ network, agents: [...plants, town(100, { node: 'c' })] });
  const [one, twin, b, c] = plants.map(({ id }) => a.powers(id)[0]);
  expectNear([one, twin, b + c], [15, 15, 70]);
  expect(Math.min(b, c)).toBeGreaterThan(24.99);
});

test('it costs and sheds what the even sharing does, whatever the last interval was like', () => {
  const int = (min, max) => fc.integer({ min, max });
  const plants = fc.array(fc.tuple(int(0, 5), int(2, 9), int(0, 6)), { minLength: 3, maxLength: 8 });
  const demand = fc.array(int(0, 120), { minLength: 6, maxLength: 6 });
  return forAll(
    fc.tuple(networks, plants, demand),
    async ([network, drawn, demand]) => {
      const at = (place) => ({ node: network.nodes[place % network.nodes.length] });
      const agents = [
        ...drawn.map(([place, size, cost], i) => plant(`p${i}`, 10 * size, 10 * cost, at(place))),
        town(demand, at(0)),
      ];
      const [even, nearest] = [
        await outcomeOf({ network, agents }),
        await outcomeOf({ network: { ...network, ties: 'nearest' }, agents }),
      ];
      expectNear([nearest.cost, nearest.unserved], [even.cost, even.unserved]);
    },
    15,
  );
});
