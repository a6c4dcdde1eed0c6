import { describe, expect, it } from 'vitest';
import { play } from '../support/runs.js';

const wide = { id: 'wide', kind: 'grid', importLimit: 100, exportLimit: 50 };
const town = (demand) => ({ id: 'town', kind: 'retailer', demand });
const near = (values) => values.map((value) => expect.closeTo(value, 9));

describe("a grid's price", () => {
  it('follows fuel and carbon', async () => {
    const fuel = { price: 5, fuelPrice: [20, 100], carbonPrice: 50, emissionFactor: 0.2, heatRate: 2 };
    const run = await play({ agents: [{ ...wide, ...fuel }, town(10)] });
    expect(run.prices('day-ahead').slice(0, 2)).toEqual([65, 225]);
  });

  it('rises as it sells and falls as it buys, and its cost is the area under that line', async () => {
    const wind = { id: 'wind', kind: 'generator', capacity: [0, 75] };
    const run = await play({ days: 1, agents: [{ ...wide, price: 40, priceRange: 0.5 }, wind, town(50)] });
    expect(run.prices('day-ahead').slice(0, 2)).toEqual(near([50, 30]));
    expect(run.powers('wide').slice(0, 2)).toEqual(near([50, -25]));
    // It sells 50 MW at 50 that cost 45 on average, and buys 25 MW at 30 that are worth 35.
    expect(run.summary.agents.wide.profit).toBeCloseTo(12 * (50 * 5 + 25 * 5), 6);
  });

  it('follows demand, once there are days to measure that against', async () => {
    const run = await play({ days: 2, agents: [{ ...wide, price: 40, demandEffect: 2 }, town([45, 55])] });
    expect(run.prices('day-ahead').slice(22, 26)).toEqual(near([40, 40, 32, 48]));
  });

  it('stays under the cap, so that all its imports are offered', async () => {
    const agents = [{ ...wide, price: 80, priceRange: 1 }, town(90)];
    const run = await play({ market: { priceCap: 100 }, agents });
    expect(run.prices('day-ahead')[0]).toBeCloseTo(98, 9);
    expect(run.summary.totals.unservedEnergy).toBe(0);
  });
});
