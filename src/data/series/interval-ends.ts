import { InputError } from '../../errors.js';
import { listOf, quote } from '../tables/cells.js';
import type { Reading } from '../times/clock-changes.js';
import { layoutIn } from '../times/first-rules.js';
import { DAY, HOUR, MINUTE, wallText } from '../times/zone.js';
import { layoutOf, stampOf, type Stamp } from './layouts.js';
import { Misread } from './readings.js';
import { datesInTitles, endingTitle } from './titles.js';

const placeOfTimes = ({ grid, stamps }: Reading): string => `${grid.file}, column ${listOf(stamps.columns)}`;

/** What the file shows where no header says it. `walls` are in order. */
function impliedStamp(reading: Reading, walls: Float64Array, usual: number): Stamp {
  const { grid, stamps, rows, clocks, warn } = reading;
  const place = placeOfTimes(reading);
  if (usual <= (layoutIn(grid)?.endingUpTo ?? 0) * MINUTE) return 'ending';
  if (usual >= DAY || grid.firstRules) return 'beginning';
  const [first, last] = [walls[0], walls[walls.length - 1]];
  const title = endingTitle(grid.titles);
  if (title !== undefined && first % DAY !== 0) {
    warn(`${place}: took the times to end their intervals, going by ${quote(title)}. Set stamp to be sure.`);
    return 'ending';
  }
  const offset = stamps.offset[rows[0]];
  const endsDays = (from: number, to: number): boolean => (from - usual) % DAY === 0 && to % DAY === 0;
  // Whole days of UTC run from 01:00 to 00:00 in much of Europe, so for hours the local clock shows nothing.
  const local = (wall: number): number => wall + clocks.offset(wall);
  const asWritten = endsDays(first, last);
  const isDoubtful = asWritten || (offset === 0 && usual < HOUR && endsDays(local(first), local(last)));
  if (!isDoubtful && title === undefined) return 'beginning';

  const startsEarlier = datesInTitles(grid.titles).some((date) =>
    [date['day-first'], date['month-first']].includes(first - usual),
  );
  if (asWritten && startsEarlier && grid.titles.some((text) => stampOf(text) === 'beginning')) {
    warn(
      `${place}: took the times to end their intervals, as the first is one step after the start that the titles give. Set stamp to be sure.`,
    );
    return 'ending';
  }
  const doubt = isDoubtful
    ? `the times run from ${wallText(first)} to ${wallText(last)}, as if they ended the intervals of whole days, but no header says so`
    : `the times start at midnight, but a title says ${quote(title ?? '')}`;
  // Hours from 01:00 may be whole days of UTC, but nothing else explains quarters from 00:15.
  if ((reading.strict || (isDoubtful && usual < HOUR)) && (first - offset) % DAY !== 0) {
    throw new Misread(`${place}: ${doubt}. Set stamp to ending or beginning.`);
  }
  warn(`${place}: ${doubt}. They were taken as beginnings; set stamp to be sure.`);
  return 'beginning';
}

/** Which end of its interval each time marks. */
export function stampFor(reading: Reading, given: Stamp | undefined, walls: Float64Array, usual: number): Stamp {
  const { stamps } = reading;
  const place = placeOfTimes(reading);
  if (usual >= DAY && stamps.stamp === 'ending') {
    if (given) return given;
    throw new Misread(
      `${place}: a period may or may not include the day that it ends on. Set stamp to ending if it stops as that day starts, or give the periods' first days.`,
    );
  }
  if (given && stamps.stamp && given !== stamps.stamp) {
    throw new InputError(
      `${place}: the file gives each interval's ${stamps.stamp}, but stamp is ${given}. Leave it out.`,
    );
  }
  const stamp = given ?? stamps.stamp;
  if (!stamp && stamps.stampUnclear) {
    throw new InputError(`${place}: the hours could be numbered from 0 or from 1. Set stamp to beginning or ending.`);
  }
  return stamp ?? impliedStamp(reading, walls, usual);
}

/**
 * How long before its time an interval starts. Hourly weather is sampled some minutes into the hour that it stands
 * for, and some meters end their hours at 00:59. `stamp` takes the times as they are.
 */
export function leadOf(reading: Reading, stamp: Stamp, isGiven: boolean, walls: Float64Array, usual: number): number {
  const lead = stamp === 'ending' ? usual : 0;
  const past = ((walls[0] % HOUR) + HOUR) % HOUR;
  if (
    isGiven ||
    reading.grid.firstRules ||
    usual !== HOUR ||
    past === 0 ||
    walls.some((wall) => (wall - past) % HOUR !== 0)
  )
    return lead;
  const { grid, stamps, rows, warn } = reading;
  const times = `${placeOfTimes(reading)}: the times are ${Math.floor(past / MINUTE)} minutes past the hour`;
  if (past % (15 * MINUTE) !== 0 || layoutOf(grid.columns)?.sampled) {
    warn(`${times}, and each was taken for the hour that it lies in. Set stamp to take them as they are.`);
    return past;
  }
  // In a zone such as India's, hours do start on the half hours of UTC.
  if (!stamps.stamp && Number.isNaN(stamps.offset[rows[0]])) {
    warn(`${times}, and were taken as beginnings. If they are the middles of hours, move them to the full hour.`);
  }
  return lead;
}
