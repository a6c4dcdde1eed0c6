import type { Solution } from '../experiment/solve.js';
import type { Figure } from '../market/model.js';
import { extent } from '../math/statistics.js';
import { figure, remark, table, widget } from './blocks.js';
import { lineLook } from './colours.js';
import { capitalised, type Html } from './html.js';
import type { Page } from './page.js';

const MOST_LINES = 18;
const DISTINCT_COLOURS = 9;
/** Of one figure. */
const MOST_POINTS = 12_000;

function farApart(values: readonly number[]): boolean {
  const [least, most] = extent(values);
  return least > 0 && most > 30 * least;
}

/** `labels` are those of the whole page, so that a line keeps its colour from figure to figure. */
function lineFigure(one: Figure, labels: readonly string[], half: boolean): Html {
  const { title, xLabel, yLabel, lines } = one;
  const keepsColours = lines.every(({ label }) => labels.indexOf(label) < DISTINCT_COLOURS);
  const drawn = lines.slice(0, MOST_LINES).map(({ label, points }, line, all) => {
    const stride = Math.ceil((points.length * all.length) / MOST_POINTS);
    const kept = points.filter(
      (point, i) => point.every(Number.isFinite) && (i % stride === 0 || i === points.length - 1),
    );
    return { label, ...lineLook(keepsColours ? labels.indexOf(label) : line), points: kept };
  });
  const cut = lines.length > MOST_LINES && `The first ${MOST_LINES} of ${lines.length} lines.`;
  const note = [one.note, cut].filter(Boolean).join(' ') || undefined;
  const [x, y] = [0, 1].map((axis) => farApart(drawn.flatMap(({ points }) => points.map((point) => point[axis]))));
  const logarithmic = one.logarithmic ? { x, y } : undefined;
  return figure({ title, note, half }, widget({ type: 'line', xLabel, yLabel, logarithmic, lines: drawn }));
}

export async function solutionPage({ model, input, result }: Solution): Promise<Page> {
  const figures = await model.figures(input, result);
  const labels = [...new Set(figures.flatMap(({ lines }) => lines.map(({ label }) => label)))];
  const tables = model
    .tables(input, result)
    .map((one) => figure({ title: one.title, half: one.columns.length <= 4 }, table(one)));
  return {
    kind: 'Model',
    title: capitalised(model.name.replaceAll('-', ' ')),
    facts: ['Money is in the currency of the input'],
    sections: [
      { title: 'Figures', body: figures.map((one) => lineFigure(one, labels, figures.length > 1)) },
      { title: 'Tables', body: tables },
      { title: 'Not reproduced from the paper', body: (model.notReproduced ?? []).map(remark) },
    ].filter(({ body }) => body.length > 0),
    footnote: 'result.json holds the result in full.',
  };
}
