import { describe, expect, test } from 'vitest';
import { play } from '../support/runs.js';

const plant = (id, more) => ({ id, kind: 'generator', capacity: 100, ...more });
const town = (demand, more) => ({ id: 'town', kind: 'retailer', demand, ...more });

describe('generator', () => {
  test('adds fuel and carbon to its cost', async () => {
    const gas = plant('gas', {
      marginalCost: 3,
      fuelPrice: [20, 30],
      carbonPrice: 50,
      emissionFactor: 0.2,
      efficiency: 0.5,
    });
    expect((await play({ agents: [gas, town(10)] })).prices('day-ahead').slice(0, 2)).toEqual([63, 83]);
  });

  test('offers its blocks in turn, and loses the dearest first', async () => {
    const blocks = [
      { upTo: 40, heatRate: 8 },
      { upTo: 70, heatRate: 9 },
      { heatRate: 12, price: 1 },
    ];
    const { prices, summary } = await play({
      agents: [plant('coal', { fuelPrice: 2, blocks, availability: 0.8 }), town([40, 50, 75, 90])],
    });
    expect(prices('day-ahead').slice(0, 4)).toEqual([16, 18, 25, 3000]);
    expect(summary.totals.productionCost).toBeCloseTo(6 * (640 + 820 + 1305 + 1430));
  });

  test('keeps to its ramps day-ahead, in real time and over midnight', async () => {
    const slow = plant('slow', { marginalCost: 10, rampUp: 3, initialOutput: 0 });
    const { powers } = await play({ days: 2, agents: [slow, plant('fast', { marginalCost: 50 }), town(100)] });
    const expected = Array.from({ length: 48 }, (_, i) => Math.min(100, 3 * (i + 1)));
    for (const stage of ['day-ahead', 'real-time']) expect(powers('slow', stage)).toEqual(expected);
  });

  test('that cannot ramp down goes before a plant at the floor, and spills what nobody takes', async () => {
    const slow = plant('slow', { marginalCost: 10, rampDown: 20, initialOutput: 100 });
    const { powers, prices, summary } = await play({ agents: [slow, plant('wind', { marginalCost: -500 }), town(50)] });
    expect(powers('slow').slice(0, 5)).toEqual([50, 50, 40, 20, 0]);
    expect(prices('real-time')[0]).toBe(-500);
    expect([summary.totals.surplusEnergy, summary.agents.slow.own]).toEqual([30 + 10, -10 * (80 + 60 + 40 + 20)]);
  });

  test('pays for each start and each hour of running', async () => {
    const { summary } = await play({
      days: 2,
      agents: [plant('gas', { startCost: 100, noLoadCost: 7 }), town([5, 5, 0])],
    });
    expect(summary.totals.productionCost).toBe(15 * 100 + 32 * 7);
  });

  test('marks up in every stage, but no further than the cap', async () => {
    const gas = plant('gas', { marginalCost: [50, 2900], strategy: { name: 'markup', factor: 1.2 } });
    const { prices, summary } = await play({
      market: { intermediateEnergy: true },
      agents: [gas, town({ forecast: 10, intermediate: 11, actual: 12 })],
    });
    for (const stage of ['day-ahead', 'intermediate', 'real-time'])
      expect(prices(stage).slice(0, 2)).toEqual([60, 3000]);
    expect(summary.totals.unservedEnergy).toBe(0);
  });

  test('sells no more than it has, whatever its strategy offers', async () => {
    const strategies = {
      gas: {
        order: () => [
          [0, -50],
          [0, 500],
        ],
      },
    };
    expect((await play({ agents: [plant('gas'), town(300)] }, { strategies })).powers('gas')[0]).toBe(100);
  });
});

test('elastic demand falls with the price, and that is not a shortage', async () => {
  // 120 − 2p = p
  const { prices, summary } = await play({ agents: [plant('gas', { quadraticCost: 0.5 }), town(120, { slope: 2 })] });
  expect(prices('real-time')[0]).toBeCloseTo(40);
  expect(summary.totals).toMatchObject({ servedEnergy: expect.closeTo(960), unservedEnergy: 0 });
});

test('a retailer’s customers consume in real time whatever it bids', async () => {
  const { powers } = await play({ agents: [plant('gas'), town(30)] }, { strategies: { town: { order: () => [] } } });
  expect([powers('town', 'day-ahead')[0], powers('town')[0]]).toEqual([0, -30]);
});

describe('an LSE', () => {
  const lse = { id: 'lse', kind: 'lse', load: 50, wind: 20, tariff: 60 };

  test('buys demand response while it costs less than the price less the tariff', async () => {
    const flex = { id: 'flex', kind: 'aggregator', capacity: 30, disutility: { linear: 10, quadratic: 1.5 } };
    const { summary, powers, prices } = await play({ agents: [lse, flex, { id: 'grid', kind: 'grid', price: 100 }] });
    // 10 + 3y = 100 − 60
    expect([
      powers('flex', 'intermediate', 'demand-response')[0],
      prices('intermediate', 'demand-response')[0],
    ]).toEqual([10, 40]);
    expect(powers('lse')[0]).toBeCloseTo(-20);
    expect(summary.agents.flex.profit / 24).toBeCloseTo(400 - 250);
    expect(summary.agents.lse.profit / 24).toBeCloseTo(40 * 60 - 20 * 100 - 400);
    expect(summary.agents.grid.profit).toBeCloseTo(0);
  });

  test('spills its wind at a negative price, and bills only what it delivers in a shortage', async () => {
    const { powers, summary } = await play({ agents: [lse, plant('gas', { capacity: [100, 5], marginalCost: -5 })] });
    expect(powers('lse').slice(0, 2)).toEqual([-50, -5]);
    expect([summary.totals.unservedEnergy, summary.agents.lse.own]).toEqual([12 * 25, 12 * (50 + 25) * 60]);
  });
});

describe('a faulty strategy stops the run with the agent, stage and time', () => {
  const faults = {
    boom: () => {
      throw new Error('boom');
    },
    late: () => Promise.reject(new Error('late')),
    'price of NaN': () => [[NaN, 1]],
    'power of Infinity': () => [[1, Infinity]],
    'falling curve': () => [
      [10, 5],
      [20, 4],
    ],
    'returned undefined': () => undefined,
  };
  test.each(Object.keys(faults))('%s', async (cause) => {
    const order = (view) => (view.stage === 'real-time' && view.interval === 3 ? faults[cause]() : view.truthful);
    await expect(play({ agents: [plant('gas'), town(1)] }, { strategies: { gas: { order } } })).rejects.toThrow(
      new RegExp(`"gas" failed at the real-time stage for 2026-01-05T03:00:00\\+00:00: .*${cause}`),
    );
  });
});
