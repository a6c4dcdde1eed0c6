import type { Table } from '../market/model.js';
import { extent } from '../math/statistics.js';
import type { Widget } from './browser/data.js';
import { brief, counted, decimal, decimalsFor } from './browser/format.js';
import { bytesOf, html, Html, json, type Content } from './html.js';

const TABLE_BYTES = 400_000;

export interface Caption {
  readonly title: string;
  readonly note?: string;
  /** Shares its row with a neighbour, where the screen is wide enough. */
  readonly half?: boolean;
}

export function figure({ title, note, half }: Caption, body: Content): Html {
  return html`<figure class="${half ? 'half' : 'full'}">
    <figcaption>
      <h3>${title}</h3>
      ${note && html`<p class="note">${note}</p>`}
    </figcaption>
    ${body}
  </figure>`;
}

/** A part that the page's script draws. */
export function widget(data: Widget): Html {
  return html`<div class="widget">${dataScript(data)}</div>`;
}

export function dataScript(value: unknown, id?: 'clock'): Html {
  return new Html(`<script type="application/json"${id ? ` id="${id}"` : ''}>${json(value).text}</script>`);
}

export function remark(text: string): Html {
  return html`<p class="remark">${text}</p>`;
}

/** The numbers of a column share their decimals, unless they are too unlike in size for that. */
function columnFormat(values: readonly number[]): (value: number) => string {
  const [least, most] = extent(values.map(Math.abs).filter((size) => size > 1e-9));
  if (values.every(Number.isInteger)) return (value) => decimal(value);
  return least === Infinity || most > 1000 * least ? brief : (value) => decimal(value, decimalsFor(least));
}

const NUMERAL = /^[−+-]?\d[\d,.]*%?( to .*)?$/;

/** A path such as agents.coal.capacity may wrap at its dots. */
const breakable = (text: string): Content => text.split(/(?<=\.)/).map((part) => html`${part}<wbr />`);

/** Rows past `bytes` are left out, and counted. */
export function table({ columns, rows }: Omit<Table, 'title'>, bytes = TABLE_BYTES): Html {
  const cellsOf = (c: number): (string | number)[] => rows.flatMap((row) => (row[c] === '' ? [] : (row[c] ?? [])));
  const formats = columns.map((_, c) => columnFormat(cellsOf(c).filter((cell) => typeof cell === 'number')));
  const classes = columns.map(
    (_, c) =>
      c > 0 && cellsOf(c).every((cell) => typeof cell === 'number' || NUMERAL.test(cell)) && html` class="number"`,
  );
  const lines: Html[] = [];
  for (const row of rows) {
    const cells = columns.map((_, c) => {
      const cell = row[c] ?? '';
      return html`<td${classes[c]}>${typeof cell === 'number' ? formats[c](cell) : cell}</td>`;
    });
    const line = html`<tr>
      ${cells}
    </tr>`;
    if ((bytes -= bytesOf(line)) < 0) break;
    lines.push(line);
  }
  const left = rows.length - lines.length;
  return html`<div class="scroll" tabindex="0">
      <table>
        <thead>
          <tr>
            ${columns.map((column, c) => html`<th${classes[c]}>${breakable(column)}</th>`)}
          </tr>
        </thead>
        <tbody>
          ${lines}
        </tbody>
      </table>
    </div>
    ${left > 0 && html`<p class="note">Left out to keep the page small: ${counted(left, 'row')}.</p>`}`;
}

export function folded(summary: string, body: Content): Html {
  return html`<details>
    <summary>${summary}</summary>
    ${body}
  </details>`;
}
