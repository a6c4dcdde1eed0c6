import { expect, test } from 'vitest';
import { buy, sell } from '../../../src/market/curve.js';
import { between, expectNear, hours, outcomeOf, plant, runsOf, town } from '../../support/cases.js';

const battery = (more = {}) => ({
  id: 'battery',
  kind: 'storage',
  power: 20,
  energy: 10,
  initialSoc: 1,
  reserve: true,
  ...more,
});
const coal = (more = {}) => plant('coal', 200, 5, { reserve: { price: 8 }, ...more });
const iso = (...reserves) => ({ id: 'iso', kind: 'iso', reserves });
const spin = (more = {}) => ({ name: 'spin', requirement: 50, sustainHours: 1, ...more });
const market = (store, product, options) => outcomeOf({ agents: [coal(), store, town(100), iso(product)] }, options);
const inRealTime = (order) => ({ order: (view) => (view.stage === 'real-time' ? order(view) : view.truthful) });

test('a battery holds what it can deliver for the time that the product must last', async () => {
  const [a, quarter, off] = await runsOf(
    'designs/battery-reserve',
    { 'agents.iso.reserves.0.sustainHours': 0.25, 'agents.iso.reserves.0.requirement': 25 },
    { 'agents.battery.reserve': false },
  );
  expectNear(a.sold('battery', 'spin'), 10);
  expectNear(a.prices('day-ahead', 'spin'), 8);
  expectNear([a.profit('battery'), a.unserved], [1920, 0]);
  // 10 MWh would last a quarter of an hour at 40 MW, so its power is the limit.
  expectNear(quarter.sold('battery', 'spin'), 20);
  expectNear(off.sold('battery', 'spin'), 0);
});

test.each([
  // (10 − 2) MWh × 0.8 over 2 hours.
  ['losses and its least charge', { minSoc: 0.2, dischargeEfficiency: 0.8 }, { sustainHours: 2 }, 3.2],
  // 4 MWh of room take 8 MWh from the grid, over 2 hours.
  ['its room, downward', { initialSoc: 0.6, chargeEfficiency: 0.5 }, { direction: 'down', sustainHours: 2 }, 4],
  ['its power to charge, downward', { initialSoc: 0, chargePower: 3 }, { direction: 'down' }, 3],
  ['its own capacity for reserve', { reserve: { capacity: 6 } }, {}, 6],
  ['its own price', { reserve: { price: 9 } }, {}, 0],
])('its reserve is limited by %s', async (_, store, product, held) => {
  const a = await market(battery(store), spin({ ...product, shortagePrice: 10 }));
  expectNear(a.sold('battery', 'spin'), held);
  expectNear(a.paid('battery', 'day-ahead spin') + a.paid('battery', 'not delivered'), held * 8 * 24);
});

test('without a time of its own, a product must last one interval', async () => {
  const agents = [coal(), battery({ energy: 4 }), town(100), iso(spin({ sustainHours: undefined }))];
  expectNear((await outcomeOf({ stepMinutes: 15, agents })).sold('battery', 'spin'), 16);
});

test('two products share its charge', async () => {
  // A MWh earns 8 as `spin` and 4 as `slow`. The 4 MW of `spin` leave 6 MWh, for 3 MW over 2 hours.
  const products = iso(spin({ requirement: 4 }), { name: 'slow', requirement: 30, sustainHours: 2 });
  const a = await outcomeOf({ agents: [coal(), battery(), town(100), products] });
  expectNear([a.sold('battery', 'spin')[5], a.sold('battery', 'slow')[5]], [4, 3]);
});

test('energy that it forgoes sets the price of its reserve', async () => {
  // It would sell at 2 where the price is 5, and has power for only one of the two.
  const store = battery({ energy: 1000 });
  const order = ({ product, truthful }) => (product === 'energy' ? sell(20, 2) : truthful);
  const a = await market(store, spin({ requirement: 15 }), { strategies: { battery: { order } } });
  expectNear(a.sold('battery'), 5);
  expectNear(a.powers('battery'), 5);
  expectNear(a.prices('day-ahead', 'spin'), 3);
});

test('an empty battery charges first, and keeps the charge for its later reserve', async () => {
  // It bids 4 and offers at 4.5, so on its own it would never buy at 5, and would sell what it has.
  const order = ({ product, truthful }) => (product === 'energy' ? [...buy(20, 4), ...sell(20, 4.5)] : truthful);
  const wanted = spin({ requirement: between(18, 20, 50) });
  const [empty, full] = [
    await market(battery({ initialSoc: 0 }), wanted, { strategies: { battery: { order } } }),
    await market(battery(), wanted, { strategies: { battery: { order } } }),
  ];
  for (const a of [empty, full]) {
    expectNear(a.state('battery', 'storedEnergy').slice(17, 20), 10);
    expectNear(a.paid('battery', 'spin'), 2 * 10 * 8);
  }
});

test('called reserve runs, and what the charge no longer backs is refunded', async () => {
  // It holds 10 MW of `reserve`, and half is called at 03:00. It has 5 MWh left at 04:00, when it charges again.
  const called = { id: 'iso', kind: 'iso', reserveShare: 0.5, reserveCalls: hours(0, { 3: 0.5 }) };
  const a = await outcomeOf(
    { agents: [coal(), battery(), town(100), called] },
    { strategies: { battery: inRealTime(({ interval }) => (interval === 3 ? sell(20, 1) : [])) } },
  );
  expectNear(a.powers('battery'), hours(0, { 3: 5, 4: -5 }));
  expectNear(a.powers('battery', 'real-time', 'reserve-called'), [5]);
  expectNear(a.powers('battery', 'real-time', 'reserve'), hours(10, { 4: 5 }));
  expectNear(a.paid('battery', 'reserve not delivered'), -5 * 8);
});

test('a call runs although the day is planned anew, and the charge was to back later reserve', async () => {
  // Coal fails at 03:00, and cannot be back in full by 04:00. Gas keeps its 10 MW of `spin`.
  const failing = coal({ reserve: false, rampUp: 60, availability: { forecast: 1, actual: hours(1, { 3: 0 }) } });
  const order = ({ product, stage, interval, truthful }) =>
    product === 'reserve' ? truthful : stage === 'real-time' && interval === 3 ? sell(20, 1) : [];
  const gas = plant('gas', 100, 50, { reserve: { price: 8 } });
  const agents = [failing, gas, battery(), town(100), { ...iso(spin({ requirement: 10 })), reserveShare: 0.1 }];
  const a = await outcomeOf({ agents }, { strategies: { battery: { order } } });
  expectNear([a.powers('battery')[3], a.powers('gas')[3]], [10, 90]);
});

test('its reserve runs before load is shed, for the price of energy in place of its own', async () => {
  const short = coal({ capacity: { forecast: 200, actual: hours(200, { 23: 94 }) } });
  const a = await outcomeOf({ agents: [short, battery({ priceForecast: 5 }), town(100), iso(spin())] });
  expectNear([a.unserved, a.powers('battery')[23]], [0, 6]);
  expectNear(a.paid('battery', 'spin'), 23 * 80 + 4 * 8);
});

test('a store that sells the charge behind its reserve is not paid for both', async () => {
  // Nothing holds it back for a product that is worth only 10. It is empty after the first hour.
  const a = await market(battery({ priceForecast: 5 }), spin({ shortagePrice: 10 }), {
    strategies: { battery: inRealTime(() => sell(20, -400)) },
    set: { 'agents.coal.marginalCost': { forecast: 5, actual: 50 } },
  });
  expectNear(a.sold('battery', 'spin'), 10);
  expectNear([a.powers('battery')[0], a.paid('battery', 'spin')], [10, 0]);
});

test('financial positions hold no reserve', async () => {
  const financial = { financial: true, order: ({ truthful }) => truthful };
  const a = await market(battery(), spin(), { strategies: { battery: financial } });
  expect(Math.max(...a.sold('battery', 'spin'))).toBe(0);
});
