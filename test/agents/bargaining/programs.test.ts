import { describe, expect, test } from 'vitest';
import { createSimulation } from '../../../src/simulation/simulation.js';
import { load, play } from '../../support/runs.js';
import { average, list, randomCase, solve, total } from '../../theory/demand-response-programs/support.js';

/** Two days of history and one to score, in half-hours. */
const [SLOTS, HOURS] = [48, 0.5];
const data = { ...randomCase({ seed: 7, customers: 4, slots: 3 * SLOTS }), capacityCost: 0.3, mismatchCost: 0.5 };
const theory = solve({ ...data, planningSlots: 2 * SLOTS });

const aggregator = (id, customers, strategy = 'enrolled') => ({ id, kind: 'aggregator', customers, strategy });

function market(strategy, { given = data, aggregators = [aggregator('homes', given.customers)], ...more } = {}) {
  const { capacityCost, mismatchCost, renewableDeviation } = given;
  const wind = { forecast: 50, actual: renewableDeviation.map((deviation) => 50 + deviation) };
  const lse = { id: 'lse', kind: 'lse', load: 200, wind, balancing: { capacityCost, mismatchCost } };
  const chosen = strategy.name === 'forecast' ? strategy : { historyDays: 2, ...strategy };
  const agents = [{ id: 'grid', kind: 'grid', price: 40 }, { ...lse, strategy: chosen }, ...aggregators];
  return { days: 3, stepMinutes: 30, agents, ...more };
}

/** The bodies of a run's letters, by topic. */
async function lettersOf(input) {
  const simulation = await createSimulation(await load(input));
  const letters = {};
  simulation.traffic.subscribe(({ type, topic, body }) => type === 'letter' && (letters[topic] ??= []).push(body));
  while (!simulation.finished) await simulation.step();
  return { letters, agents: simulation.summary().agents };
}

function costPerHour(agents) {
  const { capacityCost, mismatchCost, programHours } = agents.lse.metrics;
  const discomfort = total(Object.values(agents).map(({ metrics }) => metrics?.discomfort ?? 0));
  return (capacityCost + mismatchCost + discomfort) / programHours;
}

describe.each(['seq', 'pred', 'lin'])('%s', (name) => {
  test('costs what solve finds on the same slots, and moves the energy that the LSE buys', async () => {
    const { summary, powers } = await play(market({ name }));
    expect(costPerHour(summary.agents)).toBeCloseTo(theory[name].cost, 7);
    expect(summary.agents.lse.metrics.uncoveredEnergy / 24).toBeCloseTo(theory[name].uncovered, 7);
    const unplanned = powers('lse').map((power) => Math.abs(power + 150));
    expect(average(unplanned.slice(2 * SLOTS))).toBeCloseTo(theory[name].remainder, 7);
  });

  test('costs the same when two aggregators speak for the customers', async () => {
    const aggregators = [aggregator('a', data.customers.slice(0, 1)), aggregator('b', data.customers.slice(1))];
    const { summary } = await play(market({ name }, { aggregators }));
    expect(costPerHour(summary.agents)).toBeCloseTo(theory[name].cost, 7);
  });
});

test('a posted price pays customers twice their discomfort', async () => {
  const { homes } = (await play(market({ name: 'pred' }))).summary.agents;
  expect([homes.contracts, homes.own]).toEqual([2, -1].map((k) => expect.closeTo(k * 24 * theory.pred.discomfort, 7)));
});

test('without a programme the LSE bears its whole mismatch, and holds capacity for it', async () => {
  const given = { ...data, renewableDeviation: [1], customers: [{ deviation: [4, -2], discomfort: 1 }] };
  const { lse, homes } = (await play(market({ name: 'forecast' }, { given, days: 1 }))).summary.agents;
  expect([lse.own, homes.profit]).toEqual([expect.closeTo(-(0.5 * 3 ** 2 + 0.3 * 3) * 24), 0]);
});

test("a customer's forecast and actual load make its deviation, as in solve", async () => {
  const customers = data.customers.map(({ deviation, discomfort }) => ({
    deviation: { forecast: 30, actual: deviation.map((value) => 30 + value) },
    discomfort,
  }));
  const { summary } = await play(market({ name: 'lin' }, { given: { ...data, customers } }));
  expect(costPerHour(summary.agents)).toBeCloseTo(theory.lin.cost, 7);
});

test('warns of a programme in which nobody enrols', async () => {
  const input = market({ name: 'lin' }, { days: 1 });
  input.agents.push({ ...input.agents[1], id: 'other' });
  input.agents[2].strategy = { name: 'enrolled', lse: 'other' };
  expect((await play(input)).summary.warnings).toContainEqual(expect.stringMatching(/, lse: no aggregator enrolled/));
});

test('a run cannot go on with another number of customers', async () => {
  const simulation = await createSimulation(await load(market({ name: 'lin' })));
  await simulation.step();
  const fewer = await load(market({ name: 'lin' }, { given: { ...data, customers: data.customers.slice(1) } }));
  const changed = await createSimulation(fewer, { state: simulation.state() });
  await expect(changed.step()).rejects.toThrow('it has 3 customers, but a programme for 4');
});

test('LIN is agreed in logged prices and quantities, which pay each customer more than it expects to bear', async () => {
  const { letters, agents } = await lettersOf(market({ name: 'lin' }));
  const [{ prices }, { terms }] = [letters['program-prices'].at(-1), letters['program-offers'].at(-1)];
  const [[{ mismatch }], [{ deviations }]] = [letters['program-history'], letters['program-readings']];
  expect(terms.map(([share]) => share)).toEqual(theory.lin.shares.map((share) => expect.closeTo(share, 7)));

  const payments = terms.map((own, i) => total(own.map((term, k) => term * prices[i][k])));
  expect(agents.homes.contracts).toBeCloseTo(24 * total(payments), 7);
  terms.forEach(([share, ownShare, constant], i) => {
    const squares = mismatch.map((need, t) => (share * need + ownShare * deviations[i][t] + constant) ** 2);
    const expected = average(data.customers[i].discomfort.slice(0, 2 * SLOTS)) * average(squares);
    expect(payments[i]).toBeCloseTo(2 * expected, 7);
  });

  const sent = JSON.stringify(letters);
  for (const { discomfort } of data.customers) expect(sent).not.toContain(String(discomfort[0]));
});

describe('LIN+', () => {
  const skipsOf = ({ letters }) => letters['program-response'].map(({ skipped }) => skipped);

  test('keeps each customer to its allowance, and charges discomfort only where it responds', async () => {
    const run = await lettersOf(market({ name: 'lin-plus', commitment: 0.75 }));
    const skips = skipsOf(run);
    expect(list(4, (i) => skips.filter((out) => out.includes(i)).length)).toEqual([12, 12, 12, 12]);
    const borne = run.letters['program-response'].flatMap(({ reductions, skipped }, t) => {
      for (const i of skipped) expect(reductions[i]).toBe(0);
      return reductions.map((x, i) => data.customers[i].discomfort[2 * SLOTS + t] * x * x * HOURS);
    });
    expect(run.agents.homes.own).toBeCloseTo(-total(borne), 7);
  });

  test('decides a morning alike whatever the afternoon brings', async () => {
    const dearer = (values) => values.map((value, t) => (t < 2.5 * SLOTS ? value : 50 * value));
    const customers = data.customers.map((one) => ({ ...one, discomfort: dearer(one.discomfort) }));
    const plain = skipsOf(await lettersOf(market({ name: 'lin-plus' })));
    const changed = skipsOf(await lettersOf(market({ name: 'lin-plus' }, { given: { ...data, customers } })));
    expect(changed.slice(0, SLOTS / 2)).toEqual(plain.slice(0, SLOTS / 2));
    expect(changed).not.toEqual(plain);
  });

  test('fines customers who skip when the mismatch is large, so that honesty pays', async () => {
    const given = { ...data, renewableDeviation: randomCase({ seed: 7, customers: 1, slots: 576 }).renewableDeviation };
    const customers = { count: 5, deviation: { sd: 0.5 }, discomfort: { from: 1, to: 5, relativeSd: 0.3 } };
    const [honest, gaming] = await Promise.all(
      ['discomfort', 'mismatch'].map((skips) => {
        const aggregators = [aggregator('homes', customers, { name: 'enrolled', skips })];
        return play(market({ name: 'lin-plus', historyDays: 1 }, { given, aggregators, days: 2, stepMinutes: 5 }));
      }),
    );
    expect([honest, gaming].map(({ summary }) => summary.agents.lse.metrics.failedAudits)).toEqual([0, 5]);
    expect(gaming.summary.agents.homes.contracts).toBeCloseTo(0, 9);
    expect(gaming.summary.agents.homes.own).toBeGreaterThan(honest.summary.agents.homes.own);
    expect(gaming.summary.agents.homes.profit).toBeLessThan(honest.summary.agents.homes.profit);
  });
});

describe("with a user's strategy for the aggregator", () => {
  /** One customer, who offers to take all the mismatch and answers every signal with `response`. */
  function speaker(response) {
    const to = (topic, body) => ({ type: 'letter', to: 'lse', topic: `program-${topic}`, body });
    const answers = {
      'program-history': ({ mismatch }) => to('readings', { deviations: [mismatch.map(() => 0)] }),
      'program-prices': () => to('offers', { terms: [[1, 0, 0]] }),
      'program-signal': () => to('response', response),
    };
    const answer = (item) =>
      item.type === 'proposed' ? { type: 'accept', contract: item.contract.id } : answers[item.topic]?.(item.body);
    return {
      order: () => [],
      talks: ['contracting', 'real-time'],
      talk: ({ stage, round, mail }) =>
        round > 0
          ? mail.flatMap((item) => answer(item) ?? [])
          : [stage === 'contracting' ? to('enrol', {}) : to('meter', { deviation: 0 })],
    };
  }
  const run = (response) => play(market({ name: 'lin-plus' }), { strategies: { homes: speaker(response) } });

  test('a customer who skips beyond its allowance fails the audit', async () => {
    expect((await run({ reductions: [0], skipped: [0] })).summary.agents.lse.metrics.failedAudits).toBe(1);
  });

  test('an unusable letter stops the run', async () => {
    await expect(run({ reductions: [NaN], skipped: [] })).rejects.toThrow(/program-response.*body\.reductions\.0/);
  });
});

test.each(['pred', 'lin-plus'])(
  '%s goes on from any day, through a clock change, as if never stopped',
  async (name) => {
    const customers = {
      count: 3,
      deviation: { sd: 1, correlation: 0.5 },
      discomfort: { from: 1, to: 5, relativeSd: 1 },
    };
    const calendar = { start: '2026-03-26', days: 5, timeZone: 'Europe/Berlin' };
    const input = market({ name }, { aggregators: [aggregator('homes', customers)], ...calendar });
    const { scenario, summary } = await play(input);
    let simulation = await createSimulation(scenario);
    while (!simulation.finished) {
      await simulation.step();
      simulation = await createSimulation(scenario, { state: JSON.parse(JSON.stringify(simulation.state())) });
    }
    expect(simulation.summary()).toEqual(summary);
    expect(summary.agents.lse.metrics.programHours).toBe(71);
  },
);

test('with perfect forecasts there is nothing to pay for', async () => {
  const { summary } = await play('programs', { set: { perfectForecasts: true, days: 8, stepMinutes: 60 } });
  expect(summary.agents.utility.metrics).toMatchObject({ programHours: 24, capacityCost: 0, mismatchCost: 0 });
  expect(summary.agents.businesses.profit).toBe(0);
});

test('in the shipped example the customers gain, and skip their allowance', async () => {
  const { summary } = await play('programs');
  expect(summary.agents.businesses.profit).toBeGreaterThan(0);
  expect(summary.agents.businesses.metrics.skippedSlots).toBe(30 * 7 * 9);
  expect(summary.warnings).toEqual([]);
});

test('warns where customers give more than the whole load', async () => {
  const { summary } = await play(market({ name: 'lin' }), { set: { 'agents.lse.load': 0.1 } });
  expect(summary.warnings[0]).toMatch(/exceed its load/);
});

test.each([
  ['agents.lse: balancing is missing', (agents) => delete agents[1].balancing],
  ['agents.lse: strategy is a programme, but has no customers', (agents) => agents.pop()],
  ['agents.homes: customers is missing', (agents) => delete agents[2].customers],
  ['agents.homes: customers would be ignored', (agents) => delete agents[2].strategy],
  [
    'agents.homes: strategy.lse is missing. Choose from lse, other',
    (agents) => agents.push({ ...agents[1], id: 'other' }),
  ],
  ['strategy.lse is "grid", which is no LSE', (agents) => (agents[2].strategy = { name: 'enrolled', lse: 'grid' })],
])('refuses: %s', async (message, spoil) => {
  const input = market({ name: 'lin' });
  spoil(input.agents);
  await expect(play(input)).rejects.toThrow(message);
});
