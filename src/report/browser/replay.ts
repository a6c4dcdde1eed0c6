import type { Auction, Replay, ReplayedInterval, Trace } from './data.js';
import { button, element, table } from './dom.js';
import { brief, counted, decimal, timeText } from './format.js';
import { createLinePlot, extentOf, type Scene } from './line-chart.js';
import { createLegend, INK } from './plot.js';

const SUPPLY = { label: 'Supply', colour: '#0072b2' };
const DEMAND = { label: 'Demand', colour: '#d55e00' };
const CLEARED = { label: 'Cleared', colour: INK, dashed: true };
const LOOKS = [SUPPLY, DEMAND, CLEARED];

/** Bids at the price cap would flatten everything else, so unless `whole` the view keeps near the crossing. */
function sceneOf({ supply, demand, price, volume }: Auction, whole: boolean): Scene {
  const points = [...supply, ...demand];
  const centre = price ?? supply[0]?.[1] ?? 0;
  const reach = whole ? Infinity : Math.max(150, 2 * Math.abs(centre));
  const near = points.map(([, y]) => y).filter((y) => Math.abs(y - centre) <= reach);
  const [low, high] = extentOf([0, centre, ...near]);
  const margin = (high - low) / 10 || 10;
  const y = [low < 0 ? low - margin : -margin / 4, high + margin] as const;
  const most = Math.max(volume, extentOf(points.map(([x]) => x))[1]) || 1;
  // Past its last order, a curve goes straight up or down.
  const lines: Trace[] = [
    { ...SUPPLY, points: supply.length > 0 ? [...supply, [supply.at(-1)![0], Math.max(y[1], supply.at(-1)![1])]] : [] },
    { ...DEMAND, points: demand.length > 0 ? [...demand, [demand.at(-1)![0], Math.min(y[0], demand.at(-1)![1])]] : [] },
  ];
  if (price !== null) {
    const crossing = [volume, price] as const;
    lines.unshift({ ...CLEARED, points: [[0, price], crossing] }, { ...CLEARED, points: [crossing] });
  }
  return { lines, x: [0, 1.04 * most], y };
}

function orderTable({ orders, moreOrders }: Auction, currency: string): Node[] {
  const rows = orders.map(([agent, from, to, power, setter]) => [
    element('span', '', agent, ...(setter ? [' ', element('mark', '', 'sets the price')] : [])),
    from === to ? brief(from) : `${brief(from)} to ${brief(to)}`,
    decimal(power, 1),
  ]);
  const rest = moreOrders > 0 ? ` Not listed: ${counted(moreOrders, 'order')} further from the price.` : '';
  return [
    table(['Agent', `Order (${currency}/MWh)`, 'Position (MW)'], ['', 'number', 'number'], rows),
    element('p', 'note', `A positive position sells.${rest}`),
  ];
}

function messageTable({ messages, moreMessages, time }: ReplayedInterval): Node[] {
  if (messages.length === 0) return [element('p', 'note', 'Agents sent only their orders in this interval.')];
  const rest = `Not listed: ${counted(moreMessages, 'message')}. See powerpit explain RUN --at ${time}`;
  return [
    table(['Stage', 'Sender', 'Message', 'Content'], ['', '', '', 'prose'], messages),
    ...(moreMessages > 0 ? [element('p', 'note', rest)] : []),
  ];
}

export function drawReplay(host: HTMLElement, { intervals, first, currency }: Replay): void {
  let at = first;
  let chosen = 'Day-ahead energy';
  const hidden = new Set<string>();

  const picker = element(
    'select',
    '',
    ...intervals.map(({ time }) => new Option(`${timeText(time)} (${time.slice(19)})`)),
  );
  const slider = Object.assign(element('input'), { type: 'range', min: 0, max: intervals.length - 1 });
  picker.ariaLabel = slider.ariaLabel = 'Interval';
  picker.addEventListener('change', () => show(picker.selectedIndex));
  slider.addEventListener('input', () => show(slider.valueAsNumber));
  const [earlier, later] = [button('Earlier', () => show(at - 1)), button('Later', () => show(at + 1))];
  const whole = Object.assign(element('input'), { type: 'checkbox' });
  whole.addEventListener('change', () => show(at));
  const legend = createLegend(LOOKS, (line, on) => {
    hidden[on ? 'delete' : 'add'](LOOKS[line].label);
    show(at);
  });
  legend.append(element('label', '', whole, 'All prices'));

  const [tabs, verdict] = [element('div', 'tabs'), element('p', 'verdict')];
  const [curves, orders, messages] = [element('div', '', legend), element('div', 'orders'), element('div', 'messages')];
  verdict.ariaLive = 'polite';
  host.append(
    element('div', 'controls', earlier, picker, later, slider),
    tabs,
    verdict,
    element('div', 'pair', curves, orders),
    element('h3', '', 'Messages of this interval'),
    messages,
  );
  const draw = createLinePlot(curves, 'Power (MW)', `Price (${currency}/MWh)`, { lines: [], x: [0, 1], y: [0, 1] });

  function tab(name: string, pressed: boolean, place: number): HTMLElement {
    const made = button(name, () => {
      chosen = name;
      show(at);
      (tabs.children[place] as HTMLElement).focus();
    });
    made.ariaPressed = String(pressed);
    return made;
  }

  function show(index: number): void {
    at = picker.selectedIndex = slider.valueAsNumber = index;
    earlier.disabled = at === 0;
    later.disabled = at === intervals.length - 1;
    const { auctions } = intervals[at];
    const auction = auctions.find(({ name }) => name === chosen) ?? auctions[0];
    tabs.replaceChildren(...auctions.map((one, place) => tab(one.name, one === auction, place)));
    verdict.textContent = auction.verdict;
    const scene = sceneOf(auction, whole.checked);
    draw({ ...scene, lines: scene.lines.filter(({ label }) => !hidden.has(label)) });
    orders.replaceChildren(...orderTable(auction, currency));
    messages.replaceChildren(...messageTable(intervals[at]));
  }
  show(at);
}
