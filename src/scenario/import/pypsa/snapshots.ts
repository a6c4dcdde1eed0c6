// Snapshots are laid end to end, each for as many hours as its weighting. A run's costs then add up as PyPSA's do.
import { parseInstants } from '../../../data/index.js';
import { InputError } from '../../../errors.js';
import { LIMITS } from '../../limits.js';
import { seriesText } from '../imported.js';
import type { Component, PypsaFolder, Rows, Values } from './folder.js';

const MINUTE = 60_000;
const DAY_MINUTES = 1440;
const STEPS = [60, 30, 15, 5];
const UNDATED = Date.UTC(2026, 0, 1);
const FILE = 'series.csv';

/** Undefined where they are no times that a scenario can have. */
function timesOf(rows: readonly Component[], texts: readonly string[]): number[] | undefined {
  if (!/\d[-/.]\w+[-/.]\d/.test(texts[0] ?? '')) return undefined;
  const [file, lines] = [
    rows[0].place.replace(/ line \d+$/, ''),
    rows.map(({ place }) => Number(/\d+$/.exec(place)![0])),
  ];
  const times = parseInstants(texts, { timeZone: 'UTC', file, column: 'snapshot', lines });
  return times[0] >= 0 && times[0] < Date.UTC(2200, 0) ? times : undefined;
}

/** The minutes at which the snapshots end, counted from the first one's start. */
function endsOf(hours: readonly number[], warn: (message: string) => void): number[] {
  let total = 0;
  const exact = hours.map((one) => (total += one * 60));
  if (hours.every((one) => Math.abs(one * 12 - Math.round(one * 12)) < 1e-3)) {
    total = 0;
    return hours.map((one) => (total += 5 * Math.round(one * 12)));
  }
  const step = hours.every((one) => one >= 1) ? 60 : 5;
  warn(`The snapshots' weightings are rounded to ${step} minutes.`);
  return exact.map((end) => step * Math.round(end / step));
}

/** A folder's snapshots as a scenario's days, and the series that are written for them. */
export class Timeline {
  readonly start: string;
  readonly days: number;
  readonly stepMinutes: number;
  /** The mean length of a snapshot. */
  readonly hours: number;
  /** Whether the days have time that no snapshot covers. */
  readonly padded: boolean;
  /** The snapshot in each interval, or −1. */
  private readonly cover: number[] = [];
  private readonly columns = new Map<string, Float64Array>();
  private readonly headers = new Map<string, string>();

  constructor(
    first: number,
    ends: readonly number[],
    readonly rows: Rows,
    /** Of several investment periods, the first. */
    readonly period?: number,
  ) {
    const offset = 5 * Math.round(((first / MINUTE) % DAY_MINUTES) / 5);
    const last = offset + ends.at(-1)!;
    this.start = new Date(first).toISOString().slice(0, 10);
    this.days = Math.ceil(last / DAY_MINUTES);
    this.hours = ends.at(-1)! / 60 / ends.length;
    this.padded = offset > 0 || last % DAY_MINUTES > 0;
    this.stepMinutes = STEPS.find((step) => [offset, ...ends].every((minute) => minute % step === 0))!;
    for (let minute = 0, snapshot = 0; minute < this.days * DAY_MINUTES; minute += this.stepMinutes) {
      while (offset + ends[snapshot] <= minute) snapshot++;
      this.cover.push(minute < offset || minute >= last ? -1 : snapshot);
    }
  }

  /** A scenario's value. In time that no snapshot covers it is 0 if it `stops`, and otherwise as in the first. */
  quantity(header: string, values: Values, stops = false): number | Record<string, unknown> {
    const masked = stops && this.padded;
    if (typeof values === 'number' && (!masked || values === 0)) return values;
    if (typeof values === 'number') {
      const inUse = this.quantity('in use', new Float64Array(this.rows.wanted.length).fill(1), true) as object;
      return values === 1 ? { ...inUse } : { ...inUse, scale: values };
    }
    const key = `${masked} ${values.join()}`;
    if (!this.headers.has(key)) {
      // A series' header is matched whatever its case, and some suggest a time or a unit.
      const column = `${this.headers.size + 1}_${header.replace(/[^\p{L}\p{N}]+/gu, '_').slice(0, 60)}`;
      this.headers.set(key, column);
      this.columns.set(
        column,
        Float64Array.from(this.cover, (snapshot) => values[snapshot] ?? (masked ? 0 : values[0])),
      );
    }
    return { file: FILE, column: this.headers.get(key) };
  }

  files(): Record<string, string> {
    return this.columns.size > 0 ? { [FILE]: seriesText(Date.parse(this.start), this.stepMinutes, this.columns) } : {};
  }
}

export async function readTimeline(folder: PypsaFolder): Promise<Timeline> {
  const { warn } = folder;
  const all = await folder.table('snapshots');
  const labelOf = (one: Component): string => one.text('timestep') || one.text('snapshot') || one.name;
  const period = all[0]?.text('period') ? all[0].number('period') : undefined;
  const wanted = [...all.keys()].filter((row) => period === undefined || all[row].number('period') === period);
  if (wanted.length < all.length) warn(`Left out all investment periods but the first, ${period}.`);
  const kept = wanted.map((row) => all[row]);
  const weighting = (one: Component, key: string): number => one.number(key, one.number('weightings', 1), { min: 0 });
  const hours = kept.map((one) => weighting(one, 'objective'));
  if (kept.some((one, i) => one.text('stores') && weighting(one, 'stores') !== hours[i]))
    warn("Left out the snapshots' weightings for stores: each snapshot lasts for its objective's.");

  const ends = endsOf(kept.length > 0 ? hours : [1], warn);
  if (!(ends.at(-1)! > 0 && ends.at(-1)! < (LIMITS.days - 1) * DAY_MINUTES))
    throw new InputError(`${folder.path}: the weightings in snapshots.csv add up to ${ends.at(-1)! / 60} hours`);
  const times = timesOf(kept, kept.map(labelOf));
  const labels = [all.map(labelOf), all.map(({ name }) => name)];
  const rows = all.length > 0 ? { count: all.length, labels, wanted } : { count: 1, labels: [], wanted: [0] };
  const timeline = new Timeline(times?.[0] ?? UNDATED, ends, rows, period);
  if (!times) warn(`The snapshots have no dates that can be used, so they start on ${timeline.start}.`);
  else if (times.some((time, i) => time !== times[0] + (ends[i - 1] ?? 0) * MINUTE))
    warn(
      "The snapshots' times do not fit their weightings. Each lasts for its weighting, so later ones have new times.",
    );
  if (timeline.padded)
    warn(`The snapshots cover ${ends.at(-1)! / 60} of the run's ${24 * timeline.days} hours. The rest have no load.`);
  return timeline;
}
