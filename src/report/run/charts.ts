import { sum } from '../../math/statistics.js';
import type { Accounts } from '../../simulation/accounts.js';
import type { Summary } from '../../simulation/summary.js';
import type { Scenario } from '../../scenario/load.js';
import { figure, widget, type Caption } from '../blocks.js';
import type { TimeLine } from '../browser/data.js';
import { GREY } from '../colours.js';
import type { Html } from '../html.js';
import type { Series, Timeline } from './timeline.js';

/** All that a run's page is made of, but for the replay view. */
export interface RunFacts {
  readonly scenario: Scenario;
  readonly summary: Summary;
  readonly accounts: Accounts;
  readonly timeline: Timeline;
  /** The length of an interval. */
  readonly hours: number;
}

/** Six digits are more than a chart shows, and a third of what a double takes to write. */
export function rounded(value: number): number {
  return Math.abs(value) < 1e-6 ? 0 : Number(value.toPrecision(6));
}

export function timeChart(caption: Caption, yLabel: string, lines: readonly TimeLine[]): Html {
  const compact = lines.map((line) => ({
    ...line,
    values: line.values.map((steps) => steps.map((value) => value && rounded(value))),
  }));
  return figure(caption, widget({ type: 'time', yLabel, lines: compact }));
}

/** An area for each of the first series, as far as the colours go, and one for all the others. */
export function areas(series: readonly Series[], colours: readonly string[]): (TimeLine & { total: number })[] {
  const own = series
    .slice(0, colours.length)
    .map(({ name, values, total }, i) => ({ label: name, colour: colours[i], stacked: true, values, total }));
  const rest = series.slice(colours.length);
  if (rest.length === 0) return own;
  const values = rest[0].values.map((steps, r) => steps.map((_, i) => sum(rest.map((one) => one.values[r][i] ?? 0))));
  const label = rest.length === 1 ? rest[0].name : `${rest.length} others`;
  return [...own, { label, colour: GREY, stacked: true, values, total: sum(rest.map(({ total }) => total)) }];
}
