// When a financial contract delivers.
import { z } from 'zod';
import type { Day } from '../calendar.js';

const WEEKDAYS = ['mon', 'tue', 'wed', 'thu', 'fri', 'sat', 'sun'] as const;

const date = z.iso.date({ error: 'must be a date such as 2026-01-05', abort: true }).optional();

const ownHours = z
  .strictObject({
    from: z.number().min(0).lt(24).default(0).describe('The hour of the clock at which they begin'),
    until: z.number().min(0).max(24).default(24).describe('The hour at which they end; if earlier, on the next day'),
    weekdays: z.array(z.enum(WEEKDAYS)).min(1).optional().describe('The days on which they begin; by default all'),
  })
  .refine(({ from, until }) => from !== until, {
    path: ['until'],
    message: 'is the same as `from`. A whole day is 0 to 24',
  });

type Hours = z.output<typeof ownHours>;

const PEAK: Hours = { from: 8, until: 20, weekdays: WEEKDAYS.slice(0, 5) };

export const deliveryKeys = {
  from: date.describe('Its first day'),
  until: date.describe('Its last day'),
  hours: z
    .union([z.enum(['base', 'peak', 'off-peak']), ownHours])
    .optional()
    .describe("By default `base`, which is all. `peak` is 8 to 20 o'clock, Monday to Friday, and `off-peak` the rest"),
};

function shareWithin({ from, until, weekdays }: Hours, { weekday, clock, hours }: Day, interval: number): number {
  const end = until > from ? until : until + 24;
  let covered = 0;
  for (const daysAgo of [0, 1]) {
    if (weekdays && !weekdays.includes(WEEKDAYS[(weekday + 6 - daysAgo) % 7])) continue;
    const start = clock[interval] + 24 * daysAgo;
    covered += Math.max(0, Math.min(end, start + hours) - Math.max(from, start));
  }
  // Five minutes are no exact number of hours.
  return Math.round((covered / hours) * 1e9) / 1e9;
}

/** The share of an interval that lies in a contract's hours. */
export function deliveredShare(hours: z.output<typeof deliveryKeys.hours>, day: Day, interval: number): number {
  if (hours === undefined || hours === 'base') return 1;
  const share = shareWithin(typeof hours === 'string' ? PEAK : hours, day, interval);
  return hours === 'off-peak' ? 1 - share : share;
}
