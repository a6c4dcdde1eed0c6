import type { Clock, Widget } from './data.js';
import { drawLineChart } from './line-chart.js';
import { drawReplay } from './replay.js';
import { drawTimeChart } from './time-chart.js';

const clock = JSON.parse(document.getElementById('clock')?.textContent ?? 'null') as Clock;

for (const host of document.querySelectorAll<HTMLElement>('.widget')) {
  const widget = JSON.parse(host.querySelector('script')!.textContent) as Widget;
  if (widget.type === 'time') drawTimeChart(host, widget, clock);
  else if (widget.type === 'line') drawLineChart(host, widget);
  else drawReplay(host, widget);
}
