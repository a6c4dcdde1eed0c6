import { isDeepStrictEqual } from 'node:util';
import { barChart } from '../bars.js';
import { figure, widget } from '../blocks.js';
import type { Clock, Look } from '../browser/data.js';
import { COLOURS } from '../colours.js';
import type { Content, Html } from '../html.js';
import { signed } from '../measures.js';
import { timeChart } from '../run/charts.js';
import { durationCurve } from '../run/prices.js';
import type { Series, Timeline } from '../run/timeline.js';

const MOST_BARS = 24;

const LOOKS: readonly Look[] = [
  { label: 'Before', colour: COLOURS.orange },
  { label: 'After', colour: COLOURS.indigo },
];

/** What happened in one run, interval by interval. */
export interface Course {
  readonly timeline: Timeline;
  /** The length of an interval. */
  readonly hours: number;
}

/** The largest gains and losses, from the greatest gain down. */
export function changeChart(
  title: string,
  axis: string,
  changes: readonly (readonly [string, number])[],
): Html | false {
  const all = changes.filter(([, change]) => Math.abs(change) >= 0.005).sort((a, b) => Math.abs(b[1]) - Math.abs(a[1]));
  const rows = all
    .slice(0, MOST_BARS)
    .sort((a, b) => b[1] - a[1])
    .map(([label, change]) => ({ label, text: signed(change), values: [Math.max(0, change), Math.min(0, change)] }));
  const parts = [
    { label: 'More', colour: COLOURS.blue },
    { label: 'Less', colour: COLOURS.vermilion },
  ];
  const note = all.length > MOST_BARS ? `The ${MOST_BARS} largest of ${all.length} changes.` : '';
  return rows.length > 0 && figure({ title, note }, barChart(axis, parts, rows));
}

/** The runs' clock, if they have the same intervals. */
export function sharedClock([before, after]: readonly Course[]): Clock | undefined {
  return isDeepStrictEqual(before.timeline.clock, after.timeline.clock) ? before.timeline.clock : undefined;
}

export function priceCharts(courses: readonly Course[], currency: string): Content {
  const series = courses.map(({ timeline }) => timeline.about('energy-price').find(({ name }) => name === 'day-ahead'));
  if (!series.every((one): one is Series => one !== undefined)) return false;
  const yLabel = `Price (${currency}/MWh)`;
  const durations = series.map(({ every }, i) => ({ ...LOOKS[i], points: durationCurve(every) }));
  return [
    sharedClock(courses) &&
      timeChart(
        { title: 'Day-ahead price' },
        yLabel,
        series.map(({ values }, i) => ({ ...LOOKS[i], values })),
      ),
    figure(
      { title: 'Price duration curve', note: 'How often each day-ahead price was reached or passed.' },
      widget({ type: 'line', xLabel: 'Share of intervals with a price (%)', yLabel, lines: durations }),
    ),
  ];
}

export function dispatchChart(courses: readonly Course[]): Content {
  const [was, is] = courses.map(
    ({ timeline, hours }) => new Map(timeline.about('dispatch').map(({ name, total }) => [name, total * hours])),
  );
  const names = [...new Set([...was.keys(), ...is.keys()])];
  const changes = names.map((name) => [name, (is.get(name) ?? 0) - (was.get(name) ?? 0)] as const);
  return changeChart('Change in energy sold, by technology or kind', 'After less before (MWh)', changes);
}
