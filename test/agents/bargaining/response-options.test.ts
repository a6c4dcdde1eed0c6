import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { replay, run } from '../../../src/index.js';
import { mean, sum, variance } from '../../../src/math/statistics.js';
import { createSimulation, simulate } from '../../../src/simulation/simulation.js';
import { options, withoutResponse } from '../../../src/theory/demand-response-options/designs.js';
import { markets } from '../../support/markets.js';
import { root } from '../../support/needs.js';
import { fresh, load, play } from '../../support/runs.js';
import { prospectOf } from '../../theory/demand-response-options/support.js';

const DESIGNS = {
  'no-response': 'withoutResponse',
  spot: 'spot',
  options: 'options',
  'symmetric-options': 'symmetricOptions',
};

/** The independent results for the example's model.yaml, to which the tests of `solve` hold it too. */
const solved = JSON.parse(
  readFileSync(join(root, 'test/reference/demand-response-options/california.expected.json'), 'utf8'),
).result;

const example = (set) => play('response-options', { set });
const optionsOf = (day) => day.signed.filter(({ type }) => type === 'demand-response-option');
const standardError = (values) => Math.sqrt(variance(values) / (values.length - 1));

/** Per hour on each day: what the grid pays outside, and the aggregator's disutility. */
const systemCosts = ({ days }) => days.map(({ reports }) => sum(reports.map(({ otherCost = 0 }) => otherCost)) / 24);

describe('the shipped example', async () => {
  const runs = {};
  for (const design of Object.keys(DESIGNS)) {
    runs[design] = await example({ days: 80, 'agents.lse.strategy.design': design });
  }

  test.each(Object.entries(DESIGNS))(
    'under %s, the purchase and the mean system cost are those solved',
    (design, key) => {
      expect(-runs[design].powers('lse', 'day-ahead').at(-1)).toBeCloseTo(solved[key].dayAhead, 2);
      const costs = systemCosts(runs[design]);
      expect(Math.abs(mean(costs) - solved[key].cost)).toBeLessThan(3 * standardError(costs));
      const { lse, aggregator } = runs[design].summary.agents;
      expect(-(lse.profit + aggregator.profit) / (80 * 24)).toBeCloseTo(mean(costs), 6);
    },
  );

  // The weather is the same in all runs, so differences are measured far more closely than levels.
  test.each(['no-response', 'spot', 'symmetric-options'])('%s differs from options by what was solved', (design) => {
    const base = systemCosts(runs.options);
    const gaps = systemCosts(runs[design]).map((cost, day) => cost - base[day]);
    const expected = solved[DESIGNS[design]].cost - solved.options.cost;
    expect(Math.abs(mean(gaps) - expected)).toBeLessThan(3 * standardError(gaps));
    expect(standardError(gaps)).toBeLessThan(Math.abs(expected) / 2);
  });

  test.each(['options', 'symmetric-options'])('the talks on %s reach the equilibrium', (design) => {
    const signed = optionsOf(runs[design].days[0]);
    expect(signed).toHaveLength(24);
    for (const { power, premium } of signed) {
      expect(power[1]).toBeCloseTo(solved[DESIGNS[design]].volume, 3);
      expect(premium / power[1]).toBeCloseTo(solved[DESIGNS[design]].premium, 2);
    }
  });

  test('no surplus is sold back', () => {
    const [early, late] = ['day-ahead', 'real-time'].map((stage) => runs.spot.powers('lse', stage));
    expect(late.every((power, i) => power <= early[i])).toBe(true);
    expect(late.filter((power, i) => power === early[i]).length).toBeGreaterThan(100);
  });
});

test("the intermediate auction forms each state's contingent price", async () => {
  const { prices, powers } = await example({
    days: 8,
    'agents.lse.strategy.design': 'spot',
    // The last day has the four states of the reference, after a week that shows the aggregator's supply.
    'agents.lse.wind': { forecast: 1, ...inStates([...Array(7 * 24).keys()].map((i) => (i % 12) / 16)) },
  });
  expect(prices('intermediate', 'demand-response').slice(168, 172)).toEqual([
    ...solved.spot.prices.slice(0, 3).map((price) => expect.closeTo(price, 1)),
    null,
  ]);
  expect(powers('aggregator', 'intermediate', 'demand-response').slice(168, 172)).toEqual(
    solved.spot.reductions.map((reduction) => expect.closeTo(reduction, 2)),
  );

  function inStates(week) {
    const wind = [...week, 0.1, 0.3, 0.5, 0.7].map((s) => 0.5 + 2 * s);
    return { intermediate: wind, actual: wind };
  }
});

describe('with several parties', async () => {
  const { document } = (await load('response-options')).source;
  const [grid, lse, aggregator] = document.agents;
  // Together these supply twice as much as the example's aggregator at every price, a third and two thirds each.
  const sellers = [22.5, 11.25].map((quadratic, i) => ({
    ...aggregator,
    id: `seller-${i}`,
    disutility: { linear: 15, quadratic },
  }));
  const market = (design, changes = [{}, {}]) => ({
    days: 3,
    agents: [grid, ...['a', 'b'].map((id) => ({ ...lse, id, strategy: { ...lse.strategy, design } }))].concat(
      sellers.map((seller, i) => ({ ...seller, ...changes[i] })),
    ),
  });

  test.each(['options', 'symmetric-options'])('two copies of the market agree %s on the same terms', async (design) => {
    const { volume, premium } = solved[DESIGNS[design]];
    const signed = optionsOf((await play(market(design))).days[0]).filter(({ window }) => window[0] === 5);
    expect(signed.map((one) => [one.buyer, one.seller, one.power[1], one.premium / one.power[1]])).toEqual(
      [1, 2].flatMap((thirds, i) =>
        ['a', 'b'].map((buyer) => [
          buyer,
          `seller-${i}`,
          expect.closeTo((volume * thirds) / 3, 3),
          expect.closeTo(premium, 2),
        ]),
      ),
    );
  });

  test('two copies of the spot market plan the same purchase', async () => {
    const { powers } = await play(market('spot'));
    for (const id of ['a', 'b']) expect(-powers(id, 'day-ahead').at(-1)).toBeCloseTo(solved.spot.dayAhead, 2);
  });

  test.each(['options', 'symmetric-options'])('scarce %s are sold up to capacity, and shared', async (design) => {
    const { days } = await play(market(design, [{ capacity: 0.1 }, { capacity: 0.3 }]));
    const signed = optionsOf(days[0]).filter(({ window }) => window[0] === 0);
    expect(signed.map(({ power }) => power[1])).toEqual([0.05, 0.05, 0.15, 0.15].map((mw) => expect.closeTo(mw, 6)));
  });
});

test('the talks reach the solved volume where demand for symmetric options is level', async () => {
  const beliefs = {
    informationState: { beta: [2, 2] },
    wind: { intercept: 0.5, slope: 2, laplaceScale: 0.3 },
    realTimePrice: { intercept: 80, slope: -20 },
  };
  const disutility = { linear: 2, quadratic: 8 };
  const prospect = prospectOf({ load: 4, dayAheadPrice: 26.76, ...beliefs }, 500);
  const { volume } = options(prospect, { ...disutility, capacity: 3 }, 45, withoutResponse(prospect).dayAhead);
  const { days } = await example({
    days: 1,
    'agents.lse.load': 4,
    'agents.aggregator.disutility': disutility,
    'agents.lse.strategy': {
      name: 'stochastic',
      design: 'symmetric-options',
      strike: 45,
      dayAheadPrice: 26.76,
      beliefs,
    },
  });
  expect(optionsOf(days[0])[0].power[1]).toBeCloseTo(volume, 2);
});

test('without a strike, the talks find one near the best', async () => {
  const { strategy } = (await load('response-options')).source.document.agents[1];
  const { days } = await example({ days: 1, 'agents.lse.strategy': { ...strategy, strike: undefined } });
  // The paper illustrates its case with a strike of 22.6.
  expect(Math.abs(optionsOf(days[0])[0].strike - 22.6)).toBeLessThan(1);
});

test('an LSE that is told nothing learns most of the saving', async () => {
  const cost = async (design) =>
    mean(systemCosts(await example({ days: 10, 'agents.lse.strategy': { name: 'stochastic', design } })).slice(3));
  const alone = await cost('no-response');
  for (const design of ['spot', 'options']) {
    expect(alone - (await cost(design))).toBeGreaterThan(0.85 * (solved.withoutResponse.cost - solved[design].cost));
  }
});

describe('by hand, with wind uniform from 0 to 100 MW and known at the intermediate stage', () => {
  const uniform = { intercept: 0, slope: 100 };
  const beliefs = { informationState: { beta: [1, 1] }, wind: uniform, realTimePrice: { intercept: 100 } };
  const seller = (id, capacity, linear) => ({
    id,
    kind: 'aggregator',
    capacity,
    disutility: { linear },
    strategy: 'options',
  });
  const market = (days, strategy, ...sellers) => ({
    days,
    agents: [
      { id: 'grid', kind: 'grid', price: { forecast: 50, actual: 100 } },
      {
        id: 'lse',
        kind: 'lse',
        load: 100,
        sellsSurplus: false,
        wind: { states: { beta: [1, 1], ...uniform }, revealed: 'intermediate' },
        strategy: { name: 'stochastic', dayAheadPrice: 50, beliefs, ...strategy },
      },
      ...sellers,
    ],
  });

  // With a gap of g, the last MW costs 20 with a chance of 10%, and 100 with one of g − 10 per cent. That is 50 at g = 58.
  test('the purchase allows for the limit of the spot market', async () => {
    const { powers } = await play(market(4, { design: 'spot' }, seller('flex', 10, 20)));
    expect(Math.abs(-powers('lse', 'day-ahead').at(-1) - 42)).toBeLessThan(1);
  });

  // Reduction at 40 is cheaper than energy at 50. The first day's purchase is 50 MW.
  test('a large supply is found out within days', async () => {
    const { powers } = await play(market(4, { design: 'spot' }, seller('flex', 100, 40)));
    expect(powers('lse', 'day-ahead').at(-1)).toBeCloseTo(0, 6);
  });

  test.each(['options', 'symmetric-options'])('the strike found for %s suits the dearest seller', async (design) => {
    const sellers = [seller('absent', 0, 0), seller('cheap', 2, 5), seller('dear', 100, 60)];
    const { days, summary } = await play(market(1, { design }, ...sellers));
    const signed = optionsOf(days[0]).filter(({ window }) => window[0] === 0);
    expect(signed.map((one) => [one.seller, one.strike])).toEqual([
      ['cheap', 60],
      ['dear', 60],
    ]);
    expect(summary.warnings).toEqual([]);
  });

  test('a strike at which the aggregator would lose is warned of, once', async () => {
    const { days, summary } = await play(market(2, { design: 'options', strike: 10 }, seller('flex', 100, 40)));
    expect(days.flatMap(optionsOf)).toEqual([]);
    expect(summary.warnings).toEqual([expect.stringMatching(/flex: it refused 24 options/)]);
  });

  test('an aggregator needs a capacity', () =>
    expect(play(market(1, {}, seller('flex', undefined, 40)))).rejects.toThrow('agents.flex: capacity is missing'));
});

describe('by hand, where real time always costs 100', () => {
  const market = (lse, aggregator = {}) => ({
    days: 2,
    stepMinutes: 30,
    agents: [
      { id: 'grid', kind: 'grid', price: 100 },
      { id: 'lse', kind: 'lse', load: 50, tariff: 60, strategy: 'stochastic', ...lse },
      {
        id: 'flex',
        kind: 'aggregator',
        capacity: 40,
        disutility: { linear: 10, quadratic: 1 },
        strategy: 'options',
        ...aggregator,
      },
    ],
  });

  // A MW not consumed saves 100 − 60, which is the marginal disutility at 15 MW. The strike is halfway from 10 to 40.
  test('an LSE that can sell a surplus counts the tariff that it loses', async () => {
    const { days } = await play(market({}));
    expect(optionsOf(days[0])).toEqual([]);
    const [{ power, strike, premium }] = optionsOf(days[1]);
    expect([power[1], strike, strike + premium / power[1] / 0.5]).toEqual([
      expect.closeTo(15, 2),
      expect.closeTo(25, 0),
      expect.closeTo(40, 2),
    ]);
    expect(days[1].exercises.map((one) => one.power)).toEqual(Array(48).fill(power[1]));
  });

  test('no more is called than the aggregator turns out to have', async () => {
    const capacity = { forecast: 40, intermediate: [6, 0, 40], actual: [6, 0, 40] };
    const { days } = await play(market({}, { capacity }));
    expect(days[1].exercises.slice(0, 2).map(({ interval, power }) => [interval, power])).toEqual([
      [0, expect.closeTo(6, 9)],
      [2, expect.closeTo(15, 2)],
    ]);
  });

  test('with no seller of options it buys spot, and options cannot be asked for', async () => {
    const { powers } = await play(market({}, { strategy: 'cost' }));
    expect(powers('flex', 'intermediate', 'demand-response').at(-1)).toBeCloseTo(15, 6);
    const insisting = market({ strategy: { name: 'stochastic', design: 'options' } }, { strategy: 'cost' });
    await expect(play(insisting)).rejects.toThrow(/agents\.lse: strategy\.design is options, but no one sells/);
  });

  // 10 MW always called costs 200 an hour, and earns 150 of strike.
  test.each([
    [10, 24, 0],
    [10, 26, 1],
    [41, 1e6, 0],
  ])('an aggregator offered %d MW for %d a half hour signs %d a day', async (most, premium, count) => {
    const terms = { type: 'demand-response-option', product: 'demand-response', seller: 'flex', buyer: 'lse' };
    const offer = { type: 'propose', terms: { ...terms, window: [0, 1], power: [0, most], strike: 15, premium } };
    const lse = { order: (view) => view.truthful, talks: ['contracting'], talk: ({ round }) => (round ? [] : [offer]) };
    expect(optionsOf((await play(market({}), { strategies: { lse } })).days[0])).toHaveLength(count);
  });
});

test('in any market, options stay within capacity, and a run resumes exactly', () =>
  fc.assert(
    fc.asyncProperty(
      markets,
      fc.constantFrom(...Object.keys(DESIGNS)),
      fc.boolean(),
      async (base, design, sellsSurplus) => {
        const wind = { forecast: [5, 30, 70], error: { sd: 15 } };
        const agents = [
          ...base.agents.map((agent) => (agent.kind === 'lse' ? { ...agent, strategy: 'stochastic' } : agent)),
          { id: 'lse', kind: 'lse', load: 60, wind, sellsSurplus, strategy: { name: 'stochastic', design } },
          {
            id: 'flex',
            kind: 'aggregator',
            capacity: 12,
            disutility: { linear: 4, quadratic: 0.5 },
            strategy: 'options',
          },
        ];
        const scenario = await load({ ...base, agents });
        const simulation = await createSimulation(scenario);
        await simulation.step();
        const state = JSON.parse(JSON.stringify(simulation.state()));
        const second = await simulation.step();
        for (let interval = 0; interval < second.day.count; interval++) {
          const sold = optionsOf(second).filter(({ window }) => window[0] === interval);
          expect(sum(sold.map(({ power }) => power[1]))).toBeLessThan(12 + 1e-8);
        }
        expect((await simulate(scenario, undefined, { state })).digest).toBe(simulation.summary().digest);
      },
    ),
    { seed: 4, numRuns: 6, endOnFailure: true },
  ));

test('the talks are logged, and replay', async () => {
  const { folder, summary } = await run('response-options', { out: fresh(), days: 2 });
  for (const rerun of [false, true]) expect((await replay(folder, { rerun })).summary.digest).toBe(summary.digest);
});
