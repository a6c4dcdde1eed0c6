import type { Solution } from '../experiment/solve.js';
import type { Figure } from '../market/model.js';
import { figure, table, widget } from './blocks.js';
import { lineLook } from './colours.js';
import { capitalised, type Html } from './html.js';
import type { Page } from './page.js';

const MOST_LINES = 18;
/** Of one figure. */
const MOST_POINTS = 12_000;

function lineFigure({ title, xLabel, yLabel, lines }: Figure, half: boolean): Html {
  const drawn = lines.slice(0, MOST_LINES).map(({ label, points }, line, all) => {
    const stride = Math.ceil((points.length * all.length) / MOST_POINTS);
    const kept = points.filter(
      (point, i) => point.every(Number.isFinite) && (i % stride === 0 || i === points.length - 1),
    );
    return { label, ...lineLook(line), points: kept };
  });
  const note = lines.length > MOST_LINES ? `The first ${MOST_LINES} of ${lines.length} lines.` : undefined;
  return figure({ title, note, half }, widget({ type: 'line', xLabel, yLabel, lines: drawn }));
}

export async function solutionPage({ model, input, result }: Solution): Promise<Page> {
  const figures = await model.figures(input, result);
  const tables = model
    .tables(input, result)
    .map((one) => figure({ title: one.title, half: one.columns.length <= 4 }, table(one)));
  return {
    kind: 'Model',
    title: capitalised(model.name.replaceAll('-', ' ')),
    facts: ['Money is in the currency of the input'],
    sections: [
      { title: 'Figures', body: figures.map((one) => lineFigure(one, figures.length > 1)) },
      { title: 'Tables', body: tables },
    ].filter(({ body }) => body.length > 0),
    footnote: 'result.json holds the result in full.',
  };
}
