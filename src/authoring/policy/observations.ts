import type { Prices } from '../../market/messages.js';
import type { Today, View } from '../../market/strategy.js';
import { clamp } from '../../math/statistics.js';
import { byPeriod, ofMember, periodOf, type Layout, type Member } from './layout.js';
import { roleOf } from './roles.js';

/** No entry goes beyond this, either way. A price spike would otherwise swamp the rest. */
export const OBSERVATION_LIMIT = 10;

/** With interval steps, the hours ahead whose day-ahead prices are observed. */
const HOURS_AHEAD = [1, 2, 4, 8];

/** A day's views with day steps, and just the present one with interval steps. */
type Views = readonly View<unknown>[];

interface Entry {
  readonly name: string;
  /** A value, or one for each period. */
  read(views: Views): number | number[];
  readonly periodic?: boolean;
}

/** Means by period. One with no value, such as the hour that a clock change skips, repeats the one before it. */
function periodMeans(layout: Layout, clock: readonly number[], values: Prices, scale: number): number[] {
  const totals = new Array<number>(layout.periods).fill(0);
  const counts = totals.slice();
  values.forEach((value, i) => {
    if (value === null) return;
    const period = periodOf(layout, clock[i]);
    totals[period] += value;
    counts[period]++;
  });
  let last = 0;
  return totals.map((total, period) => (counts[period] > 0 ? (last = total / counts[period] / scale) : last));
}

function varying(layout: Layout, name: string, scale: number, of: (view: View<unknown>) => number): Entry {
  if (layout.step === 'interval') return { name, read: ([view]) => of(view) / scale };
  return { name, periodic: true, read: (views) => periodMeans(layout, views[0].today.day.clock, views.map(of), scale) };
}

function cycle(name: string, turns: (view: View<unknown>) => number): Entry[] {
  return (['sin', 'cos'] as const).map((wave) => ({
    name: `${name}.${wave}`,
    read: ([view]) => Math[wave](2 * Math.PI * turns(view)),
  }));
}

function commonEntries(layout: Layout): Entry[] {
  return [
    ...(layout.step === 'interval' ? cycle('clock', ({ today, interval }) => today.day.clock[interval] / 24) : []),
    ...cycle('season', ({ today }) => today.day.start / 86_400_000 / 365.2425),
    { name: 'weekend', read: ([{ today }]) => Number(today.day.weekday > 5) },
    { name: 'firstDay', read: ([{ today }]) => Number(today.history.length === 0) },
    varying(layout, 'demand', layout.demand, (view) => view.expectedDemand),
  ];
}

function yesterdaysPrices(layout: Layout, scale: number): Entry[] {
  return (['dayAhead', 'realTime'] as const).map((stage) => ({
    name: `yesterday.${stage}Price`,
    periodic: true,
    read([{ today }]) {
      const past = today.history.at(-1);
      return periodMeans(layout, past?.clock ?? [], past?.[stage] ?? [], scale);
    },
  }));
}

function todaysPrices(scale: number): Entry[] {
  const ahead = ({ day, dayAheadPrices }: Today, interval: number, hours: number): number | null | undefined =>
    dayAheadPrices?.[Math.min(day.count - 1, interval + Math.round(hours / day.hours))];
  const price = (name: string, of: (today: Today, interval: number) => number | null | undefined): Entry => ({
    name,
    read: ([{ today, interval }]) => (of(today, interval) ?? 0) / scale,
  });
  return [
    price('lastRealTimePrice', ({ realTimePrices, history }, interval) =>
      interval > 0 ? realTimePrices?.[interval - 1] : history.at(-1)?.realTime.at(-1),
    ),
    price('dayAheadPrice', (today, interval) => ahead(today, interval, 0)),
    ...HOURS_AHEAD.map((hours) => price(`dayAheadPrice+${hours}h`, (today, i) => ahead(today, i, hours))),
  ];
}

/** The first agent brings what is common to all, and the first at each node that node's prices. */
function entriesOf(layout: Layout, member: Member): { common: Entry[]; own: Entry[] } {
  const scales = { price: Math.max(...layout.prices.map(Math.abs)), power: member.size, share: 1 };
  const daily = layout.step === 'day';
  const facts = Object.entries(roleOf(member.kind).facts).map(([name, { unit, once, of }]): Entry =>
    once ? { name, read: ([view]) => of(view) / scales[unit] } : varying(layout, name, scales[unit], of),
  );
  const position = daily ? [] : [varying(layout, 'position', member.size, (view) => view.position)];
  const prices = daily ? yesterdaysPrices(layout, scales.price) : todaysPrices(scales.price);
  const bringsPrices = layout.agents.find(({ node }) => node === member.node) === member;
  return {
    common: layout.agents[0] === member ? commonEntries(layout) : [],
    own: [...(bringsPrices ? prices : []), ...position, ...facts],
  };
}

export function observationNames(layout: Layout): string[] {
  const names = (entries: readonly Entry[]): string[] =>
    entries.flatMap(({ name, periodic }) => (periodic ? byPeriod(layout, name) : name));
  return layout.agents.flatMap((member) => {
    const { common, own } = entriesOf(layout, member);
    return [...names(common), ...ofMember(layout, member, names(own))];
  });
}

/** Gives one agent's part of an observation. It reads only the agent's views, so it holds nothing unrevealed. */
export function observerOf(layout: Layout, member: Member): (views: Views) => number[] {
  const { common, own } = entriesOf(layout, member);
  const entries = [...common, ...own];
  // Six decimals are about all that a learner's 32 bits hold, and are quicker to send than 17.
  const rounded = (value: number): number =>
    Math.round(1e6 * clamp(value, -OBSERVATION_LIMIT, OBSERVATION_LIMIT)) / 1e6;
  return (views) => {
    const values: number[] = [];
    for (const entry of entries) {
      const read = entry.read(views);
      if (typeof read === 'number') values.push(rounded(read));
      else for (const value of read) values.push(rounded(value));
    }
    return values;
  };
}
