import { cpSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { diff, InputError } from '../../../src/index.js';
import { figuresOf as numbersOf, pairedFigures } from '../../../src/record/diff/figures.js';
import { changedSettings } from '../../../src/record/diff/settings.js';
import { figuresOf, linesOf, pageText, ran, repeated } from '../../report/support.js';
import { root } from '../../support/needs.js';
import { cli, folderWith, fresh, load, readCsv } from '../../support/runs.js';

// Gas sets the price at 50 and makes 30 MW, unless coal can serve the town alone.
const market = {
  agents: [
    { id: 'coal', kind: 'generator', technology: 'coal', capacity: 70, marginalCost: 20 },
    { id: 'gas', kind: 'generator', technology: 'gas', capacity: 60, marginalCost: 50 },
    { id: 'town', kind: 'retailer', demand: 100 },
  ],
};
const bigger = { set: { 'agents.coal.capacity': 110 } };
const diffed = async (before, after) => diff(await before, await after, { out: fresh() });

function figure({ figures }, section, of, name) {
  const { before, after, change } = figures.find(
    (row) => row.section === section && row.of === of && row.figure === name,
  );
  return [before, after, change];
}

test('more coal: the settings, the figures, the tables and the page', async () => {
  const result = await diffed(ran(market), ran(market, bigger));
  expect(result).toMatchObject({ settings: [{ path: 'agents.coal.capacity', before: 70, after: 110 }], warnings: [] });
  expect(figure(result, 'prices', 'day-ahead energy', 'mean')).toEqual([50, 20, -30]);
  expect(figure(result, 'totals', '', 'productionCost')).toEqual([24 * 2900, 24 * 2000, -24 * 900]);
  expect(figure(result, 'agents', 'coal', 'profit')).toEqual([24 * 2100, 0, -24 * 2100]);
  expect(readCsv(join(result.folder, 'settings.csv'))).toEqual([
    { path: 'agents.coal.capacity', before: '70', after: '110' },
  ]);
  expect(readCsv(join(result.folder, 'figures.csv'))).toContainEqual({
    section: 'agents',
    of: 'town',
    figure: 'profit',
    before: '-120000',
    after: '-48000',
    change: '72000',
  });
  expect(figure(result, 'technologies', 'coal', 'capturePrice')).toEqual([50, 20, -30]);
  expect(figure(result, 'technologies', 'gas', 'capturePrice')).toEqual([50, null, null]);
  const page = figuresOf(result.folder);
  expect(linesOf(page['Day-ahead price'])).toEqual({ Before: repeated([50]), After: repeated([20]) });
  expect(page['Change in energy sold, by technology or kind'].text).toMatch(/coal\s+\+720.00\s*gas\s+−720.00/);
});

test('a longer run is cut to the days of the shorter, but not one that starts on another day', async () => {
  const [one, three] = [ran(market), ran(market, { ...bigger, days: 3 })];
  const cut = await diffed(one, three);
  expect(figure(cut, 'totals', '', 'servedEnergy')).toEqual([2400, 2400, 0]);
  expect(cut.warnings).toEqual([expect.stringContaining('Only the first 1 of the 3 days')]);
  const later = await diffed(three, ran(market, { start: '2026-07-01', set: { stepMinutes: 30 } }));
  expect(figure(later, 'totals', '', 'servedEnergy')).toEqual([7200, 2400, -4800]);
  expect(later.warnings).toEqual([expect.stringContaining('3 days before and 1 after')]);
  expect(Object.keys(figuresOf(later.folder))).not.toContain('Day-ahead price');
});

test("an agent that one run lacks has no figures there, and users' text stays text", async () => {
  const id = '<b>new, "one"';
  const agents = [
    market.agents[2],
    { id, kind: 'generator', capacity: 10 },
    market.agents[1],
    { ...market.agents[0], id: 'lignite' },
  ];
  const result = await diffed(ran(market), ran({ agents, description: '=1+1' }));
  expect(result.settings.map(({ path }) => path)).toEqual([
    `agents.${id}`,
    'agents.lignite',
    'agents.coal',
    'description',
  ]);
  expect(figure(result, 'agents', id, 'profit')).toEqual([null, 12_000, null]);
  expect(figure(result, 'agents', 'coal', 'profit')).toEqual([50_400, null, null]);
  expect(pageText(result.folder)).not.toContain('<b>new');
  expect(readCsv(join(result.folder, 'settings.csv')).at(-1).after).toBe("'=1+1");
});

test('a firm that is new, but whose agents are not, has gained nothing', async () => {
  const result = await diffed(ran(market), ran(market, { set: { 'agents.coal.owner': 'acme' } }));
  expect(figure(result, 'firms', 'acme', 'profit')).toEqual([null, 50_400, null]);
  expect(Object.keys(figuresOf(result.folder))).not.toContain('Change in the profit of firms');
});

test('a default is no change until it is left, and a contract that goes is one change', async () => {
  const contracts = [40, 50, 60].map((strike) => ({ type: 'cfd', seller: 'gas', buyer: 'town', quantity: 1, strike }));
  const before = await load({ ...market, contracts });
  const changes = async (set) => changedSettings(before, await load({ ...market, contracts }, set));
  expect(await changes({ 'agents.gas.strategy': 'cost', 'market.priceCap': 3000, days: 1 })).toEqual([]);
  expect(await changes({ 'market.priceCap': 500 })).toEqual([{ path: 'market.priceCap', before: 3000, after: 500 }]);
  expect(await changes({ 'contracts.0': null })).toEqual([{ path: 'contracts.0', before: contracts[0], after: null }]);
  expect(await changes({ 'contracts.1.strike': 7 })).toEqual([{ path: 'contracts.1.strike', before: 50, after: 7 }]);
});

/** The path of every number in a document. A list of numbers is one setting. */
function numbersAt(value, path) {
  if (typeof value === 'number' || (Array.isArray(value) && typeof value[0] === 'number')) return [path];
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, entry]) => numbersAt(entry, `${path}${path && '.'}${entry?.id ?? key}`));
}

test('whichever number of a shipped example is changed, that one is found', async () => {
  const names = readdirSync(join(root, 'runs')).filter((name) => existsSync(join(root, 'runs', name, 'scenario.yaml')));
  const examples = await Promise.all(names.map(async (name) => ({ name, before: await load(name) })));
  const places = examples.flatMap((one) => numbersAt(one.before.source.document, '').map((path) => ({ ...one, path })));
  await fc.assert(
    fc.asyncProperty(fc.constantFrom(...places), async ({ name, before, path }) => {
      const after = await load(name, { [path]: { plus: 1 } }).catch(() => undefined);
      fc.pre(after !== undefined);
      expect(changedSettings(before, after).map((change) => change.path)).toEqual([path]);
    }),
    { seed: 1, numRuns: 80 },
  );
});

test('a data file with other content is a change, and no strategy is executed', async () => {
  const scenario = (power) =>
    folderWith({
      'load.csv': `time,MW\n${repeated([0])
        .map((_, hour) => `2026-01-05T${String(hour).padStart(2, '0')}:00,${power}`)
        .join('\n')}`,
      'bid.mjs': 'export default { order: (view) => view.truthful };',
      'scenario.yaml': JSON.stringify({ start: '2026-01-05', ...market }),
    });
  const runs = [];
  for (const folder of [scenario(80), scenario(90)]) {
    const set = {
      'agents.town.demand': { file: join(folder, 'load.csv'), column: 'MW' },
      'agents.gas.strategy': { file: join(folder, 'bid.mjs') },
    };
    runs.push(await ran(folder, { set }));
  }
  writeFileSync(join(runs[1], 'inputs/code/bid.mjs'), 'throw new Error("executed");');
  const { settings } = await diffed(...runs);
  expect(settings.map(({ path }) => path)).toEqual(
    expect.arrayContaining(['inputs/data/load.csv', 'inputs/code/bid.mjs']),
  );
});

test('any section that a summary has is compared', () => {
  const summary = (more) => numbersOf({ format: 1, seed: 1, prices: [], agents: {}, warnings: [], ...more });
  const rows = pairedFigures(
    summary({ power: { index: 1 } }),
    summary({ power: { index: 3 }, firms: { a: { hours: 2, least: null } } }),
  );
  expect(rows).toEqual([
    { section: 'power', of: '', figure: 'index', before: 1, after: 3, change: 2 },
    { section: 'firms', of: 'a', figure: 'hours', before: null, after: 2, change: null },
  ]);
});

test("the first release's folders are compared by what they stored, whole or cut short", async () => {
  const fixtures = join(root, 'test/fixtures/format-1');
  const stored = JSON.parse(readFileSync(join(fixtures, 'run/summary.json'), 'utf8'));
  const whole = await diffed(join(fixtures, 'run'), ran(join(fixtures, 'scenario')));
  expect(whole).toMatchObject({ settings: [], warnings: [expect.stringContaining('earlier release')] });
  expect(figure(whole, 'agents', 'town', 'profit')[0]).toBe(stored.agents.town.profit);
  const cut = await diffed(join(fixtures, 'run'), ran(join(fixtures, 'scenario'), { days: 1 }));
  // The town takes 60 MW for 9 hours, 100 for 12 and 160 for 3, at a tariff of 80.
  expect(figure(cut, 'agents', 'town', 'own')).toEqual([expect.closeTo(80 * 2220), expect.closeTo(80 * 2220), 0]);
  const known = new Set(cut.figures.flatMap(({ section, before }) => (before === null ? [] : section)));
  expect(known).toEqual(new Set(['prices', 'totals', 'agents']));
});

test('a run that was killed, and one that kept only prices, have their figures', async () => {
  const killed = fresh();
  cpSync(await ran(market, { days: 2 }), killed, { recursive: true });
  for (const file of ['summary.json', 'checkpoints/2026-01-06.json.gz']) rmSync(join(killed, file));
  const result = await diffed(killed, ran(market, { ...bigger, record: 'prices' }));
  expect(figure(result, 'agents', 'coal', 'profit')).toEqual([50_400, 0, -50_400]);
  expect(result.warnings).toEqual([expect.stringContaining('unfinished'), expect.stringContaining('--record prices')]);
});

test('the command prints the changes or JSON, and refuses what it cannot compare', async () => {
  const [before, after] = [await ran(market), await ran(market, bigger)];
  expect(cli(['diff', before, after, '--out', fresh()]).stdout).toMatch(
    /coal +Profit \(USD\) +50,400 +0 +-50,400 +-100.0%/,
  );
  const out = fresh();
  const { stdout } = cli(['diff', before, after, '--out', out, '--json']);
  expect(stdout).toBe(`${JSON.stringify(JSON.parse(readFileSync(join(out, 'diff.json'), 'utf8')), null, 2)}\n`);
  await expect(diff(before, after, { out })).rejects.toThrow(/never overwritten/);
  await expect(diffed(before, fresh())).rejects.toThrow(InputError);
  await expect(diffed(before, ran({ ...market, currency: 'EUR' }))).rejects.toThrow(/is in USD and .* in EUR/);
});
