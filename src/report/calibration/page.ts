import { shortageWarning, warningsOf, type Fit, type Scores } from '../../experiment/calibration/scores.js';
import { scoreTables } from '../../experiment/calibration/tables.js';
import type { Reading } from '../../experiment/calibration/trial.js';
import { mean, quantile } from '../../math/statistics.js';
import { figure, remark, table, widget } from '../blocks.js';
import type { Point, Trace } from '../browser/data.js';
import { counted, decimal } from '../browser/format.js';
import { lineLook } from '../colours.js';
import type { Html } from '../html.js';
import type { Headline, Page } from '../page.js';

const MOST_POINTS = 200;

/** The share of the lowest prices that gets a chart of its own. */
const LOWEST = 0.05;

interface Prices {
  readonly label: string;
  readonly readings: readonly Reading[];
  readonly key: 'price' | 'observed';
}

function chart(title: string, note: string, xLabel: string, unit: string, lines: readonly Trace[], half = false): Html {
  return figure({ title, note, half }, widget({ type: 'line', xLabel, yLabel: `Day-ahead price (${unit})`, lines }));
}

function tracesOf(all: readonly Prices[], pointsOf: (prices: Prices) => Point[]): Trace[] {
  return all.map((prices, line) => ({
    label: prices.label,
    ...lineLook(line),
    points: pointsOf(prices).map(([x, y]) => [Number(x.toPrecision(5)), Number(y.toPrecision(5))]),
  }));
}

function meansOver(days: number, { readings, key }: Prices): Point[] {
  const groups = new Map<number, number[]>();
  for (const reading of readings) {
    const first = reading.day - (reading.day % days) + 1;
    if (!groups.get(first)?.push(reading[key])) groups.set(first, [reading[key]]);
  }
  return [...groups].map(([first, prices]) => [first, mean(prices)]);
}

function ranked(upTo: number, { readings, key }: Prices): Point[] {
  const sorted = Float64Array.from(readings, (reading) => reading[key]).sort();
  const shares = Array.from({ length: MOST_POINTS + 1 }, (_, i) => (upTo * i) / MOST_POINTS);
  return shares.map((share) => [100 * share, quantile(sorted, share)]);
}

export function calibrationPage(fit: Fit, scores: Scores): Page {
  const { period, before, after, earlier } = fit;
  const { later, days, negativePrices } = scores;
  const unit = `${scores.currency}/MWh`;
  const observed: Prices = { label: 'Observed', readings: before.trial.readings, key: 'observed' };
  const all: Prices[] = [
    observed,
    { label: 'After the fit', readings: after.trial.readings, key: 'price' },
    { label: 'Before', readings: before.trial.readings, key: 'price' },
  ];
  const span = Math.ceil(period.days / MOST_POINTS);
  const means = span > 1 ? `Means over ${span} days.` : 'Daily means.';
  const xDays = `Day of the run, from ${before.scenario.calendar.day(0).date}`;
  const overTime = (prices: readonly Prices[]): Trace[] => tracesOf(prices, (one) => meansOver(span, one));
  const byRank = (title: string, upTo: number): Html => {
    const lines = tracesOf(all, (one) => ranked(upTo, one));
    return chart(title, 'Each line is sorted by itself.', 'Intervals with a lower price (%)', unit, lines, true);
  };
  const unseen =
    earlier &&
    [observed, { label: 'Fitted to earlier days', readings: earlier.trial.readings, key: 'price' as const }].map(
      (one) => ({ ...one, readings: one.readings.filter(({ day }) => period.later.has(day)) }),
    );
  const [errors, ...others] = scoreTables(scores).map((one) => figure({ title: one.title }, table(one)));
  const headlines: Headline[] = [
    ...(later ? [{ label: 'Error on later days', value: decimal(later.after, 2), unit }] : []),
    { label: 'Error on held-out days', value: decimal(scores.after.heldOut, 2), unit },
    { label: 'Error on fitted days', value: decimal(scores.after.fitted, 2), unit },
  ];
  if (negativePrices.observed.hours > 0) {
    const of = `of ${decimal(negativePrices.observed.hours)}`;
    headlines.push({ label: 'Negative hours found', value: decimal(negativePrices.after.found), unit: of });
  }
  const meaning =
    'The first row is the best guide to a period that was never fitted, at a like level of prices. The written scenario has since been fitted to those days too.';
  return {
    kind: 'Calibration',
    title: before.scenario.name,
    facts: [`${counted(days.fitted, 'day')} fitted`, `${counted(days.heldOut, 'day')} held out`],
    notices: [shortageWarning(before) ?? [], warningsOf(fit, scores)].flat(),
    headlines,
    sections: [
      {
        title: 'How it carries over',
        body: [
          later && remark(meaning),
          errors,
          unseen && chart('The later days', means, xDays, unit, overTime(unseen)),
        ],
      },
      {
        title: 'Prices',
        body: [
          chart('All observed days', means, xDays, unit, overTime(all)),
          byRank('From the lowest to the highest', 1),
          byRank(`The lowest ${100 * LOWEST}%`, LOWEST),
        ],
      },
      { title: 'Volumes and settings', body: others },
    ],
    footnote: 'The figures are in calibration.json, and the fitted scenario in scenario.yaml.',
  };
}
