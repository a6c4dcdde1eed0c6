import { expect, test } from 'vitest';
import { createEnvironment } from '../../src/api/experiment.js';
import { sell } from '../../src/market/curve.js';
import { market, uncertain } from '../support/lab.js';
import { play } from '../support/runs.js';

/** Every step of an episode, the first included. */
async function episode(environment, act, seed) {
  const steps = [await environment.reset(seed)];
  while (!steps.at(-1).done) {
    const views = Object.entries(steps.at(-1).observations);
    steps.push(await environment.step(Object.fromEntries(views.map(([id, view]) => [id, act(view, id)]))));
  }
  return steps;
}

test("a step is one interval's order, and a day's profit comes at its end", async () => {
  const environment = await createEnvironment(market(), { agents: ['gas'], days: 2 });
  const steps = await episode(environment, (view) => sell(60, 60 + 10 * view.today.day.index));
  expect(steps).toHaveLength(49);
  expect(steps[25].observations.gas).toMatchObject({ stage: 'day-ahead', interval: 1, own: { available: 60 } });
  const paid = steps.flatMap(({ rewards }, i) => (rewards.gas === 0 ? [] : [[i, rewards.gas]]));
  expect(paid).toEqual([
    [24, 10 * 30 * 24],
    [48, 20 * 30 * 24],
  ]);
  expect(steps[24].reviews.gas.dayAhead.prices).toEqual(Array(24).fill(60));
  expect(steps[48].summary.agents.gas.profit).toBe(30 * 30 * 24);
});

test('several agents act at once, and give the run of the same built-in strategies', async () => {
  const scenario = { ...market({}, uncertain), days: 2 };
  const factors = { coal: 2, gas: 1.5 };
  const set = Object.fromEntries(
    Object.entries(factors).map(([id, factor]) => [`agents.${id}.strategy`, { name: 'markup', factor }]),
  );
  for (const [stages, count] of [
    [undefined, 49],
    [['day-ahead', 'real-time'], 97],
  ]) {
    const environment = await createEnvironment(scenario, { agents: ['gas', 'coal'], stages });
    // An episode that is left half done does not touch the next.
    await environment.reset(3);
    await environment.step({ gas: [], coal: [] });
    for (const seed of [5, 6]) {
      const steps = await episode(environment, (_, id) => ({ markup: factors[id] - 1 }), seed);
      expect(steps).toHaveLength(count);
      expect(steps.slice(0, -1).every((step) => Object.keys(step.observations).length === 2)).toBe(true);
      expect(steps.at(-1).summary).toEqual((await play(scenario, { set: { ...set, seed } })).summary);
    }
  }
});

test('an aggregator can be steered in its own auction', async () => {
  const agents = [
    { id: 'plant', kind: 'generator', capacity: 200, marginalCost: 100 },
    { id: 'valley', kind: 'lse', load: 100, tariff: 40 },
    { id: 'flex', kind: 'aggregator', capacity: 10, disutility: { linear: 5 } },
  ];
  const environment = await createEnvironment(
    { start: '2026-01-05', agents },
    { agents: ['flex'], stages: ['intermediate'], products: ['demand-response'] },
  );
  // The buyer would pay 100 − 40 for more than is on offer, so that is the price.
  const steps = await episode(environment, () => ({ withheld: 0.5 }));
  expect(steps.at(-1).rewards.flex).toBeCloseTo((60 - 5) * 5 * 24, 9);
});

test('a wrong action is refused by name, and the episode goes on', async () => {
  await expect(createEnvironment(market(), { agents: ['gaz'] })).rejects.toThrow(/Did you mean "gas"/);
  const environment = await createEnvironment(market(), { agents: ['gas'] });
  await expect(environment.step({})).rejects.toThrow(/Call reset/);
  await environment.reset();
  for (const [actions, message] of [
    [{}, /"gas" cannot be taken: it is missing/],
    [{ gas: [], coal: [] }, /"coal" has no observation/],
    [{ gas: [NaN, 1] }, /price of NaN/],
    [{ gas: { markup: NaN } }, /markup is NaN/],
    [{ gas: { factor: 2 } }, /not by {"factor":2}/],
  ]) {
    await expect(environment.step(actions)).rejects.toThrow(message);
  }
  for (let i = 0; i < 24; i++) expect((await environment.step({ gas: {} })).done).toBe(i === 23);
  await expect(environment.step({ gas: {} })).rejects.toThrow(/episode is over/);
});
