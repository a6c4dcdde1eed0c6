import { expect, it } from 'vitest';
import { play } from '../../support/runs.js';

const shop = { id: 'shop', kind: 'retailer', demand: 100, slope: 1, forwardDemand: 200, forwardSlope: 2 };

it('forward demand follows the day-ahead price, and the rest the real-time price', async () => {
  const wider = { id: 'wider', kind: 'grid', price: { forecast: [30, 150], actual: 60 } };
  const run = await play({ agents: [wider, shop] });
  expect(run.powers('shop', 'day-ahead').slice(0, 2)).toEqual([expect.closeTo(-70 - 140), expect.closeTo(0)]);
  expect(run.powers('shop').slice(0, 2)).toEqual([expect.closeTo(-40 - 140), expect.closeTo(-40)]);
});

it('forward demand that real time cannot meet is unserved', async () => {
  const wider = { id: 'wider', kind: 'grid', price: 30, importLimit: { forecast: 500, actual: 100 } };
  const { totals } = (await play({ agents: [wider, shop] })).summary;
  expect(totals.unservedEnergy).toBeCloseTo(24 * 40, 6);
});

it('a revised load changes the reserve that is bought, and must cover the day', async () => {
  const agents = [
    { id: 'operator', kind: 'iso', reserveShare: 0.1 },
    { id: 'plant', kind: 'generator', capacity: 500 },
    { id: 'shop', kind: 'retailer', demand: 100 },
  ];
  const revising = (changes) => ({
    strategies: {
      shop: { order: (view) => view.truthful, talks: ['contracting'], talk: () => [{ type: 'revise-load', changes }] },
    },
  });
  const run = await play({ agents }, revising(Array(24).fill(50)));
  expect(run.powers('plant', 'day-ahead', 'reserve')[0]).toBeCloseTo(15, 9);
  await expect(play({ agents }, revising([50]))).rejects.toThrow(/"shop".*a list of 24 numbers/);
});
