import { appendFileSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { audit, explain, fork, replay, resume, run } from '../../../src/index.js';
import { between, expectNear, hours, outcomeOf, plant, runsOf, town } from '../../support/cases.js';
import { audited } from '../../support/laws.js';
import { forAll, networks } from '../../support/networks.js';
import { fresh, load, readCsv } from '../../support/runs.js';

const [NORTH, SOUTH] = [{ node: 'north' }, { node: 'south' }];

/** One zone, whose line from north to south carries 60 MW. */
const oneLine = (agents, market = {}, more = {}) => ({
  start: '2026-01-05',
  market: { congestion: 'redispatch', ...market },
  network: { nodes: ['north', 'south'], lines: [{ from: 'north', to: 'south', reactance: 0.1, limit: 60 }] },
  agents,
  ...more,
});
const cheap = (more) => plant('cheap', 200, 10, { ...NORTH, ...more });
const dear = (more) => plant('dear', 200, 50, { ...SOUTH, ...more });
const costOf = ({ summary }) => summary.totals.redispatchCost;

/** The results of a run that passes the audit. */
async function checked(scenario) {
  expect((await audited(scenario)).breaches).toEqual([]);
  return outcomeOf(scenario);
}

describe('one zone', () => {
  test('clears at one price, and the ISO moves plants at their offers until the line holds', async () => {
    const [a, b] = await runsOf('designs/redispatch', { 'market.congestion': 'nodal' });
    expectNear([...a.prices('day-ahead', 'energy', 1), ...a.prices('real-time', 'energy', 1)], 10);
    expectNear([a.sold('cheap')[0], a.powers('cheap')[0], a.powers('dear')[0]], [100, 60, 40]);
    expectNear([costOf(a), a.summary.totals.redispatchEnergy], [38_400, 960]);
    expectNear([a.profit('town'), a.profit('cheap'), a.profit('dear'), a.profit('iso')], [-62_400, 0, 0, 0]);
    expectNear([b.cost, costOf(b), b.prices('day-ahead', 'energy', 1)[0]], [a.cost, 0, 50]);
  });

  test('a forecast error is settled at the zone’s price, and the rest is redispatch', async () => {
    const a = await checked(oneLine([cheap(), dear(), town({ forecast: 50, actual: 70 }, SOUTH)]));
    expectNear([a.paid('town', 'real-time energy'), costOf(a)], [-20 * 10 * 24, 10 * 40 * 24]);
  });

  test('load that the line cannot reach is shed, and gets back only what it paid', async () => {
    const a = await checked(oneLine([cheap(), town(100, SOUTH)]));
    expectNear([a.unserved, a.profit('town'), costOf(a)], [40 * 24, -60 * 10 * 24, 0]);
  });

  test('islands of one zone share a price, and each serves itself', async () => {
    const a = await checked({
      ...oneLine([cheap(), dear(), town(100, SOUTH)]),
      network: { nodes: ['north', 'south'] },
    });
    expectNear([a.prices('day-ahead', 'energy', 1)[0], a.powers('dear')[0], costOf(a)], [10, 100, 100 * 40 * 24]);
  });

  test.each([{}, { imbalance: 'dual' }, { imbalance: 'dual', pricing: 'pay-as-bid' }])(
    'a plant that is slow to come back has no imbalance: %j',
    async (market) => {
      // It could ramp 50 MW in the market. The line holds it to 60, from where it reaches 110 of the 140 that it sold.
      const local = { id: 'works', kind: 'retailer', ...NORTH, demand: between(12, 24, 90) };
      const agents = [cheap({ rampUp: 50 }), dear(), town(between(12, 24, 50, 100), SOUTH), local];
      const a = await checked(oneLine(agents, market));
      expectNear(a.powers('cheap').slice(11, 14), [60, 110, 140]);
      expectNear([a.profit('cheap'), a.paid('cheap', 'real-time'), a.paid('cheap', 'imbalance')], 0);
      expectNear(costOf(a), (12 * 40 + 30) * 40);
    },
  );

  test('a plant that its ramp holds back gains nothing by a late change of offer', async () => {
    const local = { id: 'works', kind: 'retailer', ...NORTH, demand: between(12, 24, 90) };
    const scenario = oneLine([cheap({ rampUp: 50 }), dear(), town(between(12, 24, 50, 100), SOUTH), local]);
    const order = ({ stage, interval, truthful }) =>
      stage === 'real-time' && interval === 12 ? [-500, 0, -500, 140, 10, 140, 10, 200] : truthful;
    const a = await outcomeOf(scenario, { strategies: { cheap: { order } } });
    expectNear([a.powers('cheap')[12], a.paid('cheap', 'redispatch')], [110, -(12 * 40 + 30) * 10]);
  });

  test('a plant is started for the line, and is paid its start and no-load costs as redispatch', async () => {
    const terms = { minOutput: 50, startCost: 700, noLoadCost: 20, minUpHours: 3, initialOutput: 0, fastStart: false };
    const agents = [cheap(), dear(terms), town(hours(60, { 8: 100, 9: 70, 10: 70 }), SOUTH)];
    const a = await checked(oneLine(agents, { commitment: true }));
    expectNear(a.powers('dear'), between(8, 11, 50));
    expectNear([costOf(a), a.profit('dear'), a.paid('dear', 'make-whole')], [150 * 40 + 700 + 60, 0, 0]);
  });

  test('a plant that is left off pays back the costs that it saves', async () => {
    const terms = { minOutput: 80, startCost: 700, noLoadCost: 20, initialOutput: 0 };
    const a = await checked(oneLine([cheap(terms), dear(), town(100, SOUTH)], { commitment: true }));
    expectNear([a.sold('cheap')[0], a.powers('cheap')[0]], [100, 0]);
    expectNear([a.paid('cheap', 'redispatch commitment'), a.profit('cheap')], [-700 - 24 * 20, 0]);
  });

  test('a store that is redispatched cannot sell the same energy again', async () => {
    const store = { id: 'store', kind: 'storage', ...SOUTH, power: 20, energy: 20, initialSoc: 1 };
    const order = ({ stage, interval }) =>
      stage === 'day-ahead' ? [] : interval ? [-500, 0, -500, 20] : [30, 0, 30, 20];
    const a = await outcomeOf(oneLine([cheap(), dear(), store, town(100, SOUTH)]), {
      strategies: { store: { order } },
    });
    expectNear([...a.powers('store'), a.profit('store')], [...hours(0, { 0: 20 }), 20 * 30]);
  });

  test('a plant under a feed-in tariff gets the tariff that it loses, and not the floor price', async () => {
    const wind = plant('wind', 100, 0, { ...NORTH, support: { type: 'feed-in-tariff', price: 70 } });
    const a = await checked(oneLine([wind, dear(), town(150, SOUTH)]));
    expectNear([a.profit('wind'), costOf(a)], [100 * 70 * 24, 40 * (70 + 50) * 24]);
  });

  test('hourly products leave the quarter hours’ redispatch as it is', async () => {
    const agents = [cheap(), dear(), town([40, 60, 80, 100], SOUTH)];
    const a = await checked(oneLine(agents, { dayAheadMinutes: 60, imbalance: 'dual' }, { stepMinutes: 15 }));
    expectNear([a.sold('cheap')[0], costOf(a), a.paid('dear', 'imbalance')], [70, ((20 + 40) / 4) * 40 * 24, 0]);
  });
});

describe('several zones', () => {
  // The zones' two lines share flow 3 to 1, so `east` is full at a trade of 80 MW. Really, the long way round takes less.
  const twoZones = (limit) => ({
    market: { congestion: 'redispatch' },
    network: {
      nodes: [
        { id: 'north', zone: 'N' },
        { id: 'hill', zone: 'N' },
        { id: 'south', zone: 'S' },
      ],
      lines: [
        { id: 'inner', from: 'north', to: 'hill', reactance: 0.2 },
        { id: 'east', from: 'north', to: 'south', reactance: 0.1, limit: 60 },
        { id: 'west', from: 'hill', to: 'south', reactance: 0.3, limit },
      ],
    },
    agents: [cheap(), dear(), town(100, SOUTH)],
  });

  test('trade keeps to the lines between them, and redispatch to all', async () => {
    const a = await checked(twoZones(100));
    expectNear(
      [0, 1, 2].map((node) => a.prices('day-ahead', 'energy', node)[0]),
      [10, 10, 50],
    );
    // Five sixths of what really flows take `east`.
    expectNear([a.sold('cheap')[0], a.powers('cheap')[0], costOf(a)], [80, 72, 8 * 40 * 24]);
    expectNear(a.summary.agents.iso.metrics.congestionRent, 80 * 40 * 24);
  });

  test('a result that the lines can carry stands, although they could carry more', async () => {
    const a = await checked(twoZones(10));
    expectNear([a.powers('cheap')[0], costOf(a)], [40, 0]);
  });

  test('but load is not shed for a limit that only the zones have', async () => {
    const a = await checked({ ...twoZones(10), agents: [cheap(), town(55, SOUTH)] });
    expectNear([a.sold('cheap')[0], a.powers('cheap')[0], a.unserved], [40, 55, 0]);
  });

  test('flows.csv has the lines between zones a day ahead, and all in real time', async () => {
    const { flows } = await audited(twoZones(100), (folder) => ({ flows: readCsv(join(folder, 'flows.csv')) }));
    const first = flows.filter(({ time }) => time === flows[0].time);
    expect(first.map(({ stage, line, flow }) => `${stage} ${line} ${flow}`)).toEqual([
      'day-ahead east 60',
      'day-ahead west 20',
      'real-time inner 12',
      'real-time east 60',
      'real-time west 12',
    ]);
  });
});

test('with offers at cost, one zone and redispatch end at the cost of nodal pricing, and no plant gains or loses by it', () => {
  const int = (min, max) => fc.integer({ min, max });
  const plants = fc.array(fc.tuple(int(0, 5), int(2, 9), int(0, 60), int(1, 12)), { minLength: 2, maxLength: 4 });
  const demand = fc.array(int(0, 90), { minLength: 3, maxLength: 3 });
  return forAll(
    fc.tuple(networks, plants, demand),
    async ([network, drawn, demand]) => {
      const at = (place) => ({ node: network.nodes[place % network.nodes.length] });
      const agents = [
        ...drawn.map(([place, size, cost, ramp], i) =>
          plant(`p${i}`, 10 * size, cost, { ...at(place), rampUp: 5 * ramp }),
        ),
        plant('last', 500, 99, at(0)),
        town(demand, at(0)),
      ];
      const zonal = await outcomeOf({ market: { congestion: 'redispatch' }, network, agents });
      const plate = await outcomeOf({ agents: agents.map((agent) => ({ ...agent, node: undefined })) });
      expectNear([zonal.cost, costOf(zonal)], [(await outcomeOf({ network, agents })).cost, zonal.cost - plate.cost]);
      expectNear(zonal.profit('p0'), plate.profit('p0'));
    },
    8,
  );
});

test('in the inc-dec example a plant that never runs earns 950 an hour, which consumers pay', async () => {
  const play = (set) => outcomeOf('inc-dec', { set: { days: 1, ...set } });
  const [gaming, honest] = [await play(), await play({ 'agents.coal.strategy': 'cost' })];
  expectNear([...gaming.powers('coal'), ...honest.powers('coal'), honest.profit('coal')], 0);
  expectNear([gaming.profit('coal'), honest.profit('city') - gaming.profit('city')], 950 * 24);
  // Hydro drops 40 MW at 10. Gas at 30 and the peaker at 60 share that 40:0, 20:20 and 10:30, for 8, 12 and 4 hours.
  expectNear([costOf(honest), costOf(gaming) - costOf(honest)], [8 * 800 + 12 * 1400 + 4 * 1700, 950 * 24]);
  expectNear((await play({ 'market.congestion': 'nodal' })).profit('coal'), 0);
});

test('a reserve product cannot take the name of redispatch', async () => {
  const iso = { id: 'iso', kind: 'iso', reserves: [{ name: 'redispatch', requirement: 5 }] };
  await expect(load(oneLine([cheap(), iso]))).rejects.toThrow(/is taken under market.congestion: redispatch/);
});

describe('a stored run', () => {
  const NOON = '2026-01-05T12:00:00+00:00';
  const scenario = oneLine([cheap({ rampUp: 50 }), dear(), town(100, SOUTH)], {}, { days: 2 });

  test('is replayed, explained, resumed, and forked to nodal prices', async () => {
    const { folder, summary } = await run(scenario, { out: fresh() });
    expect((await replay(folder)).summary).toEqual(summary);
    const { auctions, redispatch } = await explain(folder, { at: NOON, agent: 'cheap' });
    expect(auctions.at(-1)).toMatchObject({ stage: 'real-time', setBy: ['cheap'], orders: [{ power: 100 }] });
    expect(redispatch).toEqual([{ agent: 'cheap', position: 100, ran: expect.closeTo(60) }]);
    expect(readFileSync(join(folder, 'report.html'), 'utf8')).toContain('Consumers paid 76,800 USD');

    const [out, stop] = [fresh(), new AbortController()];
    await run(scenario, { out, signal: stop.signal, onProgress: (day) => day === 1 && stop.abort() }).catch(() => {});
    expect((await resume(out)).summary).toEqual(summary);
    const forked = await fork(folder, { from: '2026-01-06', set: { 'market.congestion': 'nodal' }, out: fresh() });
    expectNear(forked.summary.totals.redispatchCost, 38_400);
    expect((await audit(forked.folder)).breaches).toEqual([]);
  });

  const swap = (file, from, to) => (folder) =>
    writeFileSync(
      join(folder, file),
      readFileSync(join(folder, file), 'utf8').replace(`${NOON},${from}`, `${NOON},${to}`),
    );
  const pay = (reason) => (folder) => appendFileSync(join(folder, 'ledger.csv'), `${NOON},iso,dear,${reason},5\n`);

  test.each([
    [
      swap('ledger.csv', 'iso,dear,redispatch,2000', 'iso,dear,redispatch,2400'),
      /gets 2400 for redispatch, but is due 2000/,
    ],
    [swap('ledger.csv', 'town,iso,redispatch cost,1600', 'town,iso,redispatch cost,1700'), /-1700 .* but is due -1600/],
    [pay('redispatch commitment'), /gets 5 for redispatch commitment, but is due 0/],
    [pay('real-time energy'), /gets 5 for real-time energy on going from 0 to 0 MW/],
    [swap('dispatch.csv', 'real-time,cheap,redispatch,-40', 'real-time,cheap,redispatch,-150'), /position of 210 MW/],
    [swap('prices.csv', 'day-ahead,energy,south,10', 'day-ahead,energy,south,50'), /more than one day-ahead price/],
  ])('has a planted fault named by the audit: %#', async (plantFault, message) => {
    const { folder } = await run({ ...scenario, days: 1 }, { out: fresh(), record: 'results' });
    plantFault(folder);
    expect((await audit(folder)).breaches).toContainEqual(
      expect.objectContaining({ time: NOON, message: expect.stringMatching(message) }),
    );
  });

  test('has a redispatch that no line called for named', async () => {
    const { folder } = await run(oneLine([cheap(), dear(), town(50, SOUTH)]), { out: fresh(), record: 'results' });
    swap(
      'dispatch.csv',
      'real-time,cheap,energy,50',
      `real-time,cheap,energy,45\n${NOON},real-time,cheap,redispatch,-5`,
    )(folder);
    swap(
      'dispatch.csv',
      'real-time,dear,energy,0',
      `real-time,dear,energy,5\n${NOON},real-time,dear,redispatch,5`,
    )(folder);
    expect((await audit(folder)).breaches.map(({ message }) => message).join()).toMatch(/the lines could carry/);
  });
});
