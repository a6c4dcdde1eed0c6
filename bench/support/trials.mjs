// How each strategy is tried: the agent that plays it, who else it needs, and what it is scored on.
import { kindName, kinds } from '../../dist/agents/registry.js';
import { strategyName } from '../../dist/agents/kit/schema.js';
import { ownResult } from '../../dist/market/messages.js';
import { pick, randomStream } from '../../dist/math/random.js';
import { clamp, mean, sum, variance } from '../../dist/math/statistics.js';
import { loadScenario, openScenario } from '../../dist/scenario/load.js';
import { simulate } from '../../dist/simulation/simulation.js';

/** Per MWh: what a flexible load's energy is taken to be worth, and what any load loses if it goes without. */
const [WORTH, LOST_LOAD] = [50, 3000];

function utility({ size, shape }, { choose }) {
  return {
    kind: 'lse',
    load: { forecast: shape.map((share) => size * share), error: { sd: 0.03, relative: true } },
    wind: { forecast: 0.25 * size, error: { sd: 0.08 * size } },
    tariff: choose([0, 20, 45]),
    sellsSurplus: choose([true, false]),
  };
}

const reducer = ({ size }, { between }) => ({
  kind: 'aggregator',
  capacity: 0.2 * size,
  disutility: { linear: between(2, 15), quadratic: between(50, 150) / size },
});

const heaters = ({ size }, { between }) => ({
  kind: 'alce',
  fixed: 0.1 * size,
  shiftable: [{ window: [12, 22], power: 0.3 * size, hours: 3, uninterruptible: between(0, 1) < 0.5 }],
  adjustable: [{ window: [Math.floor(between(16, 23)), 8], maxPower: 0.6 * size, energy: 2 * size }],
});

function fleet({ size }, { between }) {
  const vehicle = { count: 50 * size, capacity: 0.06, chargePower: 0.01, dischargePower: 0.01, desiredSoc: 0.8 };
  const stays = [
    [8, 19],
    [Math.floor(between(17, 22)), 7],
  ];
  const vehicles = stays.map((parked) => ({ ...vehicle, parked, arrivalSoc: between(0.3, 0.6) }));
  return { kind: 'aev', tariff: WORTH, wearCost: 20, vehicles };
}

/** By kind: the agent under test as `me`, and any partner. */
const CASTS = {
  generator: ({ size }, { between, choose }) => ({
    me: {
      kind: 'generator',
      capacity: size,
      marginalCost: between(20, 45),
      quadraticCost: choose([0, 10]) / size,
      outages: choose([undefined, { rate: 0.03, meanHours: 4 }]),
    },
  }),
  retailer: ({ size, shape }) => ({
    me: {
      kind: 'retailer',
      tariff: 60,
      demand: { forecast: shape.map((share) => size * share), error: { sd: 0.05, relative: true } },
    },
  }),
  lse: (...draw) => ({ me: utility(...draw), partner: reducer(...draw) }),
  aggregator: (...draw) => ({ partner: { ...utility(...draw), strategy: 'stochastic' }, me: reducer(...draw) }),
  alce: (...draw) => ({ me: heaters(...draw) }),
  aev: (...draw) => ({ me: fleet(...draw) }),
  storage: ({ size }, { choose }) => ({
    me: { kind: 'storage', power: size, energy: choose([2, 4]) * size, chargeEfficiency: 0.85, cycleCost: 2 },
  }),
};

/** An LSE that pays for its mismatch, and its customers. In half of the markets its load is forecast wrongly all along. */
function programme(market, draws) {
  const { size } = market;
  const lse = { ...utility(market, draws), balancing: { capacityCost: 10, mismatchCost: 200 / size } };
  const bias = draws.choose([0, 0, -0.08, 0.08]) * size;
  const discomfort = { from: 2000 / size, to: 6000 / size, relativeSd: 0.2 };
  const customers = { count: 10, deviation: { sd: 0.004 * size }, discomfort };
  if (bias !== 0) lse.load = { forecast: lse.load.forecast, actual: lse.load.forecast.map((load) => load + bias) };
  return [lse, { kind: 'aggregator', strategy: 'enrolled', customers }];
}

const LEARNER = { warmUp: 100, days: 35 };
const PROGRAMME = {
  objective: 'profit with customers',
  cast(...draw) {
    const [me, partner] = programme(...draw);
    return { me, partner };
  },
};

/** What sets a strategy's trial apart from its kind's. Each entry is a row of the table. */
const SPECIAL = {
  'roth-erev': [LEARNER],
  'q-learning': [LEARNER],
  markup: [{ fixedRule: true }],
  block: [{ fixedRule: true }],
  plant: [{ fixedRule: true, settings: () => ({ markup: 5, cycling: 0.15, unavailable: 0.1 }) }],
  'mean-variance': [
    { objective: 'mean less risk' },
    { objective: 'mean less risk', note: 'bold', settings: ({ size }) => ({ riskAversion: 0.02 / size }) },
  ],
  seq: [PROGRAMME],
  pred: [PROGRAMME],
  lin: [PROGRAMME],
  'lin-plus': [PROGRAMME],
  enrolled: [
    {
      cast(...draw) {
        const [lse, me] = programme(...draw);
        return { me, partner: { ...lse, strategy: 'lin' } };
      },
      // Its customers have no other way to sell.
      instead: ({ partner }) => ({
        me: { kind: 'aggregator', capacity: 0 },
        partner: { ...partner, strategy: 'forecast' },
      }),
    },
  ],
  'alce bargain': [
    { cast: (...draw) => ({ me: heaters(...draw), partner: { ...fleet(...draw), strategy: 'bargain' } }) },
  ],
  'aev bargain': [
    { cast: (...draw) => ({ me: fleet(...draw), partner: { ...heaters(...draw), strategy: 'bargain' } }) },
  ],
};

/** Two defaults make choices of their own, and are tried against making none. */
const DEFAULTS = {
  lse: { against: 'no demand response', instead: ({ me, partner }) => ({ me, partner: { ...partner, capacity: 0 } }) },
  storage: { against: 'standing idle', instead: ({ me }) => ({ me: { ...me, power: 0 } }) },
};

export const trials = kinds.flatMap((definition) => {
  const kind = kindName(definition);
  const [usual, ...others] = definition.strategies.map(({ schema }) => strategyName(schema));
  if (others.length > 0 && !CASTS[kind]) throw new Error(`Add a ${kind} to CASTS, to try ${others.join(' and ')}`);
  const trial = (name, special) => ({
    kind,
    name,
    against: `\`${usual}\``,
    objective: 'profit',
    warmUp: 7,
    days: 21,
    cast: CASTS[kind],
    instead: (cast) => cast,
    ...special,
  });
  return [
    ...(DEFAULTS[kind] ? [trial(usual, DEFAULTS[kind])] : []),
    ...others.flatMap((name) => (SPECIAL[`${kind} ${name}`] ?? SPECIAL[name] ?? [{}]).map((one) => trial(name, one))),
  ];
});

const energyIn = ({ outcomes }, wanted) =>
  outcomes.filter(({ stage, product }) => stage === wanted && product === 'energy');

/** By hour, for a plant or retailer: its profit, less what it would have made had the day-ahead price and plans held. */
function surprisesOf(result, me, index, node) {
  const [ahead, spot] = [energyIn(result, 'day-ahead'), energyIn(result, 'real-time')];
  const { marginalCost = me.tariff, quadraticCost = 0 } = me;
  const cost = (power) => (marginalCost + quadraticCost * power) * power;
  const receipts = ahead.map(() => 0);
  for (const { interval, payer, payee, amount } of result.ledger.payments()) {
    receipts[interval] += payee === index ? amount : payer === index ? -amount : 0;
  }
  return ahead.map(({ prices: { [node]: price } }, i) => {
    const best = clamp((price - marginalCost) / (2 * quadraticCost) || 0, 0, me.capacity);
    const planned = me.demand ? -me.demand.forecast[i] : best;
    return receipts[i] - cost(spot[i].powers[index]) - (price * planned - cost(planned));
  });
}

function profitOf({ ledger, reports }, { kind }, index) {
  const { served = 0, unserved = 0 } = reports[index];
  const money = ledger.net.market[index] + ledger.net.contracts[index] + ownResult(reports[index]);
  return money + (kind === 'alce' ? WORTH * served : 0) - LOST_LOAD * unserved;
}

function gapsOf(result, node) {
  const ahead = energyIn(result, 'day-ahead');
  return energyIn(result, 'real-time').map(({ prices }, i) => prices[node] - ahead[i].prices[node]);
}

const played = new Map();

/** What each day brought the cast. Strategies of one kind share the run of their default. */
async function play(scenario) {
  const key = JSON.stringify(scenario);
  if (played.has(key)) return played.get(key);
  const [me, partner] = ['me', 'partner'].map((id) => scenario.agents.find((agent) => agent.id === id));
  const days = [];
  await simulate(await loadScenario(openScenario(JSON.parse(key))), (result, { indexOf, nodes }) => {
    const node = Math.max(0, nodes.indexOf(me.node));
    days.push({
      me: profitOf(result, me, indexOf.get('me')),
      partner: partner && profitOf(result, partner, indexOf.get('partner')),
      surprises: ['generator', 'retailer'].includes(me.kind) && surprisesOf(result, me, indexOf.get('me'), node),
      gaps: gapsOf(result, node),
    });
  });
  played.set(key, days);
  return days;
}

/** The scenarios with the strategy and with what it is tried against, and the first day that counts. */
export function pairOf(trial, market) {
  const random = randomStream('cast', market.stream);
  const draws = { between: (low, high) => low + (high - low) * random.uniform(), choose: (all) => pick(random, all) };
  const cast = trial.cast(market, draws);
  const strategy = { name: trial.name, ...trial.settings?.(market) };
  const brought = { generator: { supply: market.size }, storage: {} }[trial.kind] ?? { load: market.size };
  const [from, days] = market.feature === 'short history' && trial.warmUp <= 7 ? [0, 10] : [trial.warmUp, trial.days];
  const scenarioOf = (agents) => ({
    ...market.scenario(
      Object.entries(agents).map(([id, agent]) => ({ id, ...agent })),
      brought,
    ),
    days: from + days,
  });
  return {
    tried: scenarioOf({ ...cast, me: { ...cast.me, strategy } }),
    usual: scenarioOf(trial.instead(cast)),
    strategy,
    from,
  };
}

/** As in the paper, risk is the variance that is left once the forward price is known. */
function lessRisk(runs, strategy, size) {
  const spread = Math.sqrt(variance(runs[1].flatMap(({ gaps }) => gaps)));
  const { riskAversion = spread > 0 ? 4 / (size * spread) : 0 } = strategy;
  return runs.map((days) => {
    const means = days[0].surprises.map((_, i) => mean(days.map(({ surprises }) => surprises[i])));
    return days.map(
      ({ me, surprises }) => me - (riskAversion / 2) * sum(surprises.map((one, i) => (one - means[i]) ** 2)),
    );
  });
}

/** By day: how much better the strategy did, per MW of the agent's size and hour. */
export async function gainsOf(trial, market) {
  const pair = pairOf(trial, market);
  const runs = [await play(pair.tried), await play(pair.usual)].map((days) => days.slice(pair.from));
  const [tried, usual] =
    trial.objective === 'mean less risk'
      ? lessRisk(runs, pair.strategy, market.size)
      : runs.map((days) => days.map(({ me, partner }) => (trial.objective === 'profit' ? me : me + partner)));
  return tried.map((score, day) => (score - usual[day]) / (24 * market.size));
}
