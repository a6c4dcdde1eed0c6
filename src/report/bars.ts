import { extent, sum } from '../math/statistics.js';
import type { Look } from './browser/data.js';
import { tickLabels } from './browser/format.js';
import { html, type Content, type Html } from './html.js';

const MOST_DOTS = 200;

/** From a value to its place along the axis, in per cent. */
type Scale = (value: number) => number;

interface Row {
  readonly label: string;
  /** Written at the row's end. */
  readonly text: string;
}

function ticksOver(low: number, high: number): number[] {
  const rough = (high - low) / 4;
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * [1, 2, 5, 10].find((multiple) => multiple * power >= 0.7 * rough)!;
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) => (first + i) * step);
}

const at = (place: number): string => `left:${place.toFixed(2)}%`;
const between = (from: number, to: number): string =>
  `${at(Math.min(from, to))};width:${Math.abs(to - from).toFixed(2)}%`;

/** Labelled rows over one horizontal axis, which takes in `values`. They are plain HTML, so long labels wrap. */
function rowChart<R extends Row>(
  axisLabel: string,
  values: readonly number[],
  rows: readonly R[],
  marks: (row: R, scale: Scale) => Content,
): Html {
  const [least, most] = extent(values);
  const margin = most - least > 1e-6 + 1e-9 * Math.abs(most) ? (most - least) / 30 : Math.max(1, Math.abs(most) / 10);
  const [low, high] = [least - margin, most + margin];
  const scale: Scale = (value) => (100 * (value - low)) / (high - low);
  const ticks = ticksOver(low, high);
  const grid = ticks.map(
    (tick) => html`<i class="${tick === 0 ? 'rule zero' : 'rule'}" style="${at(scale(tick))}"></i>`,
  );
  const labels = tickLabels(ticks).map((text, i) => html`<span style="${at(scale(ticks[i]))}">${text}</span>`);
  const lines = rows.map(
    (row) =>
      html`<span class="label">${row.label}</span>
        <div class="track">${grid}${marks(row, scale)}</div>
        <span class="number">${row.text}</span>`,
  );
  return html`<div class="rows">
    ${lines}
    <div class="ticks">${labels}</div>
    <div class="axis">${axisLabel}</div>
  </div>`;
}

export interface BarRow extends Row {
  /** In the order of the chart's parts. */
  readonly values: readonly number[];
}

/** Gains are stacked to the right of zero and losses to the left. `net` names a mark at their sum. */
export function barChart(axisLabel: string, parts: readonly Look[], rows: readonly BarRow[], net?: string): Html {
  const ends = rows.flatMap(({ values }) => [Math.min, Math.max].map((side) => sum(values.map((v) => side(0, v)))));
  const chart = rowChart(axisLabel, [0, ...ends], rows, ({ values }, scale) => {
    const reached = [0, 0];
    const bars = values.map((value, part) => {
      const { label, colour } = parts[part];
      const from = reached[Number(value > 0)];
      const style = `${between(scale(from), scale((reached[Number(value > 0)] += value)))};color:${colour}`;
      return value !== 0 && html`<i class="bar" title="${label}" style="${style}"></i>`;
    });
    return [bars, net && html`<i class="diamond" style="${at(scale(sum(values)))}"></i>`];
  });
  if (!net) return chart;
  const used = parts.filter((_, part) => rows.some(({ values }) => Math.abs(values[part]) > 0.005));
  const key = used.map(
    ({ label, colour }) => html`<span><i class="swatch" style="color:${colour}"></i>${label}</span>`,
  );
  return html`<div class="legend">
      ${key}<span><i class="diamond"></i>${net}</span>
    </div>
    ${chart}`;
}

export interface EstimateRow extends Row {
  readonly mean: number;
  readonly low: number | null;
  readonly high: number | null;
  /** The single results behind the mean. */
  readonly samples: readonly number[];
}

/** Means with their intervals, over a faint dot for each result. The axis takes in the values of `include` too. */
export function estimateChart(axisLabel: string, rows: readonly EstimateRow[], include: readonly number[] = []): Html {
  const values = rows.flatMap(({ mean, low, high, samples }) => [
    low ?? mean,
    high ?? mean,
    ...samples.slice(0, MOST_DOTS),
  ]);
  return rowChart(axisLabel, [...include, ...values], rows, ({ mean, low, high, samples }, scale) => [
    samples.slice(0, MOST_DOTS).map((value) => html`<i class="dot" style="${at(scale(value))}"></i>`),
    low !== null && high !== null && html`<i class="interval" style="${between(scale(low), scale(high))}"></i>`,
    html`<i class="diamond" style="${at(scale(mean))}"></i>`,
  ]);
}
