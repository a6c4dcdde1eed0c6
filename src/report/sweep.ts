import { axisFor, settingText, variedProfits } from '../experiment/grid.js';
import { pairedDifference, type Difference } from '../experiment/paired.js';
import type { Sweep } from '../experiment/sweep.js';
import { technologyFigure, technologyNames, type Measures } from '../experiment/trial.js';
import { estimateChart } from './bars.js';
import { figure, remark, table, widget } from './blocks.js';
import type { Trace } from './browser/data.js';
import { counted } from './browser/format.js';
import { lineLook } from './colours.js';
import { sentences, shortened, type Html } from './html.js';
import { amount, measuresIn, technologyMeasuresIn } from './measures.js';
import type { Page, Section } from './page.js';

const MOST_LINES = 9;
const MOST_POINTS = 500;
const MOST_ROWS = 30;
const MOST_AGENTS = 6;
const MOST_TECHNOLOGIES = 4;

/** The units of keys that are often varied. */
const UNITS: readonly (readonly [RegExp, string])[] = [
  [/\.(capacity|demand|load|power|quantity|minOutput|limit|contingencySize)$/, 'MW'],
  [/\.(marginalCost|fuelPrice|priceCap|priceFloor|strike|premium|tariff|price)$/, 'MONEY/MWh'],
  [/\.energy$/, 'MWh'],
  [/^days$/, 'days'],
  [/\.carbonPrice$/, 'MONEY/t'],
  [/\.factor$/, 'multiple'],
  [/\.(reserveShare|availability|efficiency)$/, 'share'],
];

/** One combination of settings, with those of its runs that did not fail. */
interface Combination {
  readonly settings: Readonly<Record<string, unknown>>;
  readonly runs: readonly Measures[];
}

interface Outcome {
  readonly title: string;
  readonly unit: string;
  of(run: Measures): number | null | undefined;
}

function combinationsOf({ runs, seeds }: Sweep): Combination[] {
  return Array.from({ length: runs.length / seeds }, (_, i) => ({
    settings: runs[i * seeds].settings,
    runs: runs.slice(i * seeds, (i + 1) * seeds).filter((run) => run.digest !== null),
  }));
}

function estimateOf({ runs }: Combination, outcome: Outcome): (Difference & { samples: number[] }) | undefined {
  const samples = runs.flatMap((run) => outcome.of(run) ?? []);
  const zeros = samples.map(() => 0);
  return samples.length > 0 ? { ...pairedDifference(samples, zeros), samples } : undefined;
}

const valueText = (value: unknown): string => shortened(String(settingText(value)), 80);

function labelOf({ settings }: Combination, paths: readonly string[]): string {
  return paths.map((path) => `${path.replace(/^agents\./, '')} = ${valueText(settings[path])}`).join(', ');
}

/** The numeric setting with the most values, if lines along it can show the whole grid. */
function axisOf({ vary, runs, seeds }: Sweep): string | undefined {
  const [path] = Object.keys(vary)
    .filter((path) => path !== 'seed' && vary[path].length > 1 && axisFor(vary[path]))
    .sort((a, b) => vary[b].length - vary[a].length);
  return path !== undefined && (vary[path].length > 2 || runs.length / seeds > MOST_ROWS) ? path : undefined;
}

function lineFigure(sweep: Sweep, all: readonly Combination[], path: string, outcome: Outcome): Html {
  const others = Object.keys(sweep.vary).filter((other) => other !== path);
  const keyOf = ({ settings }: Combination): string => JSON.stringify(others.map((other) => settings[other]));
  const groups = new Map<string, Combination[]>(all.map((one) => [keyOf(one), []]));
  for (const one of all) groups.get(keyOf(one))!.push(one);
  const axis = axisFor(sweep.vary[path])!;
  const stride = Math.ceil(sweep.vary[path].length / MOST_POINTS);
  const lines = [...groups.values()].slice(0, MOST_LINES).map((members, line): Trace => {
    const estimates = members
      .map((one) => ({ one, x: axis.at(one.settings[path]) }))
      .sort((a, b) => a.x - b.x)
      .filter((_, i) => i % stride === 0)
      .flatMap(({ one, x }) => {
        const estimate = estimateOf(one, outcome);
        return estimate ? { x, ...estimate } : [];
      });
    return {
      label: labelOf(members[0], others) || `Mean over ${counted(sweep.seeds, 'seed')}`,
      ...lineLook(line),
      dots: estimates.length <= 50,
      points: estimates.map(({ x, mean }) => [x, mean]),
      spans: estimates.map(({ low, high }) => (low === null || high === null ? null : [low, high])),
    };
  });
  const unit = UNITS.find(([pattern]) => pattern.test(path))?.[1].replace('MONEY', () => sweep.currency);
  const note = [
    groups.size > MOST_LINES && `The first ${MOST_LINES} of ${counted(groups.size, 'line')}.`,
    stride > 1 && `One value in ${stride} is drawn.`,
  ];
  const [xLabel, yLabel] = [
    `${path} (${axis.change ?? unit ?? "the scenario's unit"})`,
    `${outcome.title} (${outcome.unit})`,
  ];
  return figure(
    { title: outcome.title, note: sentences(note), half: true },
    widget({ type: 'line', xLabel, yLabel, lines }),
  );
}

function rowFigure({ vary }: Sweep, all: readonly Combination[], outcome: Outcome): Html {
  const rows = all.flatMap((one) => {
    const estimate = estimateOf(one, outcome);
    const label = labelOf(one, Object.keys(vary)) || 'All seeds';
    return estimate ? { ...estimate, label, text: amount(estimate.mean) } : [];
  });
  const note = rows.length > MOST_ROWS ? `The first ${MOST_ROWS} of ${counted(rows.length, 'combination')}.` : '';
  const chart = estimateChart(`${outcome.title} (${outcome.unit})`, rows.slice(0, MOST_ROWS));
  return figure({ title: outcome.title, note, half: true }, chart);
}

function profitsOf(sweep: Sweep): Outcome[] {
  return variedProfits(sweep)
    .slice(0, MOST_AGENTS)
    .map((one) => ({ title: `Profit of ${one.name}`, unit: sweep.currency, of: ({ profits }) => one.of(profits) }));
}

/** For a few technologies: first those that a path names, then those that are supported or curtailed. */
function technologyOutcomes({ vary, currency }: Sweep, runs: readonly Measures[]): Outcome[] {
  const names = technologyNames(runs);
  const words = new Set(Object.keys(vary).flatMap((path) => path.split(/[.=,[\]]/)));
  const has = (name: string, key: Parameters<typeof technologyFigure>[2]): boolean =>
    runs.some((run) => technologyFigure(run, name, key));
  const rank = (name: string): number =>
    4 * Number(words.has(name)) + 2 * Number(has(name, 'support')) + Number(has(name, 'curtailedEnergy'));
  return names
    .map((name) => ({ name, rank: rank(name) }))
    .sort((a, b) => b.rank - a.rank)
    .slice(0, MOST_TECHNOLOGIES)
    .flatMap(({ name }) =>
      technologyMeasuresIn(currency)
        .filter(({ key }) => has(name, key))
        .map(({ key, title, unit }): Outcome => ({
          title: `${title} of ${name}`,
          unit,
          of: (run) => technologyFigure(run, name, key),
        })),
    );
}

function failuresOf({ runs, vary }: Sweep): Section[] {
  const rows = runs.flatMap(({ settings, seed, error }) =>
    error === undefined ? [] : [[labelOf({ settings, runs: [] }, Object.keys(vary)), String(seed), error]],
  );
  return rows.length > 0
    ? [{ title: 'Failed runs', body: table({ columns: ['Settings', 'Seed', 'Error'], rows }) }]
    : [];
}

export function sweepPage(sweep: Sweep): Page {
  const { name, vary, seeds, warmUp, failed, runs, currency } = sweep;
  const all = combinationsOf(sweep);
  const paths = Object.keys(vary);
  const outcomes = measuresIn(currency)
    .map(({ key, title, unit }): Outcome => ({ title, unit, of: (run) => run[key] }))
    .filter((outcome) => runs.some((run) => run.digest !== null && outcome.of(run)))
    .concat(profitsOf(sweep));
  const path = axisOf(sweep);
  const chartOf = (one: Outcome): Html =>
    path === undefined ? rowFigure(sweep, all, one) : lineFigure(sweep, all, path, one);
  const charts = outcomes.map(chartOf);
  const technologies = technologyOutcomes(
    sweep,
    all.flatMap((one) => one.runs),
  ).map(chartOf);
  const columns = [...paths, 'Runs', ...outcomes.map(({ title, unit }) => `${title} (${unit})`)];
  const rows = all.map((one) => [
    ...paths.map((key) => valueText(one.settings[key])),
    one.runs.length,
    ...outcomes.map((outcome) => estimateOf(one, outcome)).map((estimate) => (estimate ? amount(estimate.mean) : '')),
  ]);
  const key =
    seeds > 1
      ? 'Each mark is a mean over the seeds, and its bar the 95% interval of that mean.'
      : 'Each mark is one run.';
  return {
    kind: 'Sweep',
    title: name,
    description: paths.length > 0 ? `Varies ${paths.join(', ')}` : undefined,
    facts: [
      counted(all.length, 'combination'),
      `${counted(seeds, 'seed')} each`,
      warmUp > 0 && `a warm-up of ${counted(warmUp, 'day')} is left out`,
    ],
    notices: failed > 0 ? [`${failed} of ${counted(runs.length, 'run')} failed. The means leave them out.`] : [],
    sections: [
      { title: 'Results', body: [remark(charts.length > 0 ? key : 'There is nothing to draw.'), charts] },
      ...(technologies.length > 0 ? [{ title: 'Technologies', body: technologies }] : []),
      { title: 'Means of each combination', body: table({ columns, rows }) },
      ...failuresOf(sweep),
    ],
    footnote: "Each run is a row of sweep.csv, with every agent's profit and every technology's figures.",
  };
}
