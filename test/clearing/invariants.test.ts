import { expect, test } from 'vitest';
import { area } from '../../src/market/curve.js';
import { sum } from '../../src/math/statistics.js';
import { forAllMarkets } from '../support/markets.js';
import { play, trafficOf } from '../support/runs.js';

const TINY = 1e-6;
const worst = (values) => values.reduce((most, value) => Math.max(most, value), 0);

test('every auction balances, money sums to zero, and the ISO keeps none of it', () =>
  forAllMarkets(async (market) => {
    const { days, summary } = await play(market);
    const auctions = days.flatMap((day) => day.outcomes).filter((outcome) => outcome.prices.length > 0);
    expect(worst(auctions.map((outcome) => Math.abs(sum(outcome.powers))))).toBeLessThan(TINY);
    for (const book of ['market', 'contracts']) {
      expect(sum(Object.values(summary.agents).map((agent) => agent[book]))).toBeCloseTo(0, 5);
    }
    if (market.agents.at(-1).reserveShare === 0) expect(summary.agents.iso.market).toBeCloseTo(0, 5);
  }));

test('whoever buys more at a stage pays that stage’s price for the change', () =>
  forAllMarkets(async (market) => {
    const { days, ids } = await play(market, { set: { 'market.pricing': 'uniform' } });
    for (const { day, outcomes, ledger } of days) {
      const owed = new Map();
      const add = (key, amount) => owed.set(key, (owed.get(key) ?? 0) + amount);
      const held = day.times.map(() => ids.map(() => 0));
      for (const { stage, product, interval, prices, powers, traded } of outcomes) {
        if (product !== 'energy' || !traded) continue;
        powers.forEach((power, agent) =>
          add(`${stage} energy ${interval} ${agent}`, (held[interval][agent] - power) * prices[0] * day.hours),
        );
        held[interval] = powers;
      }
      for (const { interval, payer, payee, reason, amount } of ledger.payments()) {
        if (!/^(day-ahead|intermediate|real-time) energy$/.test(reason)) continue;
        if (ids[payer] === 'iso') add(`${reason} ${interval} ${payee}`, amount);
        else add(`${reason} ${interval} ${payer}`, -amount);
      }
      expect(worst([...owed.values()].map(Math.abs))).toBeLessThan(TINY);
    }
  }));

test('no order is filled at a loss', () =>
  forAllMarkets(async (market) => {
    const { days } = await play(market, { set: { 'market.pricing': 'uniform' } });
    const auctions = days
      .flatMap((day) => day.outcomes)
      .filter((outcome) => outcome.traded && outcome.prices.length > 0);
    const losses = auctions.flatMap(({ curves, powers, prices }) =>
      curves.map((curve, i) => area(curve, 0, powers[i]) - prices[0] * powers[i]),
    );
    expect(worst(losses)).toBeLessThan(TINY);
  }));

test('no plant is dispatched beyond its capacity, its reserve or its ramp, or while it is out', () =>
  forAllMarkets(async (market) => {
    const { powers, summary } = await play(market);
    const known = { 'day-ahead': {}, 'real-time': {} };
    let [first, count] = [0, 0];
    for (const message of await trafficOf(market)) {
      if (message.type === 'day')
        [first, count] = [first + count, ((message.date.endsWith('29') ? 23 : 24) * 60) / market.stepMinutes];
      if (message.type !== 'reveal') continue;
      for (const stage of message.stage === 'day-ahead' ? Object.keys(known) : ['real-time']) {
        message.values
          .slice(0, count)
          .forEach((value, i) => ((known[stage][message.series] ??= [])[first + (message.interval ?? i)] = value));
      }
    }
    for (const { id, capacity, rampUp = Infinity } of market.agents.filter((agent) => agent.kind === 'generator')) {
      const available = (stage, i) =>
        known[stage][`${id}.outages`]?.[i] ? 0 : (known[stage][`${id}.capacity`]?.[i] ?? capacity);
      const reserve = powers(id, 'day-ahead', 'reserve');
      const excess = powers(id, 'day-ahead').map((power, i) => power + (reserve[i] ?? 0) - available('day-ahead', i));
      const output = powers(id);
      expect(
        worst([...excess, ...output.map((power, i) => Math.max(-power, power - available('real-time', i)))]),
      ).toBeLessThan(TINY);
      if (summary.totals.surplusEnergy > 0) continue;
      expect(worst(output.slice(1).map((power, i) => power - output[i]))).toBeLessThan(
        (rampUp * market.stepMinutes) / 60 + TINY,
      );
    }
  }, 25));

test('stored energy balances in every interval', () =>
  forAllMarkets(async (market) => {
    const { days, powers, ids } = await play(market);
    for (const store of market.agents.filter((agent) => agent.kind === 'storage')) {
      const levels = days.flatMap((day) => day.reports[ids.indexOf(store.id)].states.storedEnergy);
      let level = store.energy * store.initialSoc;
      powers(store.id).forEach((power, i) => {
        level -=
          (market.stepMinutes / 60) * (power > 0 ? power / store.dischargeEfficiency : power * store.chargeEfficiency);
        expect(levels[i]).toBeCloseTo(level, 6);
        expect(worst([-level, level - store.energy, Math.abs(power) - store.power])).toBeLessThan(TINY);
      });
    }
  }));

test('the order of agents in the file changes nothing', () =>
  forAllMarkets(async (market) => {
    const shuffled = market.agents.toSorted((a, b) => JSON.stringify(a).length - JSON.stringify(b).length);
    const { summary } = await play(market);
    expect((await play({ ...market, agents: shuffled })).summary).toEqual(summary);
    expect((await play({ ...market, agents: market.agents.toReversed() })).summary).toEqual(summary);
  }, 20));

test('standing orders give the same result as asking everyone at every stage', () =>
  forAllMarkets(async (market) => {
    // Beside an aggregator, an LSE bids less for demand response than its truthful order.
    const responds = market.agents.some(({ kind }) => kind === 'aggregator');
    const honest = market.agents.filter(
      ({ kind, strategy }) => typeof strategy !== 'object' && !(responds && kind === 'lse'),
    );
    const strategies = Object.fromEntries(honest.map(({ id }) => [id, { order: async (view) => view.truthful }]));
    expect((await play(market, { strategies })).summary).toEqual((await play(market)).summary);
  }, 25));

test('an actual value changes no message before it is revealed', () =>
  forAllMarkets(async (market) => {
    const secret = 24 + (market.seed % 20);
    const withActual = (value) => {
      const actual = Array.from({ length: 100 }, (_, i) => (i === secret ? value : 40));
      return trafficOf({
        ...market,
        agents: [...market.agents, { id: 'z', kind: 'retailer', demand: { forecast: 40, actual } }],
      });
    };
    const [one, other] = [await withActual(10), await withActual(70)];
    const first = one.findIndex((message, i) => JSON.stringify(message) !== JSON.stringify(other[i]));
    const interval = secret % ((24 * 60) / market.stepMinutes);
    expect(one[first]).toEqual({ type: 'reveal', stage: 'real-time', interval, series: 'z.demand', values: [10] });
    expect(
      one
        .slice(0, first)
        .filter(({ type, stage, product }) => [type, stage, product].join() === 'cleared,real-time,energy'),
    ).toHaveLength(secret);
  }, 15));

test('adding an agent changes nobody’s weather', () =>
  forAllMarkets(async (market) => {
    const newcomer = {
      id: 'a',
      kind: 'generator',
      capacity: { forecast: 50, error: { sd: 15 } },
      outages: { rate: 0.2, meanHours: 3 },
    };
    const weather = async (input) =>
      (await trafficOf(input)).filter((message) => message.type === 'reveal' && !message.series.startsWith('a.'));
    expect(await weather({ ...market, agents: [newcomer, ...market.agents] })).toEqual(await weather(market));
  }, 15));
