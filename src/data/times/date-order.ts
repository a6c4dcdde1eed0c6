import { InputError } from '../../errors.js';
import type { DateOrder } from '../source.js';
import { quote } from '../tables/cells.js';
import type { DateText } from './time-text.js';
import { DAY, wallText } from './zone.js';

const orders = ['day-first', 'month-first'] as const;

export interface OrderClues {
  readonly given?: DateOrder;
  /** What the file's operator writes. */
  readonly usual?: DateOrder;
  /** What people write where the file seems to come from. Asked last, since it is a guess. */
  likely?(text: string): DateOrder | undefined;
  /** The rows are a series with several values a day, so its dates must follow one another. */
  readonly unbroken?: boolean;
  place(row: number): string;
}

function isUnbroken(dates: readonly (DateText | undefined)[], order: DateOrder): boolean {
  const days = [...new Set(dates.flatMap((date) => date?.[order] ?? []))].sort((a, b) => a - b);
  return days[days.length - 1] - days[0] === (days.length - 1) * DAY;
}

/** One order of day and month for all the dates, or an error. */
export function decideOrder(dates: readonly (DateText | undefined)[], clues: OrderClues): DateOrder {
  const doubtful = dates.findIndex((date) => date && date['day-first'] !== date['month-first']);
  if (doubtful < 0) return 'day-first';
  const textAt = (row: number): string => quote(dates[row]?.text ?? '');
  const against = (order: DateOrder): number => dates.findIndex((date) => date && Number.isNaN(date[order]));

  if (clues.given) {
    const row = against(clues.given);
    if (row < 0) return clues.given;
    throw new InputError(`${clues.place(row)}: ${textAt(row)} is not a ${clues.given} date. Correct it or dateOrder.`);
  }
  const [monthFirst, dayFirst] = orders.map(against);
  if (monthFirst >= 0 && dayFirst >= 0) {
    throw new InputError(
      `${clues.place(monthFirst)}: ${textAt(monthFirst)} has the month first, but ${textAt(dayFirst)} (${clues.place(dayFirst)}) has the day first. Write all dates one way, best as 2024-01-31.`,
    );
  }
  if (monthFirst >= 0) return 'month-first';
  // No country puts the month first in a date with dots.
  if (dayFirst >= 0 || textAt(doubtful).includes('.')) return 'day-first';
  const fitting = clues.unbroken ? orders.filter((order) => isUnbroken(dates, order)) : [];
  if (fitting.length === 1) return fitting[0];
  const usual = clues.usual ?? clues.likely?.(textAt(doubtful));
  if (usual) return usual;
  const readings = orders.map((order) => wallText(dates[doubtful]?.[order] ?? 0).slice(0, 10));
  throw new InputError(
    `${clues.place(doubtful)}: ${textAt(doubtful)} could be ${readings.join(' or ')}, and no date in the file shows which. Set dateOrder to day-first or month-first.`,
  );
}
