import { cpSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { compare, fork, replay, report, resume, run, sweep } from '../../src/index.js';
import { sum } from '../../src/math/statistics.js';
import { expectNear, outcomeOf, plant, runsOf, town } from '../support/cases.js';
import { audited, sample } from '../support/laws.js';
import { mixedMarkets } from '../support/mixed-markets.js';
import { root } from '../support/needs.js';
import { fresh, readCsv } from '../support/runs.js';

const PREMIUM = join(root, 'test/cases/studies/premium.yaml');
const summaryOf = async (agents, more = {}) => (await outcomeOf({ agents, ...more })).summary;

test('wind with a premium has the figures that the case works out', async () => {
  const [a, b] = await runsOf('studies/premium', { 'agents[technology=wind].capacity': { times: 0.5 } });
  expectNear(a.prices('day-ahead').slice(0, 2), [-30, 50]);
  expectNear([a.profit('wind'), a.paid('town', 'support')], [19_200, -36_000]);
  expect(a.summary.technologies).toEqual({
    wind: { energy: 1200, curtailedEnergy: 240, capturePrice: -14, emissions: 0, support: 36_000 },
    gas: { energy: 720, curtailedEnergy: 0, capturePrice: 50, emissions: expect.closeTo(288), support: 0 },
  });
  // The town pays 960 × (50 − 30) for 1,920 MWh that are worth 3,000 each, and the support.
  const { emissions, negativeHours, supportCost, consumerSurplus, producerSurplus } = a.summary.totals;
  expectNear([emissions, negativeHours, supportCost], [288, 12, 36_000]);
  expectNear([consumerSurplus, producerSurplus], [1920 * 3000 - 19_200 - 36_000, 19_200]);
  expectNear(b.prices('day-ahead'), 50);
  expectNear(b.summary.technologies.wind.energy, 720);
});

describe('a technology', () => {
  test("goes by real output and the day-ahead price at each plant's node, at any step", async () => {
    const network = { nodes: ['a', 'b'], lines: [{ from: 'a', to: 'b', reactance: 1, limit: 1 }] };
    const farm = (node, actual) =>
      plant(node, 10, 2, { node, technology: 'wind', availability: { forecast: 0.5, actual } });
    const wide = (node, forecast, actual) => ({ id: `${node}-wide`, kind: 'grid', node, price: { forecast, actual } });
    const agents = [farm('a', 0.9), farm('b', 0.3), wide('a', 20, [25, -5]), wide('b', 60, 70)];
    const { technologies } = await summaryOf(agents, { network, stepMinutes: 15 });
    // 108 MWh at 20 and 72 at 60. Farm a stops for half of the time.
    const { energy, curtailedEnergy, capturePrice } = technologies.wind;
    expectNear([energy, curtailedEnergy, capturePrice], [180, 108, 36]);
    expect(Object.keys(technologies)).toEqual(['wind']);
  });

  test("emits by each block's heat rate, and for output that is spilled", async () => {
    const blocks = [{ upTo: 4, heatRate: 2 }, { heatRate: 3 }];
    const coal = plant('coal', 10, 30, { blocks, emissionFactor: 0.5, mustRun: true, minOutput: 6 });
    const { technologies } = await summaryOf([coal, town([1, 10])]);
    expectNear([technologies.generator.emissions, technologies.generator.curtailedEnergy], [6 * (14 + 26), 0]);
  });

  test('that never runs has no capture price, and any name will do', async () => {
    const { technologies } = await summaryOf([plant('a', 9, 0), plant('b', 9, 5, { technology: 'toString' }), town(4)]);
    expect(technologies.toString).toMatchObject({ energy: 0, curtailedEnergy: 0, capturePrice: null });
    expectNear(technologies.generator.curtailedEnergy, 5 * 24);
  });
});

describe('surplus', () => {
  const hourly = async (...agents) => {
    const { consumerSurplus, producerSurplus } = (await summaryOf(agents)).totals;
    return [consumerSurplus / 24, producerSurplus / 24];
  };

  test('is the two triangles of the textbook, whatever the tariff', async () => {
    // Demand 100 − p meets supply p at 50.
    const supply = plant('supply', 500, 0, { quadraticCost: 0.5 });
    expectNear(await hourly(supply, town(100, { slope: 1, tariff: 70 })), [1250, 1250]);
    expectNear(await hourly(supply, town(0, { forwardDemand: 100, forwardSlope: 1 })), [1250, 1250]);
  });

  test('counts no load that is shed', async () => {
    const lse = { id: 'city', kind: 'lse', load: 12, wind: 2, tariff: 50 };
    expectNear(await hourly(plant('gas', 4, 40), town(10)), [0, 4 * 2960]);
    expectNear(await hourly(plant('gas', 4, 40), lse), [2 * 3000, 4 * 2960]);
  });

  test('takes demand response at its discomfort, not at the cap', async () => {
    const lse = { id: 'city', kind: 'lse', load: { forecast: 10, actual: 14 } };
    const flex = { id: 'flex', kind: 'aggregator', capacity: 3, disutility: { linear: 20, quadratic: 0 } };
    const [without] = await hourly(plant('gas', 50, 100), lse);
    expectNear((await hourly(plant('gas', 50, 100), lse, flex))[0] - without, 3 * 80);
  });

  test('a grid that trades at any price makes no profit, and one with a price of its own does', async () => {
    const buyer = (id, price) => ({ id, kind: 'grid', price, importLimit: 0, exportLimit: 5 });
    const seller = { id: 'imports', kind: 'grid', price: -500, importLimit: 2, exportLimit: 0 };
    const { agents } = await summaryOf([plant('gas', 50, 40), buyer('exports', 2999), buyer('smelter', 90), seller]);
    expectNear([agents.exports.profit, agents.imports.profit, agents.smelter.profit], [0, 0, 24 * 5 * 50]);
  });
});

test('in drawn markets the figures agree with the tables', async () => {
  for (const scenario of sample(
    mixedMarkets.filter(({ market, agents }) => !market.commitment && agents.some((one) => one.support)),
    3,
    7,
  )) {
    const { summary, rows, ledger } = await audited(scenario, (folder) => ({
      rows: readCsv(join(folder, 'dispatch.csv')).filter(
        (row) => row.stage === 'real-time' && row.product === 'energy',
      ),
      ledger: readCsv(join(folder, 'ledger.csv')),
    }));
    const isPlant = (id) => summary.agents[id].kind === 'generator';
    const sold = sum(rows.map(({ agent, power }) => (isPlant(agent) ? Math.max(0, power) : 0)));
    const paid = ledger.map(({ payer, payee, reason, amount }) =>
      reason.includes('support') ? amount * (isPlant(payee) - isPlant(payer)) : 0,
    );
    const producers = Object.values(summary.agents).filter(({ kind }) => ['generator', 'storage'].includes(kind));
    expectNear(
      [sum(Object.values(summary.technologies).map(({ energy }) => energy)), summary.totals.supportCost],
      [(sold * summary.stepMinutes) / 60, sum(paid)],
    );
    expectNear(summary.totals.producerSurplus, sum(producers.map(({ profit }) => profit)));
  }
});

describe('over a resume or a fork', () => {
  test('the figures go on, by the settings of each day', async () => {
    const { folder, summary } = await run(PREMIUM, { days: 2, out: fresh() });
    const set = { 'agents.gas.technology': 'biogas', 'agents.gas.emissionFactor': 0 };
    const other = await fork(folder, { from: '2026-01-06', set, out: fresh() });
    expect(other.summary.technologies).toMatchObject({ gas: { energy: 720 }, biogas: { energy: 720, emissions: 0 } });
    expectNear(other.changes.rows.find(({ of }) => of === 'emissions').change, -288);
    expect(readFileSync(join(other.folder, 'report.html'), 'utf8')).toMatch(
      /Capture prices[^]*biogas[^]*Consumer surplus/,
    );
    rmSync(join(folder, 'checkpoints/2026-01-06.json.gz'));
    expect((await resume(folder)).summary).toEqual(summary);
  });

  function earlier(name) {
    const folder = fresh();
    cpSync(join(root, 'test/fixtures/format-1', name), folder, { recursive: true });
    return folder;
  }

  test.each(['plain', 'results', 'response'])("they take in the first release's days: %s", async (name) => {
    const { folder, summary } = await fork(earlier(name), { from: '2026-01-06', out: fresh() });
    const ofKind = (...kinds) => Object.keys(summary.agents).filter((id) => kinds.includes(summary.agents[id].kind));
    const plants = ofKind('generator');
    const sold = readCsv(join(folder, 'dispatch.csv'))
      .filter(({ stage, product, agent }) => stage === 'real-time' && product === 'energy' && plants.includes(agent))
      .map(({ power }) => (Math.max(0, power) * summary.stepMinutes) / 60);
    const names = new Set(plants.map((id) => summary.agents[id].technology ?? 'generator'));
    expectNear(sum([...names].map((one) => summary.technologies[one].energy)), sum(sold));
    expectNear(
      summary.totals.producerSurplus,
      sum(ofKind('generator', 'storage').map((id) => summary.agents[id].profit)),
    );
    expect((await replay(folder, { rerun: true })).summary).toEqual(summary);
  });

  test('they are left out, with a warning, where those days are damaged', async () => {
    const [folder, warnings] = [earlier('plain'), []];
    writeFileSync(join(folder, 'log/2026-01-05.jsonl.gz'), '');
    rmSync(join(folder, 'checkpoints/2026-01-06.json.gz'));
    const { summary } = await resume(folder, { onWarning: (warning) => warnings.push(warning) });
    expect([summary.complete, summary.technologies, summary.totals.emissions]).toEqual([true, undefined, undefined]);
    expect(warnings.join()).toMatch(/no figures by technology/);
  });
});

describe('experiments', () => {
  const NEW = [
    'technologies',
    'curtailedEnergy',
    'emissions',
    'negativeHours',
    'supportCost',
    'consumerSurplus',
    'producerSurplus',
  ];

  /** Gives the page, and then the one that is made from the file as the first release wrote it. */
  async function pagesOf(folder, file) {
    const [path, page] = [join(folder, file), () => readFileSync(join(folder, 'report.html'), 'utf8')];
    const whole = page();
    writeFileSync(
      path,
      JSON.stringify(JSON.parse(readFileSync(path, 'utf8')), (key, value) => (NEW.includes(key) ? undefined : value)),
    );
    await report(folder);
    return [whole, page()];
  }

  test('a sweep has them, without its warm-up', async () => {
    const vary = { 'agents.wind.support.price': [30, 10] };
    const { folder } = await sweep(PREMIUM, { vary, days: 2, warmUp: 1, workers: 1, out: fresh() });
    const rows = readCsv(join(folder, 'sweep.csv'));
    expectNear(
      rows.flatMap((row) => [+row.supportCost, +row['capturePrice.wind']]),
      [36_000, -14, 12_000, 2],
    );
    expect((await pagesOf(folder, 'sweep.json')).map((page) => page.includes('Capture price of wind'))).toEqual([
      true,
      false,
    ]);
  });

  test('so has a comparison', async () => {
    const strategies = ['cost', { name: 'markup', factor: 1.2 }];
    const result = await compare(PREMIUM, { agent: 'gas', strategies, seeds: 1, workers: 1, out: fresh() });
    const { effects, technologies } = result.strategies[1];
    // The price of 12 hours is 10 higher, for the town's 80 MW and wind's 20.
    expectNear([effects.consumerSurplus.difference.mean, technologies.wind.capturePrice.difference.mean], [-9600, 2]);
    expectNear(+readCsv(join(result.folder, 'compare.csv'))[1]['capturePrice.gas'], 60);
    expect(
      (await pagesOf(result.folder, 'compare.json')).map((page) => page.includes('Capture price of wind')),
    ).toEqual([true, false]);
  });
});
