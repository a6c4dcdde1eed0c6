import uPlot from 'uplot';
import type { LineChart, Look, Point, Trace } from './data.js';
import { brief } from './format.js';
import { axis, createLegend, createPlot, FONT, INK, showReading, verticalAxis } from './plot.js';

/** What a chart of lines shows at one time. */
export interface Scene {
  readonly lines: readonly Trace[];
  readonly x: Point;
  readonly y: Point;
}

export function extentOf(values: readonly number[]): Point {
  if (values.length === 0) return [0, 1];
  return [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
}

/** Values that differ only by rounding get the room that a constant would. */
function widened([low, high]: Point, share: number): Point {
  const size = Math.max(Math.abs(low), Math.abs(high));
  const margin = high - low > 1e-9 * size + 1e-12 ? share * (high - low) : size > 1e-9 ? size / 10 : 1;
  return [low - margin, high + margin];
}

function sceneOf(lines: readonly Trace[]): Scene {
  const xs = lines.flatMap(({ points }) => points.map(([x]) => x));
  const ys = lines.flatMap(({ points, spans = [] }) => [...points.map(([, y]) => y), ...spans.flatMap((s) => s ?? [])]);
  const dotted = lines.some(({ dots }) => dots);
  return { lines, x: widened(extentOf(xs), dotted ? 0.03 : 0), y: widened(extentOf(ys), 0.06) };
}

/** uPlot's own series must share their x values, in rising order. These lines need not, so they are drawn here. */
function drawTraces(plot: uPlot, lines: readonly Trace[]): void {
  const { ctx, bbox } = plot;
  const at = (x: number, y: number): [number, number] => [plot.valToPos(x, 'x', true), plot.valToPos(y, 'y', true)];
  const pixel = uPlot.pxRatio;
  ctx.save();
  ctx.beginPath();
  ctx.rect(bbox.left - pixel, bbox.top, bbox.width + 2 * pixel, bbox.height);
  ctx.clip();
  for (const { points, colour, dashed, dots, spans, shape } of lines.toReversed()) {
    Object.assign(ctx, { strokeStyle: colour, fillStyle: colour, lineWidth: 2 * pixel, lineJoin: 'round' });
    ctx.setLineDash(dashed ? [5 * pixel, 3 * pixel] : []);
    ctx.beginPath();
    for (const [x, y] of points) ctx.lineTo(...at(x, y));
    if (shape === 'area') ctx.fill();
    else if (shape !== 'points') ctx.stroke();
    ctx.setLineDash([]);
    ctx.lineWidth = pixel;
    points.forEach(([x, y], i) => {
      ctx.beginPath();
      for (const end of spans?.[i] ?? []) ctx.lineTo(...at(x, end));
      ctx.stroke();
      ctx.beginPath();
      if (dots || points.length === 1) ctx.arc(...at(x, y), (points.length === 1 ? 5 : 3.5) * pixel, 0, 2 * Math.PI);
      ctx.fill();
    });
  }
  ctx.restore();
}

/** A name that would cover an earlier one is left to the pointer's reading. */
function drawNames(plot: uPlot, lines: readonly Trace[]): void {
  const { ctx, bbox } = plot;
  const size = 12 * uPlot.pxRatio;
  const taken: { left: number; right: number; top: number }[] = [];
  ctx.save();
  Object.assign(ctx, { font: `${size}px ${FONT}`, fillStyle: INK, textAlign: 'left', textBaseline: 'top' });
  for (const { points, names = [] } of lines) {
    names.forEach((name, i) => {
      const [x, y] = [plot.valToPos(points[i][0], 'x', true), plot.valToPos(points[i][1], 'y', true)];
      const { width } = ctx.measureText(name);
      const left = Math.max(bbox.left, Math.min(x - width / 2, bbox.left + bbox.width - width));
      const isFree = (top: number): boolean =>
        top >= 0 &&
        taken.every((box) => left > box.right || left + width + size / 2 < box.left || Math.abs(top - box.top) > size);
      const top = [y - 1.6 * size, y + 0.7 * size].find(isFree);
      if (top === undefined) return;
      taken.push({ left, right: left + width + size / 2, top });
      ctx.fillText(name, left, top);
    });
  }
  ctx.restore();
}

/** On a logarithmic axis, points are held as their logarithms. */
type Logarithmic = NonNullable<LineChart['logarithmic']>;

const LINEAR: Logarithmic = { x: false, y: false };
const DECADES: uPlot.Axis = { incrs: [1, 2, 5, 10], values: (_, ticks) => ticks.map((tick) => brief(10 ** tick)) };

function readNearest(plot: uPlot, lines: readonly Trace[], logarithmic: Logarithmic): void {
  const { left = -1, top = -1 } = plot.cursor;
  let nearest: { line: Look; x: number; y: number } | undefined;
  let least = left < 0 ? 0 : 40;
  for (const line of lines) {
    for (const [i, [x, y]] of line.points.entries()) {
      const distance = Math.hypot(plot.valToPos(x, 'x') - left, plot.valToPos(y, 'y') - top);
      if (distance >= least) continue;
      [nearest, least] = [{ line: { ...line, label: line.names?.[i] ?? line.label }, x, y }, distance];
    }
  }
  if (!nearest) return showReading(plot);
  const [x, y] = (['x', 'y'] as const).map((key) => (logarithmic[key] ? 10 ** nearest[key] : nearest[key]));
  showReading(plot, `${String(plot.axes[0].label)}: ${brief(x)}`, [[nearest.line, y]]);
}

/** Gives the function that puts another scene on the same axes. */
export function createLinePlot(
  host: HTMLElement,
  xLabel: string,
  yLabel: string,
  first: Scene,
  logarithmic = LINEAR,
): (next: Scene) => void {
  let scene = first;
  const plot = createPlot(
    host,
    {
      series: [{}, { paths: () => null, points: { show: false } }],
      scales: { x: { time: false, range: () => [...scene.x] }, y: { range: () => [...scene.y] } },
      axes: [
        { ...axis(xLabel), ...(logarithmic.x && DECADES) },
        { ...verticalAxis(yLabel), ...(logarithmic.y && DECADES) },
      ],
      cursor: { points: { show: false }, drag: { x: false } },
      hooks: {
        draw: [(self) => drawTraces(self, scene.lines), (self) => drawNames(self, scene.lines)],
        setCursor: [(self) => readNearest(self, scene.lines, logarithmic)],
      },
    },
    [[...scene.x], [...scene.y]],
  );
  return (next) => {
    scene = next;
    plot.setData([[...scene.x], [...scene.y]]);
  };
}

export function drawLineChart(host: HTMLElement, chart: LineChart): void {
  const { xLabel, yLabel, logarithmic = LINEAR } = chart;
  const placed = ([x, y]: Point): Point => [logarithmic.x ? Math.log10(x) : x, logarithmic.y ? Math.log10(y) : y];
  const lines = chart.lines.map((line) => ({ ...line, points: line.points.map(placed) }));
  const shown = lines.map(() => true);
  const legend = createLegend(lines, (line, on) => {
    shown[line] = on;
    show(sceneOf(lines.filter((_, i) => shown[i])));
  });
  host.append(legend);
  const show = createLinePlot(host, xLabel, yLabel, sceneOf(lines), logarithmic);
}
