import { existsSync, readFileSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, test } from 'vitest';
import { InputError, report, risk, RunError } from '../../../src/index.js';
import { figuresOf, pageText } from '../../report/support.js';
import { cli, folderWith, fresh, play, readCsv } from '../../support/runs.js';

// The price is drawn for each hour. Acme's plant sells the 10 MW that its shop buys, so together they have no risk.
const market = {
  start: '2026-01-05',
  agents: [
    { id: 'exchange', kind: 'grid', price: { states: [20, 80], revealed: 'day-ahead' } },
    { id: 'plant', kind: 'generator', owner: 'acme', capacity: 10 },
    { id: 'shop', kind: 'retailer', owner: 'acme', demand: 10, tariff: 60 },
  ],
  contracts: [{ type: 'cfd', seller: 'exchange', buyer: 'shop', quantity: 0, strike: 55 }],
};
const study = { seeds: 50, workers: 1, vary: { 'contracts.0.quantity': [0, 10, 20] } };
const average = (values) => values.reduce((a, b) => a + b) / values.length;

describe('a shop that hedges', () => {
  const out = fresh();
  let result, open;
  beforeAll(async () => {
    result = await risk(market, { ...study, agent: 'shop', firm: 'acme', out });
    open = [];
    for (let seed = 1; seed <= 50; seed++) {
      const prices = (await play(market, { set: { seed } })).prices('day-ahead');
      open.push(240 * (60 - average(prices)));
    }
  });

  test("unhedged, has the spread of the prices' own runs", () => {
    const [{ profits, mean, tail, percentiles, lossShare }] = result.subjects[0].cases;
    const sorted = open.toSorted((a, b) => a - b);
    profits.forEach((profit, i) => expect(profit).toBeCloseTo(open[i], 6));
    expect(mean.mean).toBeCloseTo(average(open), 6);
    expect(tail.mean).toBeCloseTo(average(sorted.slice(0, 5)), 6);
    expect(percentiles[0]).toBeCloseTo(sorted[0], 6);
    expect(percentiles[50]).toBeCloseTo((sorted[24] + sorted[25]) / 2, 6);
    expect(lossShare).toBe(open.filter((profit) => profit < -1).length / 50);
  });

  test('fully hedged, earns its tariff less the strike for sure. Twice that is worse in mean and tail', () => {
    const [{ safest, cases }] = result.subjects;
    expect(cases[1]).toMatchObject({ standardDeviation: 0, tail: { mean: 1200, low: 1200, high: 1200 }, lossShare: 0 });
    expect(cases[1].change.mean.mean).toBeCloseTo(1200 - average(open), 6);
    expect([safest, ...cases.map(({ frontier }) => frontier)]).toEqual([1, true, true, false]);
  });

  test("a firm's profits are added seed by seed, so its agents' risks cancel, and a hedge adds one", () => {
    const { id, type, safest, cases } = result.subjects[1];
    expect([id, type, safest]).toEqual(['acme', 'firm', 0]);
    expect(cases[0]).toMatchObject({ standardDeviation: 0, tail: { mean: 240 * 60 } });
  });

  test('the table and the page hold the same figures, and report draws the page again', async () => {
    const rows = readCsv(join(out, 'risk.csv'));
    expect(rows).toHaveLength(6);
    expect(rows[1]).toMatchObject({
      id: 'shop',
      'contracts.0.quantity': '10',
      p5: '1200',
      tail: '1200',
      frontier: 'true',
    });
    const [frontier, beaten] = figuresOf(out)['Frontier of mean and tail for shop'].lines;
    expect([frontier.names, frontier.points[1], beaten.names]).toEqual([['0', '10'], [1200, 1200], ['20']]);
    const page = pageText(out);
    rmSync(join(out, 'report.html'));
    await report(out);
    expect(pageText(out)).toBe(page);
  });

  test('another question makes no run again, and a thin tail is warned of', async () => {
    const journal = readFileSync(join(out, 'journal.jsonl'), 'utf8');
    const again = await risk(market, { ...study, tail: 0.02, out });
    expect(readFileSync(join(out, 'journal.jsonl'), 'utf8')).toBe(journal);
    expect(again.subjects.map(({ id }) => id)).toEqual(['acme', 'exchange', 'plant', 'shop']);
    expect(again.subjects[3].cases[0].tail).toEqual({
      mean: expect.closeTo(Math.min(...open), 6),
      low: null,
      high: null,
    });
    expect(again.warnings).toEqual([expect.stringMatching(/rests on 1 of 50 seeds.*Use 250 seeds/)]);
  });
});

test('a firm is whoever it owns in each case, and a market without chance says so', async () => {
  const vary = { 'agents.extra': [null, { kind: 'generator', owner: 'acme', capacity: 1 }] };
  const set = { 'agents.exchange.price': 50 };
  const result = await risk(market, {
    set,
    vary,
    agent: 'extra',
    firm: 'acme',
    seeds: 2,
    workers: 1,
    out: fresh(),
  });
  expect(result.subjects.map(({ cases }) => cases.map(({ mean }) => mean.mean))).toEqual([
    [0, 1200],
    [14_400, 15_600],
  ]);
  expect(result.warnings).toEqual([expect.stringContaining('Every seed gives the same profit')]);
});

test('whole contracts go by what sets them apart', async () => {
  const vary = { 'contracts.0': [null, ...['cfd', 'call'].map((type) => ({ ...market.contracts[0], type }))] };
  const { folder } = await risk(market, { vary, agent: 'shop', seeds: 2, workers: 1, out: fresh() });
  expect(figuresOf(folder)['Percentiles of shop'].rows.map(([name]) => name)).toEqual([
    'none',
    'type: cfd',
    'type: call',
  ]);
});

test.each([
  [{ agent: 'shpo' }, 'There is no agent "shpo". Did you mean "shop"?'],
  [{ agent: 'acme' }, 'Use --firm'],
  [{ firm: 'shop' }, 'Use --agent'],
  [{ tail: 5 }, 'such as 0.05'],
  [{ vary: { seed: [1, 2] } }, 'cannot vary the seed'],
  [{ vary: { days: [1, 2] } }, 'cannot vary days'],
  [{ vary: { 'agents.plant.capacity': [1, -1] } }, 'capacity'],
])('%j is refused before any run', async (options, message) => {
  const out = fresh();
  const error = await risk(market, { ...options, out }).catch((thrown) => thrown);
  expect(error).toBeInstanceOf(InputError);
  expect(error.message).toContain(message);
  expect(existsSync(out)).toBe(false);
});

test('a failed run leaves no result', async () => {
  const code = folderWith({ 'fail.mjs': 'export default { order() { throw new Error("no order"); } };' });
  const set = { 'agents.plant.strategy': { file: join(code, 'fail.mjs') } };
  const out = fresh();
  await expect(risk(market, { set, seeds: 2, workers: 1, out })).rejects.toThrow(RunError);
  expect(existsSync(join(out, 'risk.json'))).toBe(false);
});

test('the command prints JSON, and draws every seed and the worst of them', () => {
  const out = fresh();
  const { stdout } = cli([
    'risk',
    'price-risk',
    '--firm',
    'utility',
    '--days',
    1,
    '--seeds',
    20,
    '--tail',
    '25%',
    '--workers',
    1,
    '--out',
    out,
    '--json',
  ]);
  expect(JSON.parse(stdout)).toEqual(JSON.parse(readFileSync(join(out, 'risk.json'), 'utf8')));
  const { lines } = figuresOf(out)['Distribution of the profit of the firm utility'];
  const shares = lines.map(({ points }) => points.reduce((total, [, y]) => total + y / 2, 0));
  expect(shares).toEqual([25, 100]);
});
