import type { Comparison, Effect } from '../experiment/compare.js';
import { technologyNames } from '../experiment/trial.js';
import { estimateChart, type EstimateRow } from './bars.js';
import { figure, folded, table } from './blocks.js';
import { counted } from './browser/format.js';
import { html, shortened, type Html } from './html.js';
import { amount, intervalText, measuresIn, signed, technologyMeasuresIn, type Measure } from './measures.js';
import type { Page } from './page.js';

const MOST_DRAWN = 40;

type Strategy = Comparison['strategies'][number];

const nameOf = ({ label }: Strategy): string => shortened(label, 120);

/** A row for each strategy after the baseline. */
function differenceRows({ strategies }: Comparison, key: Measure['key'] | 'profit'): EstimateRow[] {
  const [baseline, ...others] = strategies;
  return others.slice(0, MOST_DRAWN).flatMap((strategy) => {
    const difference = key === 'profit' ? strategy.difference : strategy.effects[key]?.difference;
    if (!difference) return [];
    const samples = strategy.runs.map((run, seed) => run[key]! - baseline.runs[seed][key]!);
    return { ...difference, label: nameOf(strategy), text: signed(difference.mean), samples };
  });
}

function verdictOf(strategy: Strategy, { strategies: [baseline], currency }: Comparison): Html {
  const { verdict, difference } = strategy;
  const finding = verdict === 'no clear difference' ? 'is not clearly different from' : `is ${verdict} than`;
  const interval = difference.low === null ? 'One seed gives no interval' : `95% interval: ${intervalText(difference)}`;
  const size = `${signed(difference.mean)} ${currency} a run. ${interval}.`;
  return html`<p class="verdict"><b>${nameOf(strategy)}</b> ${finding} <b>${nameOf(baseline)}</b>: ${size}</p>`;
}

function profitTable({ strategies, currency }: Comparison): Html {
  const columns = [
    'Strategy',
    'Mean',
    'Standard deviation',
    'Mean of the worst 10%',
    'Difference',
    '95% interval',
    'Verdict',
  ];
  const rows = strategies.map((one, i) => [
    nameOf(one),
    ...[one.meanProfit, one.standardDeviation, one.worstTailMean].map((value) => (value === null ? '' : amount(value))),
    ...(i === 0 ? ['', ''] : [signed(one.difference.mean), intervalText(one.difference)]),
    one.verdict,
  ]);
  return figure({ title: `Profit a run (${currency})` }, table({ columns, rows }));
}

interface Measured {
  readonly label: string;
  readonly of: (strategy: Strategy) => Effect | null | undefined;
}

function effectTable({ strategies }: Comparison, measures: readonly Measured[]): Html {
  const rows = measures.flatMap(({ label, of }) =>
    strategies.map((strategy, i) => {
      const effect = of(strategy) ?? null;
      const change = effect && i > 0 ? [signed(effect.difference.mean), intervalText(effect.difference)] : [];
      return [i === 0 ? label : '', nameOf(strategy), effect && amount(effect.mean), ...change];
    }),
  );
  const columns = ['Measure', 'Strategy', 'Mean', 'Difference', '95% interval'];
  return table({ columns, rows });
}

function marketTable(comparison: Comparison, measures: readonly Measure[]): Html {
  const measured = measures.map(({ key, title, unit }): Measured => ({
    label: `${title} (${unit})`,
    of: (one) => one.effects[key],
  }));
  return figure({ title: 'Means and paired differences' }, effectTable(comparison, measured));
}

function technologyTable(comparison: Comparison): Html | false {
  const { strategies, currency } = comparison;
  const measured = technologyNames(strategies[0].runs)
    .flatMap((name) =>
      technologyMeasuresIn(currency).map(({ key, title, unit }): Measured => ({
        label: `${title} of ${name} (${unit})`,
        of: (one) => one.technologies?.[name]?.[key],
      })),
    )
    .filter(({ of }) => strategies.some((one) => of(one)?.mean));
  return measured.length > 0 && folded('The same for each technology', effectTable(comparison, measured));
}

export function comparisonPage(comparison: Comparison): Page {
  const { name, agent, seeds, days, warmUp, strategies, currency } = comparison;
  const baseline = nameOf(strategies[0]);
  const certain = seeds > 1 && strategies.every(({ runs }) => runs.every((run) => run.digest === runs[0].digest));
  const measures = measuresIn(currency).filter(({ key }) => strategies.some(({ effects }) => effects[key]?.mean));
  const effects = measures.map(({ key, title, unit }) => {
    const rows = differenceRows(comparison, key);
    return (
      rows.length > 0 &&
      figure({ title, half: true }, estimateChart(`Difference from the baseline (${unit})`, rows, [0]))
    );
  });
  const note =
    'A diamond is the mean over the seeds, a bar its 95% interval, and a dot one seed. Each pair has the same weather.';
  return {
    kind: 'Comparison',
    title: `${name}: strategies for ${agent}`,
    facts: [
      `${counted(seeds, 'seed')} of ${counted(days, 'day')}`,
      warmUp > 0 && `a warm-up of ${counted(warmUp, 'day')} is left out`,
      `baseline: ${baseline}`,
    ],
    notices: [
      certain && 'Every seed gave the same run, so this holds for that one course of events only.',
      strategies.length > MOST_DRAWN + 1 && `The charts show the first ${MOST_DRAWN} strategies after the baseline.`,
    ].filter((notice) => notice !== false),
    sections: [
      {
        title: 'Profit',
        body: [
          html`<div>${strategies.slice(1, MOST_DRAWN + 1).map((strategy) => verdictOf(strategy, comparison))}</div>`,
          figure(
            { title: `Paired difference in the profit of ${agent}`, note },
            estimateChart(
              `Difference from the baseline (${currency} a run)`,
              differenceRows(comparison, 'profit'),
              [0],
            ),
          ),
          profitTable(comparison),
        ],
      },
      {
        title: 'Effect on the market',
        body: [effects, marketTable(comparison, measures), technologyTable(comparison)],
      },
    ],
    footnote: 'Each run is a row of compare.csv.',
  };
}
