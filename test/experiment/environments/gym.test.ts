import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { createGym } from '../../../src/api/gym.js';
import { run } from '../../../src/api/run.js';
import { audit } from '../../../src/api/stored/audit.js';
import { replay } from '../../../src/api/stored/replay.js';
import { randomStream } from '../../../src/math/random.js';
import { sum } from '../../../src/math/statistics.js';
import { market, uncertain } from '../../support/lab.js';
import { sample } from '../../support/laws.js';
import { mixedMarkets } from '../../support/mixed-markets.js';
import { folderWith, fresh, play } from '../../support/runs.js';

/** Every step of an episode, the first included. `act` gives one entry of an action from its name. */
async function episode(gym, act, options?) {
  const steps = [await gym.reset(options)];
  while (!steps.at(-1).done) {
    const actions = Object.entries(gym.spaces).map(([id, { actions }]) => [id, actions.map((name) => act(name, id))]);
    steps.push(await gym.step(Object.fromEntries(actions)));
  }
  return steps;
}

const rewardsOf = (steps, id) => steps.slice(1).map(({ rewards }) => rewards[id]);
const seen = (gym, step, id) =>
  Object.fromEntries(gym.spaces[id].observations.map((name, i) => [name, step.observations[id][i]]));

/** With prices from 0 to 100: all of its power at one price. */
const at = (price) => (name) => (name.includes('price') ? price / 50 - 1 : 1);
const prices = [0, 100];

test('a day is a step, with scaled observations and that day’s profit', async () => {
  const gym = await createGym(market(), { agents: ['gas'], days: 2, prices });
  const steps = await episode(gym, at(75));
  expect(rewardsOf(steps, 'gas')).toEqual([24 * 30 * 25, 24 * 30 * 25]);
  expect(seen(gym, steps[0], 'gas')).toMatchObject({
    firstDay: 1,
    'demand[3]': 1,
    'available[3]': 0.6,
    'cost[3]': 0.5,
  });
  expect(seen(gym, steps[1], 'gas')).toMatchObject({ firstDay: 0, weekend: 0, 'yesterday.dayAheadPrice[23]': 0.75 });
  expect(steps[1].time).toBe('2026-01-06T00:00:00+00:00');
});

test('by default prices reach twice the dearest cost, rounded up, whatever the seed and length', async () => {
  for (const options of [{}, { days: 30, seed: 7 }]) {
    const { spaces } = await createGym(market({}, uncertain), { agents: ['gas'], ...options });
    expect(spaces.gas.layout).toMatchObject({ prices: [0, 500], demand: 100, agents: [{ size: 100 }] });
  }
});

test('each segment takes its share of what is left, and periods follow the clock on a day of 25 hours', async () => {
  const scenario = { ...market(), start: '2026-10-25', timeZone: 'Europe/Berlin' };
  const gym = await createGym(scenario, { agents: ['gas'], prices, periods: 2, segments: 2 });
  // Until noon 15 MW at 55 and 45 MW at 90. After it 45 MW at 60, which is enough.
  const chosen = { 'offer1.price[0]': 0.1, 'offer1.share[0]': -0.5, 'offer1.price[1]': 0.2, 'offer1.share[1]': 0.5 };
  const steps = await episode(gym, (name) => chosen[name] ?? at(90)(name));
  expect(steps[1].rewards.gas).toBeCloseTo(13 * 30 * 40 + 12 * 30 * 10, 6);
});

test('an interval step pays that interval, and start costs come at the day’s end', async () => {
  const scenario = market({ startCost: 500, initialOutput: 0 }, { demand: [100, 110] });
  const gym = await createGym(scenario, { agents: ['gas'], prices, step: 'interval', dayAhead: false });
  const steps = await episode(gym, at(75));
  const hourly = Array.from({ length: 24 }, (_, hour) => (hour % 2 ? 40 : 30) * 25 - (hour === 23 ? 500 : 0));
  expect(rewardsOf(steps, 'gas')).toEqual(hourly);
  expect(seen(gym, steps[1], 'gas')).toMatchObject({ dayAheadPrice: 2, lastRealTimePrice: 0.75, position: 0 });
});

test('a store buys below its bid and sells above its offer', async () => {
  const agents = [
    { id: 'grid', kind: 'grid', price: [10, 90] },
    { id: 'store', kind: 'storage', power: 2, energy: 4, cycleCost: 5 },
  ];
  const options = { agents: ['store'], prices, step: 'interval', dayAhead: false };
  const gym = await createGym({ start: '2026-01-05', agents }, options);
  const steps = await episode(gym, (name) => at(name.startsWith('bid') ? 20 : 80)(name));
  expect(rewardsOf(steps, 'store').slice(0, 4)).toEqual([-20, 170, -20, 170]);
  expect(steps.slice(0, 3).map((step) => seen(gym, step, 'store').stored)).toEqual([0, 0.5, 0]);
});

test('an observation holds nothing that has not been revealed', async () => {
  for (const [step, same] of [
    ['day', 1],
    ['interval', 12],
  ]) {
    const observed = async (late) => {
      const actual = Array.from({ length: 24 }, (_, hour) => (hour < 12 ? 100 : late));
      const gym = await createGym(market({}, { demand: { forecast: 100, actual } }), {
        agents: ['city'],
        step,
        days: 2,
      });
      return (await episode(gym, () => 0)).map(({ observations }) => observations.city);
    };
    const [low, high] = [await observed(60), await observed(120)];
    expect(low.findIndex((one, i) => String(one) !== String(high[i]))).toBe(same);
  }
});

test('a firm is one player, with its agents’ actions and profits', async () => {
  const set = { 'agents.gas.owner': 'acme', 'agents.coal.owner': 'acme' };
  const gym = await createGym(market(), { firms: ['acme'], set, prices, periods: 1 });
  expect(gym.spaces.acme.actions).toEqual(
    ['coal.offer.price', 'coal.offer.share', 'gas.offer.price', 'gas.offer.share'].map((name) => `${name}[0]`),
  );
  const steps = await episode(gym, (name) => at(name.startsWith('gas') ? 75 : 0)(name));
  expect(steps[1].rewards.acme).toBe(24 * (70 * 55 + 30 * 25));
});

describe('episodes', () => {
  const demand = Array.from({ length: 240 }, (_, hour) => 80 + Math.floor(hour / 24));
  const scenario = { ...market({}, { demand: { forecast: demand, error: { sd: 1 } } }), days: 10 };

  test('start on random days, where a list keeps its place, and are saved as runs', async () => {
    const gym = await createGym(scenario, { agents: ['gas'], episodeDays: 2, prices });
    const starts = new Set();
    for (let n = 0; n < 60; n++) {
      const step = await gym.reset();
      const day = Number(step.time.slice(8, 10)) - 5;
      expect(seen(gym, step, 'gas')['demand[0]']).toBe((80 + day) / 100);
      starts.add(day);
    }
    expect([...starts].sort()).toEqual([0, 1, 2, 3, 4, 5, 6, 7, 8]);
    await expect(gym.save()).rejects.toThrow('No episode');
    const { summary } = (await episode(gym, at(75), { seed: 3, start: '2026-01-13' })).at(-1);
    expect(summary).toMatchObject({ start: '2026-01-13', days: 2, seed: 3 });
    const { folder } = await gym.save({ out: fresh() });
    expect((await replay(folder)).summary).toEqual(summary);
    await expect(gym.reset({ start: '2026-01-14' })).rejects.toThrow('from 2026-01-05 to 2026-01-13');
  });

  test("keep a charging log's days, and need no observed prices", async () => {
    const sessions = [1, 2, 3].map((day) => `2020-02-0${day} 08:00,2020-02-0${day} 18:00,${10 * day}\n`);
    const files = folderWith({
      'log.csv': `in,out,kWh\n${sessions.join('')}`,
      'prices.csv': 'time,price\n2026-01-05 00:00,1\n2026-01-05 01:00,2\n',
    });
    const columns = { arrival: 'in', departure: 'out', energy: 'kWh', unit: 'kWh', start: '2020-02-01' };
    const log = { file: join(files, 'log.csv'), ...columns, capacity: 0.1, chargePower: 0.01 };
    const observed = { file: join(files, 'prices.csv'), column: 'price' };
    const set = { 'agents.cars': { kind: 'aev', sessions: [log] }, observed, days: 3 };
    const gym = await createGym(market(), { agents: ['gas'], episodeDays: 1, prices, set });
    const { summary } = (await episode(gym, at(75), { start: '2026-01-07' })).at(-1);
    expect(summary.totals.servedEnergy).toBeCloseTo(2400.03, 6);
  });

  test('get new seeds that no study uses, or only those given', async () => {
    const seeds = async (options, given) => {
      const gym = await createGym(scenario, { agents: ['gas'], ...options });
      const used = [];
      for (const seed of given) used.push((await gym.reset({ seed })).seed);
      return used;
    };
    const none = undefined;
    expect(await seeds({}, [none, none, 5, none])).toEqual([1, '1/1', 5, '5/1']);
    const listed = await seeds({ seeds: [7, 8, 9] }, [none, none, 9, none, 1234]);
    expect(listed.slice(0, 4)).toEqual([7, 8, 9, 7]);
    expect([7, 8, 9]).toContain(listed[4]);
  });
});

test('a policy in a file orders as it did in the environment', async () => {
  const scenario = { ...market({}, uncertain), days: 2 };
  const gym = await createGym(scenario, { agents: ['gas'], prices, periods: 1 });
  const policy = `export default { layout: ${JSON.stringify(gym.spaces.gas.layout)}, act: () => [0.5, 1] }`;
  const file = join(folderWith({ 'policy.js': policy }), 'policy.js');
  const { summary } = await run(scenario, { set: { 'agents.gas.strategy': file }, record: 'prices', out: fresh() });
  expect(summary).toEqual((await episode(gym, at(75))).at(-1).summary);
  expect(summary.digest).toBe(
    (await play(scenario, { set: { 'agents.gas.strategy': { name: 'markup', factor: 1.5 } } })).summary.digest,
  );
  await expect(run(scenario, { set: { 'agents.city.strategy': file } })).rejects.toThrow(
    '[generator], not for [retailer]',
  );
});

test.each([
  [{ agents: ['gaz'] }, 'Did you mean "gas"'],
  [{ agents: [] }, 'one or more'],
  [{ agents: ['gas'], step: 'hour' }, 'Choose from day, interval'],
  [{ agents: ['gas'], periods: 48 }, 'only 24 intervals'],
  [{ agents: ['gas'], dayAhead: false }, 'no effect with day steps'],
  [{ agents: ['gas'], prices: [0, 5000] }, 'market.priceCap'],
  [{ agents: ['gas'], episodeDays: 2 }, 'Raise days'],
  [{ agents: ['gas'], firms: ['gas'] }, 'alone and with its firm'],
  [{ agents: ['gas'], set: { 'firms.gas.strategy': 'cost' } }, 'Steer the firm'],
  [{ agents: ['iso'] }, 'no auction of reserve'],
])('%j is refused', async (options, message) => {
  await expect(createGym(market(), options)).rejects.toThrow(message);
});

/** Plays at random, and holds the rewards to the profits and the saved run to the audit. */
async function playAtRandom(scenario, options) {
  const gym = await createGym(scenario, options);
  const random = randomStream(1, 'actions');
  const steps = await episode(gym, () => 2 * random.uniform() - 1);
  const { summary } = steps.at(-1);
  for (const [id, { layout, observations }] of Object.entries(gym.spaces)) {
    const profit = sum(layout.agents.map((agent) => summary.agents[agent.id].profit));
    expect(sum(rewardsOf(steps, id)) - profit, id).toBeCloseTo(0, 3);
    expect(new Set(observations).size).toBe(observations.length);
    for (const step of steps) {
      expect(step.observations[id].filter((value) => Math.abs(value) <= 10)).toHaveLength(observations.length);
    }
  }
  expect((await audit((await gym.save({ out: fresh() })).folder)).breaches).toEqual([]);
  return steps;
}

test('every kind can be steered', async () => {
  const traders = ['gas', 'wind', 'battery', 'city', 'valley', 'campus', 'garages'];
  const owned = Object.fromEntries([...traders, 'flex'].map((id) => [`agents.${id}.owner`, 'all']));
  for (const [options, count] of [
    [{ agents: [...traders, 'flex'] }, 1],
    [{ firms: ['all'], set: owned }, 1],
    [{ agents: ['operator'] }, 1],
    [{ agents: traders, step: 'interval' }, 24],
    [{ agents: ['flex'], step: 'interval' }, 24],
  ]) {
    const steps = await playAtRandom('demo', { days: 1, ...options, set: { stepMinutes: 60, ...options.set } });
    expect(steps).toHaveLength(count + 1);
  }
  await expect(createGym('demo', { agents: ['gas', 'flex'], step: 'interval' })).rejects.toThrow('with day steps');
});

test('in markets that mix all features, rewards add up to profits and no action breaks a law', async () => {
  const count = Number(process.env.LAWS_MARKETS ?? 4);
  // Random orders at shorter steps need many programs, which take seconds.
  const hourly = mixedMarkets.filter(({ stepMinutes }) => stepMinutes === 60);
  for (const [i, scenario] of sample(hourly, count, Number(process.env.LAWS_SEED ?? 1)).entries()) {
    const traders = scenario.agents.filter(({ kind }) => kind !== 'iso' && kind !== 'aggregator');
    const firms = [...new Set(traders.map(({ id, owner }) => owner ?? id))];
    const mixed = scenario.agents.some(({ kind, owner }) => kind === 'aggregator' && owner);
    await playAtRandom(scenario, { firms, step: i % 2 && !mixed ? 'interval' : 'day' });
  }
});
