import uPlot from 'uplot';
import type { Look } from './data.js';
import { element } from './dom.js';
import { brief, tickLabels } from './format.js';

export const INK = '#1c2430';
const MUTED = '#556070';
export const FONT = getComputedStyle(document.body).fontFamily;

export function axis(label: string): uPlot.Axis {
  return {
    label,
    labelSize: 20,
    labelFont: `12px ${FONT}`,
    font: `12px ${FONT}`,
    stroke: MUTED,
    size: 28,
    space: 64,
    grid: { show: false },
    ticks: { stroke: '#c5cbd3', width: 1, size: 4 },
    border: { show: true, stroke: '#c5cbd3', width: 1 },
    values: (_, ticks) => tickLabels(ticks),
  };
}

export function verticalAxis(label: string): uPlot.Axis {
  return {
    ...axis(label),
    space: 36,
    size: (_, labels) => Math.max(44, 12 + 7 * Math.max(0, ...(labels ?? []).map((text) => text.length))),
    grid: { stroke: '#e9ecf0', width: 1 },
    ticks: { show: false },
    border: { show: false },
  };
}

/** A plot that follows the width of its host. */
export function createPlot(
  host: HTMLElement,
  options: Omit<uPlot.Options, 'width' | 'height'>,
  data: uPlot.AlignedData,
): uPlot {
  const size = (): { width: number; height: number } => ({
    width: host.clientWidth,
    height: host.clientWidth < 420 ? 250 : 290,
  });
  const plot = new uPlot({ ...size(), legend: { show: false }, padding: [10, 22, 0, 0], ...options }, data, host);
  new ResizeObserver(() => plot.width !== host.clientWidth && plot.setSize(size())).observe(host);
  return plot;
}

export function swatch({ colour, dashed, stacked }: Look): HTMLElement {
  const made = element('i', stacked ? 'swatch' : dashed ? 'swatch line dashed' : 'swatch line');
  made.style.color = colour;
  return made;
}

/** A click on an entry hides or shows its line. */
export function createLegend(lines: readonly Look[], onToggle: (line: number, shown: boolean) => void): HTMLElement {
  const entries = lines.map((look, line) => {
    const entry = element('button', '', swatch(look), look.label);
    entry.ariaPressed = 'true';
    entry.addEventListener('click', () => {
      entry.ariaPressed = String(entry.ariaPressed !== 'true');
      onToggle(line, entry.ariaPressed === 'true');
    });
    return entry;
  });
  return element('div', 'legend', ...entries);
}

/** Shows values in the top corner that is further from the pointer. Without a heading it shows nothing. */
export function showReading(plot: uPlot, heading?: string, values: readonly (readonly [Look, number])[] = []): void {
  plot.over.querySelector('.reading')?.remove();
  if (heading === undefined) return;
  const side = plot.cursor.left! > plot.over.clientWidth / 2 ? 'left' : 'right';
  const rows = values.map(([look, value]) =>
    element('p', '', swatch(look), look.label, element('b', '', brief(value))),
  );
  plot.over.append(element('div', `reading ${side}`, element('p', 'note', heading), ...rows));
}
