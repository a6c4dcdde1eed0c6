// How real-time prices stray from the day-ahead ones, as a Markov chain that a store learns during the run. It follows
// Zheng, Jaworski and Xu, "Arbitraging Variable Efficiency Energy Storage using Analytical Stochastic Dynamic Programming".
import type { Day } from '../../../market/calendar.js';
import type { Prices } from '../../../market/messages.js';
import { mean, sum } from '../../../math/statistics.js';

/** A gap is counted as a share of the day's mean day-ahead price. These are the edges between its states. */
const EDGES = [-0.8, -0.45, -0.28, -0.15, -0.05, 0.05, 0.15, 0.3, 0.6, 1.2, 2.5, 6];
const STATES = EDGES.length + 1;
const CALM = EDGES.findIndex((edge) => edge > 0);

/** Each part of the day has moves of its own, which lean on those of the whole day as if on this many more. */
const PART_HOURS = 4;
const PARTS = 24 / PART_HOURS;
const LEANING = 20;

/** Counts are halved once they cover this many days, so that old seasons fade. */
const MEMORY_DAYS = 360;

/** Where gaps that matter are rarer than this, prices are taken as certain. */
const RARE = 0.01;

export interface GapRecord {
  readonly days: number;
  /** By part of the day, state and next state: how often that move was seen. */
  readonly moves: readonly number[];
  /** By state: the sum of its gaps, and their number. */
  readonly totals: readonly number[];
  readonly counts: readonly number[];
}

/** The states that have been seen, in rising order. */
export interface GapChain {
  readonly gaps: readonly number[];
  /** The chance of each state at a time of day, by the state before it. */
  chances(clock: number): readonly (readonly number[])[];
}

const partOf = (clock: number): number => Math.floor(clock / PART_HOURS) % PARTS;

export function levelOf(dayAhead: Prices): number {
  return Math.max(1, mean(dayAhead.map((price) => Math.abs(price ?? 0))));
}

export function withDay(
  record: GapRecord | undefined,
  { clock }: Day,
  dayAhead: Prices,
  realTime: Prices,
): GapRecord | undefined {
  const level = levelOf(dayAhead);
  const gaps = realTime.map((price, i) =>
    price === null || dayAhead[i] === null ? undefined : (price - dayAhead[i]) / level,
  );
  const states = gaps.map((gap) => (gap === undefined ? undefined : EDGES.filter((edge) => edge <= gap).length));
  if (!record && states.every((state) => (state ?? CALM) === CALM)) return undefined;
  const kept = record && record.days >= MEMORY_DAYS ? 0.5 : 1;
  const copy = (values: readonly number[] | undefined, length: number): number[] =>
    values?.map((value) => kept * value) ?? new Array<number>(length).fill(0);
  const [moves, totals, counts] = [
    copy(record?.moves, PARTS * STATES ** 2),
    copy(record?.totals, STATES),
    copy(record?.counts, STATES),
  ];
  states.forEach((state, i) => {
    if (state === undefined) return;
    totals[state] += gaps[i]!;
    counts[state]++;
    if (states[i - 1] !== undefined) moves[(partOf(clock[i]) * STATES + states[i - 1]!) * STATES + state]++;
  });
  return { days: kept * (record?.days ?? 0) + 1, moves, totals, counts };
}

/** A gap matters if buying at one and selling at its opposite would cover the `loss`, a share, of a round trip. */
export function chainOf(record: GapRecord | undefined, loss: number): GapChain | undefined {
  if (!record) return undefined;
  const { moves, totals, counts } = record;
  const wide = counts.filter((count, state) => state !== CALM && 2 * Math.abs(totals[state]) > loss * count);
  if (sum(wide) <= RARE * sum(counts)) return undefined;
  const seen = [...counts.keys()].filter((state) => counts[state] > 0);
  const row = (part: number, from: number): number[] => seen.map((to) => moves[(part * STATES + from) * STATES + to]);
  const leaning = (own: readonly number[], other: readonly number[], weight: number): number[] => {
    const [all, others] = [sum(own) + weight, sum(other)];
    return own.map((count, i) => (count + (weight * other[i]) / others) / all);
  };
  const parts = Array.from({ length: PARTS }, (_, part) => part);
  const usual = seen.map((state) => counts[state]);
  const wholeDay = seen.map((from) => {
    const rows = parts.map((part) => row(part, from));
    return leaning(
      seen.map((_, i) => sum(rows.map((one) => one[i]))),
      usual,
      1,
    );
  });
  const byPart = parts.map((part) => seen.map((from, i) => leaning(row(part, from), wholeDay[i], LEANING)));
  return { gaps: seen.map((state) => totals[state] / counts[state]), chances: (clock) => byPart[partOf(clock)] };
}
