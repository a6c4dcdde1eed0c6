import { spawnSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { figuresOf } from './report/support.js';
import { folder, follow, shell } from './support/manual.js';
import { root } from './support/needs.js';
import { folderWith, readCsv } from './support/runs.js';

const docs = readdirSync(join(root, 'docs'), { recursive: true }).filter((file) => file.endsWith('.md'));
const pages = ['README.md', 'CONTRIBUTING.md', ...docs.map((file) => `docs/${file}`)];
const read = (page) => readFileSync(join(root, page), 'utf8');

test('the tutorial leads from init to a verdict', () => {
  expect(follow('tutorial.md')).toMatch(/What changed in the 4 days from 2026-01-08/);
  expect(readCsv(join(folder, 'results/steps/sweep.csv'))).toHaveLength(6);
});

test.each([
  ['double-solar', 'solar'],
  ['purchase-agreement', 'agreement'],
  ['retail-hedge', 'hedge'],
  ['market-power', 'unchecked'],
])('how-to/%s.md prints what it shows, and leads to the charts that it names', (name, results) => {
  follow(`how-to/${name}.md`);
  const named = [...read(`docs/how-to/${name}.md`).matchAll(/In \*\*(.*?)\*\*/gs)].map(([, title]) =>
    title.replace('\n', ' '),
  );
  expect(named).not.toEqual([]);
  expect(Object.keys(figuresOf(join(folder, 'results', results)))).toEqual(expect.arrayContaining(named));
});

test("the strategies page's learner runs", () => {
  const [atCost, markedUp] = follow('strategies.md').match(/\d+$/gm).map(Number);
  expect(markedUp).toBeGreaterThan(atCost);
});

test("the environments page's episode is saved", () => {
  follow('environments.md');
  expect(existsSync(join(folder, 'episode/report.html'))).toBe(true);
});

test("the firms page's strategy earns more than offers at cost", () => {
  follow('firms.md');
  const [atCost, idle] = readCsv(join(folder, 'results/idle/compare.csv')).map(({ profit }) => Number(profit));
  expect(idle).toBeGreaterThan(atCost);
});

test("the contracts page's option pays what the page works out", () => {
  follow('contracts.md');
  expect(JSON.parse(readFileSync(join(folder, 'call-run/summary.json'), 'utf8')).agents.town.contracts).toBe(400);
});

test("the support page's town pays what the page works out", () => {
  follow('support.md');
  const { agents } = JSON.parse(readFileSync(join(folder, 'premium-run/summary.json'), 'utf8'));
  expect(agents.town.metrics.support).toBeCloseTo(-36_000);
});

test("the pages' code is typed by the package, which catches a fact of the wrong kind", () => {
  const wrong = `import { defineStrategy } from 'powerpit';
    // @ts-expect-error
    defineStrategy({ kind: 'generator', order: (view) => [0, view.own.stored] });
    // @ts-expect-error
    defineStrategy({ settings: { price: 1 }, order: (view) => [view.settings.prize, 1] });`;
  writeFileSync(join(folder, 'wrong.ts'), wrong);
  const typeRoots = [join(root, 'node_modules/@types')];
  const compilerOptions = { strict: true, noEmit: true, skipLibCheck: true, module: 'NodeNext', lib: ['ES2023'] };
  writeFileSync(
    join(folder, 'tsconfig.json'),
    JSON.stringify({
      compilerOptions: { ...compilerOptions, typeRoots, types: ['node'] },
      include: ['*.ts', 'market'],
    }),
  );
  expect(shell('tsc')).toBe('');
});

test("the scenarios and library pages' examples run", () => {
  expect(follow('scenarios.md')).toContain('The replay matches small-run exactly');
  expect(follow('library.md')).toBe('24000\n');
});

test('every run of a shipped example that a page shows is a valid one', () => {
  const examples = readdirSync(join(root, 'runs')).join('|');
  const shown = pages.flatMap(
    (page) => read(page).match(new RegExp(`^(npx )?powerpit run (${examples})( .*)?$`, 'gm')) ?? [],
  );
  const checks = shown.map((line) => line.replace(' run ', ' validate ').replace(/ --(out|record) \S+/g, ''));
  expect(shell([...new Set(checks)].join('\n')).match(/ is valid/g)).toHaveLength(new Set(checks).size);
});

test.each(pages)('the links in %s lead somewhere', (page) => {
  const broken = [...read(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]+))?\)/g)].filter(([, path, anchor]) => {
    const target = path ? join(dirname(page), path) : page;
    if (!existsSync(join(root, target))) return true;
    const slug = (heading) =>
      heading
        .toLowerCase()
        .replace(/^#+ |[^\w -]/g, '')
        .replaceAll(' ', '-');
    return (
      anchor &&
      !read(target)
        .match(/^#+ .*/gm)
        .map(slug)
        .includes(anchor)
    );
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test("the README's commands run", () => {
  expect(follow('../README.md')).toContain('The replay matches first exactly');
});

test('the reference has a page for each kind, and its check names each stale, missing or left-over page', () => {
  const cwd = folderWith({ 'package.json': '{}' });
  const script = (...flags) =>
    spawnSync(process.execPath, [join(root, 'scripts/reference.mjs'), ...flags], { cwd, encoding: 'utf8' });
  const page = (name) => join(cwd, `docs/reference/${name}.md`);
  expect(script().status).toBe(0);
  for (const [, kind] of read('docs/concepts.md')
    .match(/^\| Kind.*?\n\n/ms)[0]
    .matchAll(/^\| `(\w+)`/gm)) {
    expect(readFileSync(page(kind), 'utf8')).toContain('## Strategies');
  }

  writeFileSync(page('generator'), 'Stale\n');
  writeFileSync(page('windmill'), 'Left over\n');
  rmSync(page('storage'));
  const { status, stderr } = script('--check');
  expect(status).toBe(1);
  expect(stderr.trim().split('\n').sort()).toEqual([
    'docs/reference/generator.md is out of date: npm run docs',
    'docs/reference/storage.md is missing: npm run docs',
    'docs/reference/windmill.md is left over: npm run docs',
  ]);

  script();
  expect(script('--check').status).toBe(0);
});

test("a shared strategy's settings are given once, with each kind's default", () => {
  const rows = pages.flatMap((page) => read(page).match(/^\| `withheld` +\| list.*/gm) ?? []);
  expect(rows).toHaveLength(1);
  expect(rows[0]).toContain('generator: `[0]`; retailer: `[0,0.05,0.1,0.2]`');
});
