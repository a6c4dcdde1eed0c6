import uPlot from 'uplot';
import type { Clock, TimeChart } from './data.js';
import { button, element } from './dom.js';
import { axis, createLegend, createPlot, showReading, verticalAxis } from './plot.js';

/** With more steps than this in view, a chart turns to the coarser resolution. */
const MOST_STEPS = 1100;
const [HOUR, DAY] = [3600, 86_400];

/** By the least time between ticks: the usual label, and those at a new year, month and day. */
const TIME_LABELS = [
  [365 * DAY, '{YYYY}', null, null, null, null, null, null, 1],
  [28 * DAY, '{MMM}', '\n{YYYY}', null, null, null, null, null, 1],
  [DAY, '{D} {MMM}', '\n{YYYY}', null, null, null, null, null, 1],
  [1, '{HH}:{mm}', '\n{D} {MMM}', null, '\n{D} {MMM}', null, null, null, 1],
];

type Span = readonly [from: number, to: number];

/** Every time chart of a page shows the same span. */
const followers: ((span?: Span) => void)[] = [];
const zoom = (span?: Span): void => followers.forEach((follow) => follow(span));

function resolutionFor({ resolutions }: Clock, [from, to]: Span): number {
  const inView = resolutions[0].edges.filter((edge) => edge >= from && edge <= to).length;
  return inView > MOST_STEPS ? resolutions.length - 1 : 0;
}

/** The top of each area and the height of each line. The last value is repeated, so that its step has an end. */
function heights({ lines }: TimeChart, resolution: number, shown: readonly boolean[]): (number | null)[][] {
  const top = lines[0].values[resolution].map(() => 0);
  return lines.map(({ values, stacked }, line) => {
    const own = values[resolution].map((value, i) => (stacked ? (top[i] += shown[line] ? (value ?? 0) : 0) : value));
    return [...own, own.at(-1)!];
  });
}

function stepText({ timeZone, resolutions }: Clock, resolution: number, step: number): string {
  const { edges, wholeDays } = resolutions[resolution];
  const clock = wholeDays ? {} : ({ hour: '2-digit', minute: '2-digit', timeZoneName: 'shortOffset' } as const);
  const date = { weekday: 'short', day: 'numeric', month: 'short', year: 'numeric' } as const;
  return new Date(edges[step] * 1000).toLocaleString('en-GB', { timeZone, ...date, ...clock });
}

export function drawTimeChart(host: HTMLElement, chart: TimeChart, clock: Clock): void {
  const { lines } = chart;
  const { edges } = clock.resolutions[0];
  const whole: Span = [edges[0], edges.at(-1)!];
  const shown = lines.map(() => true);
  // Each area reaches down to zero, so the highest is drawn first. Lines go over them, the first on top.
  const places = lines.map((_, line) => line).reverse();
  const order = [...places.filter((i) => lines[i].stacked), ...places.filter((i) => !lines[i].stacked)];
  let span = whole;
  let resolution = resolutionFor(clock, span);

  const data = (): uPlot.AlignedData => {
    const all = heights(chart, resolution, shown);
    return [[...clock.resolutions[resolution].edges], ...order.map((line) => all[line])];
  };
  const status = element('span');
  const reset = button('Show the whole run', () => zoom());
  const legend = createLegend(lines, (line, on) => {
    shown[line] = on;
    plot.setSeries(order.indexOf(line) + 1, { show: on });
    plot.setData(data());
  });

  function read(self: uPlot): void {
    if (self.cursor.idx == null) return showReading(self);
    const step = Math.min(self.cursor.idxs![1]!, self.data[0].length - 2);
    const values = lines.flatMap((look, line) => {
      const value = look.values[resolution][step];
      return value !== null && shown[line] ? [[look, value] as const] : [];
    });
    showReading(self, stepText(clock, resolution, step), values);
  }

  function describe(): void {
    status.textContent = clock.resolutions[resolution].label;
    reset.hidden = span === whole;
  }

  const series = order.map((line): uPlot.Series => {
    const { colour, dashed, stacked } = lines[line];
    const look = stacked ? { fill: colour, width: 0 } : { width: 1.5, dash: dashed ? [5, 3] : undefined };
    return { ...look, stroke: colour, paths: uPlot.paths.stepped!({ align: 1 }), points: { show: false } };
  });
  const range: uPlot.Range.Function = (_, low, high) =>
    uPlot.rangeNum(Math.min(0, low ?? 0), Math.max(0, high ?? 0) || (low ? 0 : 1), 0.05, true);

  host.append(legend);
  const plot = createPlot(
    host,
    {
      tzDate: (seconds) => uPlot.tzDate(new Date(seconds * 1000), clock.timeZone),
      series: [{}, ...series],
      scales: { x: { range: () => [...span] }, y: { range } },
      axes: [{ ...axis(`Time (${clock.timeZone})`), size: 42, values: TIME_LABELS }, verticalAxis(chart.yLabel)],
      cursor: {
        y: false,
        points: { show: false },
        drag: { setScale: false },
        dataIdx: (self, _, nearest, time) => (self.data[0][nearest] > time ? Math.max(0, nearest - 1) : nearest),
      },
      hooks: {
        setCursor: [read],
        setSelect: [
          (self) => {
            const { left, width } = self.select;
            const from = self.posToVal(left, 'x');
            self.setSelect({ left: 0, top: 0, width: 0, height: 0 }, false);
            if (width > 4) zoom([from, Math.max(from + HOUR, self.posToVal(left + width, 'x'))]);
          },
        ],
      },
    },
    data(),
  );
  plot.over.addEventListener('dblclick', () => zoom());
  host.append(element('div', 'status', status, reset));
  describe();
  followers.push((to = whole) => {
    span = to;
    resolution = resolutionFor(clock, span);
    plot.setData(data());
    describe();
  });
}
