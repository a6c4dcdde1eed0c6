import { describe, expect, test } from 'vitest';
import { play } from '../../support/runs.js';
import { caller, signsAll } from '../../support/talkers.js';

const letter = (to, topic, body = {}) => ({ type: 'letter', to, topic: `program-${topic}`, body });
const bodies = (mail, topic) => mail.filter((item) => item.topic === `program-${topic}`).map(({ body }) => body);

/** The mismatch is 1 and −1 in turn. One customer bears 100·x², and the LSE 100 times the square of what is left. */
function market(strategy, strategies, { city, flex, days = 2 } = {}) {
  const load = { forecast: 100, actual: [101, 99] };
  const agents = [
    { id: 'gas', kind: 'generator', capacity: 200, marginalCost: 50 },
    { id: 'city', kind: 'lse', load, balancing: { capacityCost: 0, mismatchCost: 100 }, strategy, ...city },
    { id: 'flex', kind: 'aggregator', customers: [{ discomfort: 100 }], strategy: 'enrolled', ...flex },
  ];
  return play({ days, agents }, { strategies });
}

/** A user's aggregator, which is honest but for its `changes`. */
function speaker(changes = {}) {
  const { gives, skips, meter, readings, offer, asks } = {
    gives: (owed) => owed,
    skips: () => false,
    meter: () => [letter('city', 'meter', { deviation: 0 })],
    readings: (mismatch) => mismatch.map(() => 0),
    offer: ([price]) => [price / 200, 0, 0],
    ...changes,
  };
  return {
    order: () => [],
    talks: ['contracting', 'real-time'],
    talk(view) {
      const { stage, round, mail, interval } = view;
      if (round === 0) return stage === 'contracting' ? [letter('city', 'enrol')] : meter(interval);
      return [
        ...signsAll().talk(view),
        ...bodies(mail, 'survey').map(() => letter('city', 'supply', { slope: 1 / 200 })),
        ...bodies(mail, 'history').map(({ mismatch }) =>
          letter('city', 'readings', { deviations: [readings(mismatch)] }),
        ),
        ...bodies(mail, 'prices').map(({ prices }) => letter('city', 'offers', { terms: prices.map(offer) })),
        ...bodies(mail, 'signal').map(({ mismatch }) => {
          const response = skips(interval)
            ? { reductions: [0], skipped: [0] }
            : { reductions: [gives(mismatch / 2, interval)] };
          return letter('city', 'response', { skipped: [], asks, ...response });
        }),
      ];
    },
  };
}

// The customer owes half the mismatch, which costs it 25 an hour. It is paid twice that: 1,200 a day.
describe('a linear contract', () => {
  const pay = async (strategy, changes, more) =>
    (await market({ historyDays: 1, ...strategy }, { flex: speaker(changes) }, more)).summary.agents.flex.contracts;

  test.each([
    ['keeps to it', {}, 1200],
    ['never responds', { gives: () => 0 }, 0],
    ['gives a quarter', { gives: (owed) => owed / 4 }, 300],
    ['responds the wrong way', { gives: (owed) => -owed }, 0],
    ['gives too much', { gives: (owed) => 50 * owed }, 1200],
    ['gives double, in the morning only', { gives: (owed, i) => (i < 12 ? 2 * owed : 0) }, 600],
    ['sits out the morning', { skips: (i) => i < 12 }, 600],
    [
      'sends no meter in the morning',
      { meter: (i) => (i < 12 ? [] : [letter('city', 'meter', { deviation: 0 })]) },
      600,
    ],
    ['asks for more in each slot', { asks: 1 }, 0],
    [
      'offers to follow a deviation that it made up',
      { readings: (mismatch) => mismatch, offer: ([, price]) => [0, price / 200, 0], gives: () => 0 },
      0,
    ],
  ])('pays an aggregator that %s', async (_, changes, amount) => {
    expect(await pay({ name: 'lin' }, changes)).toBeCloseTo(amount, 3);
  });

  test('is not for an offer that is inflated in the last round', async () => {
    // Round 49 suggests a discomfort of 100, so the LSE wants half the mismatch again.
    let round = 0;
    const offer = ([price]) => [(price / 200) * (++round === 50 ? 1000 : 1), 0, round < 50 ? 1e-3 : 0];
    expect(await pay({ name: 'lin' }, { offer, gives: (owed) => 1000 * owed })).toBeCloseTo(1200, 0);
  });

  // With a commitment of 0.75 it may sit out 6 slots.
  test.each([
    ['sits out its allowance', { skips: (i) => i < 6 }, 1, 1200],
    ['sits out its allowance, and gives nothing else', { skips: (i) => i < 6, gives: () => 0 }, 1, 0],
    ['sits out 15 slots', { skips: (i) => i < 15 }, 0, 600],
    ['sits out 15 slots, and ignores its fine', { skips: (i) => i < 15 }, 0.25, 300],
  ])('that is flexible pays one that %s', async (_, changes, penalty, amount) => {
    expect(await pay({ name: 'lin-plus', commitment: 0.75, penalty }, changes)).toBeCloseTo(amount, 3);
  });

  test('is not offered to an aggregator without customers', async () => {
    expect(await pay({ name: 'lin' }, {}, { flex: { customers: undefined, capacity: 10 } })).toBe(0);
  });
});

test('false and repeated meter readings do not change the load', async () => {
  const lie = letter('city', 'meter', { deviation: -50 });
  const gas = { order: (view) => view.truthful, talks: ['real-time'], talk: () => [lie] };
  const flex = { customers: [{ discomfort: 100, deviation: 2 }] };
  const run = await market('forecast', { gas, flex: speaker({ meter: () => [lie, lie] }) }, { flex });
  expect(run.powers('gas').slice(0, 2)).toEqual([103, 101]);
});

// The price is 100 for a mismatch of 1 MW.
describe('a posted price', () => {
  const pred = { name: 'pred', historyDays: 1 };

  test.each([
    ['the wrong way', (owed) => -owed, 0],
    ['beyond the mismatch', (owed) => 50 * owed, 24 * 100],
  ])('does not buy a response %s', async (_, gives, amount) => {
    expect((await market(pred, { flex: speaker({ gives }) })).summary.agents.flex.contracts).toBeCloseTo(amount);
  });

  test("is paid only on a response within the LSE's load", async () => {
    // Wind makes the mismatch. Of 0.5 MW, 0.2 can be reduced, but all can be added.
    const city = { load: 0.2, wind: { forecast: 1, actual: [0, 2] } };
    const { days, summary } = await market(pred, {}, { city });
    expect(days[1].exercises.slice(0, 2).map(({ power }) => power)).toEqual(
      [0.2, -0.5].map((mw) => expect.closeTo(mw)),
    );
    expect(summary.agents.flex.contracts).toBeCloseTo(12 * 100 * (0.2 + 0.5));
    expect(summary.agents.flex.own).toBeCloseTo(-12 * 100 * (0.2 ** 2 + 0.5 ** 2));
  });
});

describe('an enrolled aggregator', () => {
  const program = { type: 'posted-price', window: [0, 24], power: [-1000, 1000], strike: 0 };

  test.each([
    [{}, 1],
    [{ premium: -1 }, 0],
    [{ strike: -1 }, 0],
    [{ product: 'energy' }, 0],
    [{ type: 'linear-response', premium: 1e6 }, 0],
  ])('offered %j signs %d, and gives nothing to a call without a signal', async (terms, count) => {
    const { days, summary } = await market('forecast', { city: caller([{ ...program, call: 5, ...terms }]) });
    expect([days[0].signed.length, summary.agents.flex.profit]).toEqual([count, 0]);
  });

  /** A user's LSE. It signals in each slot, and answers each response with the posts of `takes`. */
  function buyer(terms, signal, takes) {
    const proposal = () =>
      caller([{ ...program, ...terms }]).talk({ today: { agent: 'city' }, stage: 'contracting', round: 0 });
    function contract({ today, mail }) {
      if (bodies(mail, 'enrol').length > 0) {
        if (terms.type === undefined) return proposal();
        return [today.day.index ? letter('flex', 'history', { mismatch: [1, -1] }) : letter('flex', 'record')];
      }
      if (bodies(mail, 'readings').length > 0) return [letter('flex', 'prices', { prices: [[100, 0, 0]] })];
      return bodies(mail, 'offers').flatMap(proposal);
    }
    const operate = ({ mail, contracts: [held] }) => [
      ...bodies(mail, 'meter').map(() => letter('flex', 'signal', signal)),
      ...bodies(mail, 'response').flatMap(({ reductions: [power] }) => takes(held.id, power)),
    ];
    return {
      order: (view) => view.truthful,
      talk: (view) => (view.stage === 'contracting' ? contract : operate)(view),
    };
  }
  const call = (contract, power, fee) => ({ type: 'exercise', contract, power, fee });
  const paid = (contract, amount) => ({ type: 'pay', contract, amount });

  // At a price of 100 it offers 0.5 MW for 50, and bears 25.
  test.each([
    ['pays', (id, mw) => [call(id, mw), paid(id, 50)], 0.5, 25],
    ['does not pay', (id, mw) => [call(id, mw)], 0, 0],
    ['pays too little', (id, mw) => [call(id, mw, 49)], 0, 0],
    ['takes a part', (id) => [call(id, 0.1, 10)], 0.1, 10 - 1],
    ['calls too much', (id) => [call(id, 5, 500)], 0.5, 25],
    [
      'makes up a fine',
      (id, mw) => [call(id, mw, 50), letter('flex', 'audit', { scores: [], failed: [0], penalty: 1e6 })],
      0.5,
      25,
    ],
  ])('whose LSE posts a price and %s', async (_, takes, power, profit) => {
    const city = buyer({}, { mismatch: 1, price: 100 }, takes);
    const { days, summary } = await market('forecast', { city }, { days: 1 });
    expect(days[0].exercises[0].power).toBeCloseTo(power);
    expect(summary.agents.flex.profit).toBeCloseTo(24 * profit);
  });

  // It agrees half the mismatch for 1,200. A signal of 3 MW costs it 225 a slot, so the premium pays for 5 slots.
  test.each([
    ['keeps to the history', {}, 1, 1200 - 24 * 25],
    ['signals three times as much', {}, 3, 1200 - 5 * 225],
    ['offers too little', { premium: 1199 }, 1, 0],
    ['offers half a day', { window: [0, 12] }, 1, 0],
  ])('whose LSE agrees a linear contract and %s', async (_, terms, mismatch, profit) => {
    const linear = { type: 'linear-response', premium: 1200, ...terms };
    const city = buyer(linear, { mismatch }, (id, mw) => [call(id, 10 * mw)]);
    expect((await market('forecast', { city })).summary.agents.flex.profit).toBeCloseTo(profit);
  });
});
