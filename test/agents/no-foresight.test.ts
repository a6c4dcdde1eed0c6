// Every built-in strategy, with enough history to forecast from. A strategy is handed its agent's settings, actual values
// included, so it is those that are changed, along with the outside price.
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { strategyName } from '../../src/agents/kit/schema.js';
import { kindName, kinds } from '../../src/agents/registry.js';
import { plant, town } from '../support/cases.js';
import { trafficOf } from '../support/runs.js';

const DAYS = 4;
const CARS = { count: 50, capacity: 0.5, chargePower: 0.2, dischargePower: 0.2, arrivalSoc: 0.3, desiredSoc: 0.8 };

/** By kind: an agent's keys, given what makes a series hold the secret. */
const BODIES = {
  generator: (hiding) => ({ capacity: hiding(60), marginalCost: hiding(25), quadraticCost: 0.1 }),
  retailer: (hiding) => ({ demand: hiding(30), tariff: 60 }),
  lse: (hiding) => ({
    load: hiding(40),
    wind: hiding(10),
    tariff: 20,
    balancing: { capacityCost: 3, mismatchCost: 40 },
  }),
  aggregator: (hiding) => ({ capacity: hiding(10), disutility: { linear: 5, quadratic: 0.5 } }),
  alce: (hiding) => ({ fixed: hiding(8), adjustable: [{ window: [8, 20], maxPower: 8, energy: 30 }] }),
  aev: () => ({ vehicles: [{ ...CARS, parked: [8, 21] }] }),
  storage: () => ({ power: 10, energy: 30, chargeEfficiency: 0.9 }),
  grid: (hiding) => ({ price: hiding(45), importLimit: 10, exportLimit: 10 }),
};

const agent = (kind, strategy, more) => (hiding) => ({ id: kind, kind, ...BODIES[kind]?.(hiding), strategy, ...more });
const programme = (name) => [
  agent('lse', { name, historyDays: 2 }),
  () => ({
    id: 'shops',
    kind: 'aggregator',
    strategy: 'enrolled',
    customers: { count: 3, deviation: { sd: 0.2 }, discomfort: { from: 40, to: 120 } },
  }),
];
const bargainers = [
  agent('alce', { name: 'bargain', option: { type: 'plain', window: [15, 20], quantity: 1, strike: 10 } }),
  agent('aev', 'bargain'),
];

/** The strategies that need settings or a partner. Any other is played by its name alone. */
const CASTS = {
  'generator markup': [agent('generator', { name: 'markup', factor: 1.3 })],
  'generator block': [agent('generator', { name: 'block', from: 8, to: 14, power: 20 })],
  'generator plant': [
    agent('generator', { name: 'plant', peakMarkup: 1, troughDiscount: 2 }, { minOutput: 10, startCost: 900 }),
  ],
  'storage arbitrage': [agent('storage', 'arbitrage'), agent('generator', 'cost')],
  'lse forecast': [agent('lse'), agent('aggregator')],
  'lse stochastic': [agent('lse', 'stochastic'), agent('aggregator')],
  ...Object.fromEntries(['seq', 'pred', 'lin', 'lin-plus'].map((name) => [`lse ${name}`, programme(name)])),
  'aggregator enrolled': programme('pred'),
  'aggregator options': [
    agent('lse', { name: 'stochastic', design: 'options', strike: 20 }),
    agent('aggregator', 'options'),
  ],
  'alce bargain': bargainers,
  'aev bargain': bargainers,
};

const all = kinds.flatMap((kind) => kind.strategies.map(({ schema }) => [kindName(kind), strategyName(schema)]));

test.each(all)('%s %s does nothing different before an actual value is revealed', (kind, name) =>
  fc.assert(
    fc.asyncProperty(fc.integer({ min: 3 * 24, max: DAYS * 24 - 1 }), async (secret) => {
      const [one, other] = await Promise.all(
        [0.5, 1.5].map((factor) => {
          const hiding = (forecast) => ({
            forecast,
            actual: Array.from({ length: DAYS * 24 }, (_, t) => forecast * (t < secret ? 1 + Math.sin(t) / 5 : factor)),
          });
          const agents = [
            plant('base', 400, 10, { quadraticCost: 0.1 }),
            town([90, 70, 80, 120, 160, 130]),
            { id: 'outside', kind: 'grid', price: hiding(40), importLimit: 30, exportLimit: 30 },
            ...(CASTS[`${kind} ${name}`] ?? [agent(kind, name)]).map((make) => make(hiding)),
          ];
          return trafficOf({ days: DAYS, seed: secret, agents });
        }),
      );
      const first = one.findIndex((message, i) => JSON.stringify(message) !== JSON.stringify(other[i]));
      expect(one[first]).toMatchObject({ type: 'reveal', stage: 'real-time', interval: secret % 24 });
      const cleared = ({ type, stage, product }) => [type, stage, product].join() === 'cleared,real-time,energy';
      expect(one.slice(0, first).filter(cleared)).toHaveLength(secret);
    }),
    { seed: 2, numRuns: 1, endOnFailure: true },
  ),
);
