import { InputError } from '../../errors.js';
import type { DateOrder } from '../source.js';
import { decideOrder } from './date-order.js';
import { quote } from '../tables/cells.js';
import { statedZone } from './zone-names.js';
import { parseTimes } from './time-text.js';
import { clocksOf } from './zone.js';

export interface InstantOptions {
  /** The zone of times that name none. */
  readonly timeZone: string;
  readonly file: string;
  readonly column: string;
  /** Each cell's line, for messages. */
  readonly lines?: readonly number[];
  readonly dateOrder?: DateOrder;
  /** Hears of each time in the hour that the clocks repeat, which is taken as the earlier of the two. */
  readonly warn?: (message: string) => void;
}

export function notATime(place: string, text: string): InputError {
  const remedy = /^\d{5}([.,]\d+)?$/.test(text)
    ? "If it is a spreadsheet's day number, format the column as dates and save again"
    : 'Write it as 2024-01-31 13:00';
  return new InputError(`${place}: ${quote(text)} is not a date or time that can be read. ${remedy}.`);
}

/** The times of a log of events, in milliseconds since 1970. */
export function parseInstants(cells: readonly string[], options: InstantOptions): number[] {
  const { file, column, lines } = options;
  const place = (i: number): string =>
    `${file}, ${lines ? `line ${lines[i]}` : `row ${i + 1}`}, column ${quote(column)}`;
  const zone = clocksOf(statedZone(column) ?? options.timeZone);
  const { dates, clocks } = parseTimes(cells.map((cell) => cell.trim()));
  const order = decideOrder(dates, { given: options.dateOrder, place });
  return cells.map((cell, i) => {
    const [date, clock] = [dates[i], clocks[i]];
    if (!date || !clock) throw notATime(place(i), cell);
    const wall = date[order] + clock.time;
    if (!Number.isNaN(clock.offset)) return wall - clock.offset;
    const instants = zone.instants(wall);
    if (instants.length === 0) {
      throw new InputError(
        `${place(i)}: the clocks in ${zone.name} skip ${quote(cell)}. Correct the time, or set timeZone to the zone of the log.`,
      );
    }
    if (clock.repeated) return instants[instants.length - 1];
    if (instants.length > 1) {
      options.warn?.(`${place(i)}: ${quote(cell)} comes twice in ${zone.name}; took the first. Add its UTC offset.`);
    }
    return instants[0];
  });
}
