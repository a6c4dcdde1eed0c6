import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { sum } from '../../../src/math/statistics.js';
import { replay, run as runToFolder } from '../../../src/index.js';
import { fresh, play, readCsv } from '../../support/runs.js';
import { caller, proposalsIn, received, signsAll } from '../../support/talkers.js';

// Energy costs 100 and the tariff is 30, so an LSE bids 70 for reduction.
const gas = { id: 'gas', kind: 'generator', capacity: 1000, marginalCost: 100 };
const lse = (id, load = 100) => ({ id, kind: 'lse', load, tariff: 30 });
const seller = (id, capacity, more = {}) => ({ id, kind: 'aggregator', capacity, disutility: { linear: 10 }, ...more });
const late = (forecast, actual) => ({ forecast, intermediate: forecast, actual });
const market = (agents, strategies = {}, more = {}) => play({ agents: [gas, ...agents], ...more }, { strategies });

const near = (values) => values.map((value) => expect.closeTo(value, 7));
const called = (run) => run.days[0].exercises.map(({ power }) => power);
const sold = (run, ...ids) => ids.map((id) => run.powers(id, 'real-time', 'demand-response')[0]);
const [STRIKE, RETURNED] = ['demand-response-option strike', 'demand-response-option not delivered'];
const REFUND = 'demand-response not delivered';

describe('sales in the auction', () => {
  test('are cut to actual capacity, and the buyers share the cut', async () => {
    const run = await market([lse('a', 75), lse('b', 25), seller('flex', late(20, 8))]);
    expect(sold(run, 'flex', 'a', 'b')).toEqual(near([8, -6, -2]));
    expect(run.powers('gas')[0]).toBeCloseTo(92);
    expect(['flex', 'a', 'b'].map((id) => received(run, id, REFUND) / 24)).toEqual(near([-12 * 70, 9 * 70, 3 * 70]));
    expect(run.summary.agents.flex.profit).toBeCloseTo(24 * 8 * (70 - 10));
  });

  test("are cut to the buyer's actual load, and the sellers share the cut", async () => {
    const run = await market([lse('city', late(100, 6)), seller('x', 20), seller('y', 10)]);
    expect(sold(run, 'x', 'y', 'city')).toEqual(near([4, 2, -6]));
    expect(run.summary.agents.x.profit).toBeCloseTo(24 * 4 * (70 - 10));
  });

  test('that are paid as bid keep their offers for the MW delivered', async () => {
    // The first 5 MW were offered for 10 × 5 + 5² = 75, which is also their cost.
    const flex = seller('flex', late(20, 5), { disutility: { linear: 10, quadratic: 1 } });
    const run = await market([lse('city'), flex], {}, { market: { pricing: { demandResponse: 'pay-as-bid' } } });
    const net = (id) => (received(run, id, 'intermediate demand-response') + received(run, id, REFUND)) / 24;
    expect([net('flex'), net('city'), run.summary.agents.flex.profit]).toEqual(near([75, -75, 0]));
  });

  test('leave rows of what was delivered, even if nothing was, and replay', async () => {
    const agents = [gas, lse('city'), seller('flex', late(20, [0, 20]))];
    const { folder, summary } = await runToFolder({ start: '2026-01-05', agents }, { out: fresh() });
    const rows = readCsv(`${folder}/dispatch.csv`).filter(
      (row) => row.stage === 'real-time' && row.product !== 'energy',
    );
    expect(rows.map(({ power }) => power)).toEqual(Array(2 * 12).fill('0'));
    expect((await replay(folder)).summary.digest).toBe(summary.digest);
  });
});

describe('calls', () => {
  const deal = (deals, { flex = seller('flex', 10), city = lse('city'), ...how } = {}) =>
    market([city, flex], { city: caller(deals, how), flex: signsAll(how.bids) });

  test.each(['intermediate', 'real-time'])('made at the %s stage are paid as far as capacity lasts', async (stage) => {
    const run = await deal([{ call: 10, premium: 50 }], { stage, flex: seller('flex', late(10, 4)) });
    expect([...called(run), run.powers('gas')[0]]).toEqual(near([4, 96]));
    expect([received(run, 'flex', STRIKE), received(run, 'flex', RETURNED)]).toEqual(near([4 * 20, -0.6 * 50]));
    expect(run.summary.agents.flex.own).toBeCloseTo(-40);
  });

  test.each(['intermediate', 'real-time'])('made at the %s stage go before sales in the auction', async (stage) => {
    const run = await deal([{ call: 6 }], { stage, bids: true, flex: seller('flex', late(20, 8)) });
    expect([...called(run), ...sold(run, 'flex'), run.powers('gas')[0]]).toEqual(near([6, 2, 92]));
  });

  test('on the same MW share them, and the premiums', async () => {
    const run = await deal([
      { call: 10, premium: 50 },
      { call: 30, power: [0, 30], premium: 200 },
    ]);
    expect(called(run)).toEqual(near([2.5, 7.5]));
    expect(received(run, 'flex', RETURNED)).toBeCloseTo(-0.75 * 250);
  });

  test('need not be made for a premium on MW that are not there to go back', async () => {
    const run = await deal([{ premium: 48, window: [0, 24] }], { flex: seller('flex', [10, 0, 5]) });
    expect(run.summary.agents.flex.contracts).toBeCloseTo(8 * (2 + 0 + 1));
  });

  test("beyond the buyer's load earn no strike, and the seller keeps its premium", async () => {
    const run = await deal([{ call: 10, premium: 50 }], { city: lse('city', late(100, 3)) });
    expect([...called(run), run.summary.agents.flex.contracts]).toEqual(near([3, 50 + 3 * 20]));
  });

  test('that cannot be delivered take no room from others', async () => {
    // `a` has load for 2 of its 10 MW, and `none` has nothing for `b`, whose load of 8 MW is then all for `flex`.
    const run = await market([lse('a', 2), lse('b', 8), seller('flex', 10), seller('none', 0)], {
      a: caller([{ call: 10 }]),
      b: caller([{ call: 10 }, { call: 10, seller: 'none' }]),
      flex: signsAll(),
      none: signsAll(),
    });
    expect(called(run)).toEqual(near([2, 8, 0]));
  });

  test.each([
    ['above the most power', { call: 1e15, power: [0, 6] }, [6]],
    ['beyond the energy', { call: 4, energy: 6, window: [0, 3] }, [4, 2, 0]],
    ['under the least power', { call: 1, power: [2, 6] }, []],
    ['of negative power', { call: -5, power: [-10, 10] }, [0]],
  ])('%s are limited', async (_, terms, powers) => expect(called(await deal([terms]))).toEqual(powers));

  test.each([
    ['a seller that is no aggregator', { seller: 'gas' }],
    ['a programme of a seller without customers', { type: 'posted-price' }],
  ])('on %s bring nothing, and cost nothing', async (_, terms) => {
    const city = caller([{ call: 10, premium: 50, ...terms }]);
    const run = await market([lse('city'), seller('flex', 10)], { city, gas: signsAll(), flex: signsAll() });
    expect([...called(run), run.powers('gas')[0], run.summary.agents.city.contracts]).toEqual([0, 100, 0]);
  });

  test('by a buyer that is no LSE bring nothing', async () => {
    const run = await deal([{ call: 10 }], { city: { id: 'city', kind: 'retailer', demand: 100 } });
    expect([...called(run), run.summary.agents.flex.profit]).toEqual([0, 0]);
  });

  test("under a contract named after a product leave that product's rows alone", async () => {
    const run = await deal([{ call: 10, type: 'energy' }]);
    expect(run.powers('flex')).toEqual(Array(24).fill(0));
    expect(run.powers('flex', 'real-time', 'energy-contract')).toEqual([10]);
  });

  test('cannot be escaped by accepting late', async () => {
    let offers = [];
    const talk = ({ mail, interval, round }) => {
      offers = [...offers, ...proposalsIn(mail)];
      return interval === 23 && round === 0 ? offers.map(({ id }) => ({ type: 'accept', contract: id })) : [];
    };
    const flex = { order: () => [], talks: ['real-time'], talk };
    const run = await market([lse('city'), seller('flex', 10)], { city: caller([{ premium: 50 }]), flex });
    expect([offers.length, run.summary.agents.flex.profit]).toEqual([1, 0]);
  });
});

describe('an aggregator that sells options', () => {
  const flex = seller('flex', 20, { disutility: { linear: 10, quadratic: 1 }, strategy: 'options' });
  const offered = (deals, how) => market([lse('city'), flex], { city: caller(deals, how) });

  // All 10 MW cost 10 × 10 + 10² = 200, which a strike of 20 just pays.
  test.each([
    ['pays its cost', {}, 1],
    ['is said never to be called', { strike: 19, details: { meanCall: 0, rmsCall: 0 } }, 0],
    ['has a negative premium', { strike: 1000, premium: -1 }, 0],
    ['is for energy', { product: 'energy' }, 0],
    ['allows negative power', { power: [-10, 10] }, 0],
    ['lasts two intervals', { window: [0, 2] }, 0],
  ])('offered one that %s: %j, signs %d', async (_, terms, count) => {
    expect((await offered([terms])).days[0].signed).toHaveLength(count);
  });

  test('charges a later option for making an earlier one dearer', async () => {
    // 10 MW more cost 10 × 10 + 20² − 10² = 400.
    const signs = async (strike) => {
      const [first, second] = [caller([{}]), caller([{ strike }])];
      const talk = (view) => (view.round === 2 ? second.talk({ ...view, round: 0 }) : first.talk(view));
      return (await market([lse('city'), flex], { city: { ...first, talk } })).days[0].signed.length;
    };
    expect([await signs(39), await signs(40)]).toEqual([1, 2]);
  });

  test('offers in the auction at what its MW would cost after a real-time call', async () => {
    // On top of 10 MW its cost starts at 30, so it sells nothing to a bid of 25. Alone, it would sell 7.5 MW.
    const city = caller([{ call: 10 }], { bids: true });
    const run = await market([{ ...lse('city'), tariff: 75 }, flex], { city });
    expect(run.powers('flex', 'intermediate', 'demand-response').slice(0, 2)).toEqual(near([0, 7.5]));
  });
});

describe('a stochastic LSE', () => {
  const letter = (to, topic, body) => ({ type: 'letter', to, topic: `option-${topic}`, body });
  const all = (value) => Array(24).fill(value);
  const agents = (capacity) => [
    { ...lse('city'), strategy: 'stochastic' },
    seller('flex', 5, { strategy: 'options' }),
    seller('mine', capacity),
  ];
  /** Claims 5 MW in the talks, signs, and then says that none is available. */
  const evasive = {
    order: () => [],
    talks: ['contracting', 'intermediate'],
    talk(view) {
      if (view.stage !== 'contracting') return view.round ? [] : [letter('city', 'available', { share: 0 })];
      if (view.round === 0) return [letter('flex', 'seller', { firstPrice: 10, capacity: all(5) })];
      const asked = view.mail.some(({ topic }) => topic === 'option-prices');
      return asked ? [letter('flex', 'supply', { calls: all(5) })] : signsAll().talk(view);
    },
  };

  test('calls a seller that says that it has nothing', async () => {
    const run = await market(agents(5), { mine: evasive }, { days: 2 });
    expect(run.summary.agents.mine.metrics.reducedEnergy).toBeCloseTo(5 * 24, 4);
  });

  test('pays nothing in the end to a seller that has nothing', async () => {
    const run = await market(agents(0), { mine: evasive }, { days: 2 });
    expect(received(run, 'mine', 'demand-response-option premium')).toBeGreaterThan(100);
    expect(run.summary.agents.mine.profit).toBeCloseTo(0);
  });

  test('takes awards only from the auctioneer', async () => {
    const award = { prices: all(60), strikes: all(0), sellers: [{ id: 'mine', volumes: all(5) }] };
    const talk = (view) => (view.round ? signsAll().talk(view) : [letter('city', 'award', award)]);
    const run = await market(agents(5), { mine: { order: () => [], talks: ['contracting'], talk } }, { days: 2 });
    expect(new Set(run.days[1].signed.map((one) => one.seller))).toEqual(new Set(['flex']));
  });
});

test('whatever is signed and called, reductions fit capacity and load, and a built-in seller never loses', () => {
  const amount = (most) => fc.integer({ min: 0, max: most });
  const series = fc.tuple(amount(30), amount(30)).map(([forecast, actual]) => late(forecast, actual));
  const deals = fc.array(
    fc.record({
      seller: fc.constantFrom('flex', 'mine'),
      type: fc.constantFrom('demand-response-option', 'demand-response-option', 'posted-price'),
      power: fc.tuple(fc.constantFrom(0, 0, -5, 2), amount(20)),
      strike: amount(60),
      premium: fc.integer({ min: -50, max: 300 }),
      call: fc.integer({ min: -5, max: 25 }),
    }),
    { maxLength: 4 },
  );
  const how = fc.record({ stage: fc.constantFrom('intermediate', 'real-time'), bids: fc.boolean() });
  const buyer = fc.tuple(deals, how).map(([some, way]) => caller(some, way));
  const pricing = fc.constantFrom('uniform', 'pay-as-bid');
  return fc.assert(
    fc.asyncProperty(fc.tuple(series, series, series, series), buyer, buyer, pricing, async (sizes, a, b, rule) => {
      const flex = seller('flex', sizes[0], { disutility: { linear: 10, quadratic: 0.5 }, strategy: 'options' });
      const agents = [flex, seller('mine', sizes[1]), lse('a', sizes[2]), lse('b', sizes[3])];
      const run = await market(
        agents,
        { a, b, mine: signsAll(true) },
        { market: { pricing: { demandResponse: rule } } },
      );
      const first = run.days[0].outcomes.filter(({ interval, product }) => interval === 0 && product !== 'energy');
      const delivered = [...new Map(first.map((one) => [one.product, one.powers])).values()];
      const reductions = agents.map(({ id }) => sum(delivered.map((powers) => powers[run.ids.indexOf(id)])));
      reductions.forEach((power, i) => {
        expect(i < 2 ? power : -power).toBeGreaterThan(-1e-7);
        expect(Math.abs(power)).toBeLessThan(sizes[i].actual + 1e-7);
      });
      expect(run.powers('gas')[0]).toBeCloseTo(sizes[2].actual + sizes[3].actual - reductions[0] - reductions[1], 6);
      expect(received(run, 'iso', REFUND)).toBeCloseTo(0, 6);
      const takings = run.payments().filter(({ interval }) => interval === 0);
      const net = sum(takings.map(({ payer, payee, amount }) => amount * ((payee === 'flex') - (payer === 'flex'))));
      expect(net).toBeGreaterThan((10 + 0.5 * reductions[0]) * reductions[0] - 1e-6);
    }),
    { seed: 12, numRuns: 80 },
  );
});
