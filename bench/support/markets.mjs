// A seeded family of small markets. Each has one feature for certain, and draws the rest.
import { pick, randomStream } from '../../dist/math/random.js';

/** MW of the agent under test, in a market whose load peaks near 1,000 MW. */
export const SIZES = { small: 20, large: 250 };

export const FEATURES = [
  'sloping supply',
  'stepped supply',
  'elastic demand',
  'spikes',
  'large errors',
  'ramps',
  'pay-as-bid',
  'network',
  'grid',
  'cheap real time',
  'swinging real time',
  'reacting rivals',
  'short history',
];

// prettier-ignore
const SHAPE = [0.66, 0.63, 0.61, 0.6, 0.62, 0.67, 0.76, 0.86, 0.9, 0.89, 0.87, 0.85,
               0.84, 0.83, 0.84, 0.87, 0.93, 0.99, 1, 0.95, 0.88, 0.8, 0.74, 0.69];

const PLANTS = 8;

/** Ramps with sloping offers take ten times as long to clear. */
const STEPPED = { 'sloping supply': false, 'stepped supply': true, ramps: true };

/** A value for each hour of five weeks, which then repeat. */
const hourly = (valueOn) => Array.from({ length: 35 }, (_, day) => SHAPE.map(valueOn(day))).flat();

function plantsOf(feature, capacity, { between, stepped }) {
  const size = capacity / PLANTS;
  const rise = between(7, 12);
  return Array.from({ length: PLANTS }, (_, i) => ({
    id: `plant-${i}`,
    kind: 'generator',
    capacity: size,
    marginalCost: 5 + rise * (i + (stepped ? between(0, 0.8) : 0)),
    quadraticCost: stepped ? 0 : rise / size / 2,
    ...(feature === 'spikes' && { outages: { rate: 0.05, meanHours: 4 } }),
    ...(feature === 'ramps' && i < PLANTS - 2 && { rampUp: 0.15 * size, rampDown: 0.15 * size }),
    ...(feature === 'reacting rivals' && i === 4 && { strategy: 'supply-function' }),
  }));
}

function gridOf(feature, { random, between }) {
  const forecast = hourly(() => {
    const level = between(50, 70);
    return (share) => level * share ** 2;
  });
  if (feature === 'grid') return { forecast, error: { sd: 0.25, relative: true, correlationHours: 3 } };
  const factors = hourly(() => {
    const factor = feature === 'cheap real time' ? 0.6 : pick(random, [0.3, 1.7]);
    return () => factor + 0.05 * random.normal();
  });
  return { forecast, actual: forecast.map((price, i) => price * factors[i]) };
}

/**
 * `scenario` adds the agents under test. They bring `supply` and `load` MW, for which the other plants make room, so
 * that the market is as tight with any of them.
 */
export function marketOf(feature, size, seed) {
  const name = `${feature}, ${size}`;
  const stream = `${name}, ${seed}`;
  function scenario(agents, { supply = 0, load = 0 }) {
    const random = randomStream('market', stream);
    const between = (low, high) => low + (high - low) * random.uniform();
    const stepped = STEPPED[feature] ?? random.uniform() < 0.5;
    const draws = { random, between, stepped };
    const slope = feature === 'elastic demand' ? between(2, 5) : 0;
    const forecast = hourly((day) => {
      const level = between(950, 1050) * (day % 7 < 5 ? 1 : 0.9);
      return (share) => level * share + 50 * slope;
    });
    const error = { sd: feature === 'large errors' ? 60 : between(10, 30) };
    const city = { id: 'city', kind: 'retailer', slope, demand: { forecast, error } };
    const capacity = (1000 + load) * (feature === 'spikes' ? 1.2 : 1.4) - supply;
    const others = ['grid', 'cheap real time', 'swinging real time'].includes(feature)
      ? [{ id: 'outside', kind: 'grid', price: gridOf(feature, draws) }]
      : plantsOf(feature, capacity, draws);
    if (feature === 'reacting rivals') {
      const adjustable = [{ window: [18, 8], maxPower: 60, energy: 200 }];
      others.push({ id: 'heaters', kind: 'alce', strategy: 'cheapest', adjustable });
    }
    const all = { start: '2026-01-05', seed: stream, agents: [city, ...others, ...agents] };
    if (feature === 'pay-as-bid') return { ...all, market: { pricing: 'pay-as-bid' } };
    if (feature !== 'network') return all;
    // The cheap plants are in the north, behind a line that is full by day.
    const nodeOf = ({ id }) => (/^plant-[0-3]$/.test(id) ? 'north' : id === 'city' ? 'south' : 'east');
    const lines = [
      { from: 'north', to: 'south', reactance: 0.1, limit: between(0.36, 0.44) * capacity },
      { from: 'north', to: 'east', reactance: 0.1 },
      { from: 'east', to: 'south', reactance: 0.1 },
    ];
    const placed = all.agents.map((agent) => ({ ...agent, node: nodeOf(agent) }));
    return { ...all, agents: placed, network: { nodes: ['north', 'south', 'east'], lines } };
  }
  return { name, stream, feature, size: SIZES[size], shape: SHAPE, scenario };
}
