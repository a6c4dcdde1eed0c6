import { isDeepStrictEqual } from 'node:util';
import { figure, remark, table, widget } from '../blocks.js';
import type { Look, Point } from '../browser/data.js';
import { counted, decimal } from '../browser/format.js';
import { COLOURS, lineLook } from '../colours.js';
import { capitalised, type Content, type Html } from '../html.js';
import { rounded, timeChart, type RunFacts } from './charts.js';
import type { Series, Timeline } from './timeline.js';

const DURATION_POINTS = 500;
const MOST_PRODUCTS = 6;

const LOOKS: ReadonlyMap<string, Look> = new Map([
  ['day-ahead', { label: 'Day-ahead', colour: COLOURS.indigo }],
  ['intermediate', { label: 'Intermediate', colour: COLOURS.sky }],
  ['real-time', { label: 'Real-time', colour: COLOURS.orange }],
  ['observed', { label: 'Observed day-ahead', colour: '#8b939e' }],
]);

/** Prices from the highest down, against the percentage of intervals. Both tails keep every interval. */
export function durationCurve(prices: readonly number[]): Point[] {
  const sorted = Float64Array.from(prices).sort().reverse();
  const n = sorted.length;
  const stride = Math.ceil(n / DURATION_POINTS);
  const points: Point[] = [];
  sorted.forEach((price, i) => {
    if (i % stride > 0 && Math.min(i, n - i) > DURATION_POINTS / 5) return;
    for (const edge of [i, i + 1]) points.push([rounded((100 * edge) / n), rounded(price)]);
  });
  return points;
}

function priceTable({ summary: { prices, currency } }: RunFacts): Html {
  const rows = prices.map(({ stage, product, intervals, mean, min, max }) => [
    `${capitalised(stage)} ${product}`,
    intervals,
    ...[mean, min, max].map((price) => decimal(price, 2)),
  ]);
  return figure(
    { title: 'Prices by auction', note: `${currency}/MWh, over the intervals in which it traded.`, half: true },
    table({ columns: ['Auction', 'Intervals', 'Mean', 'Lowest', 'Highest'], rows }),
  );
}

function priceNote({ summary: { backtest, currency }, scenario }: RunFacts): string {
  const notes = scenario.settings.network ? ["The mean of the nodes' prices, weighted by what is bought at each."] : [];
  if (backtest) {
    const { meanAbsoluteError, correlation, intervals } = backtest;
    const fit = correlation === null ? '' : `, correlation ${decimal(correlation, 2)}`;
    notes.push(
      `Day-ahead against observed, over ${counted(intervals, 'interval')}: mean absolute error ${decimal(meanAbsoluteError, 2)} ${currency}/MWh${fit}.`,
    );
  }
  return notes.join(' ');
}

/** A stage whose prices are those of the stage before shares its line, which would otherwise hide it. */
function stagesOf(timeline: Timeline): { look: Look; series: Series }[] {
  const stages: { look: Look; series: Series }[] = [];
  for (const [name, look] of LOOKS) {
    const series = timeline.about('energy-price').find((one) => one.name === name);
    if (!series) continue;
    const before = stages.at(-1);
    const prices = (one: Series): unknown => [one.every, one.values];
    if (before && name !== 'observed' && isDeepStrictEqual(prices(before.series), prices(series))) {
      before.look = { ...before.look, label: `${before.look.label} and ${name}` };
    } else stages.push({ look, series });
  }
  return stages;
}

export function pricesSection(facts: RunFacts): Content {
  const { timeline, summary } = facts;
  const yLabel = `Price (${summary.currency}/MWh)`;
  const stages = stagesOf(timeline);
  if (stages.length === 0) return remark('No energy was traded, so there are no prices.');
  const products = timeline.about('product-price').slice(0, MOST_PRODUCTS);
  const durations = stages.map(({ look, series }) => ({ ...look, points: durationCurve(series.every) }));
  return [
    timeChart(
      { title: 'Energy price by stage', note: priceNote(facts) },
      yLabel,
      stages.map(({ look, series }) => ({ ...look, values: series.values })),
    ),
    figure(
      { title: 'Price duration curve', note: 'How often each price was reached or passed.', half: true },
      widget({ type: 'line', xLabel: 'Share of intervals with a price (%)', yLabel, lines: durations }),
    ),
    priceTable(facts),
    products.length > 0 &&
      timeChart(
        { title: 'Prices of reserve and other products', note: 'A gap is a time in which none was traded.' },
        yLabel,
        products.map(({ name, values }, i) => ({ label: capitalised(name), ...lineLook(i), values })),
      ),
  ];
}
