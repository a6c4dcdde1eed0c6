import type { Day } from '../../market/calendar.js';

/**
 * The hours from the day's start until its clock first shows `hour`, where 24 and up is tomorrow. An hour that the
 * clocks skip comes with the change.
 */
export function hoursUntil({ clock, hours }: Day, hour: number): number {
  if (clock[clock.length - 1] + hours === clock.length * hours && clock[0] === 0) return hour;
  const found = clock.findIndex((start) => start + hours > hour + 1e-9);
  const interval = found < 0 ? clock.length - 1 : found;
  return interval * hours + Math.max(0, hour - clock[interval]);
}

/** The interval in which a time falls, given in hours since the day's start. */
export function intervalOf({ hours }: Day, elapsed: number): number {
  return Math.floor(elapsed / hours + 1e-9);
}
