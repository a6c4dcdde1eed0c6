import { DateTime } from 'luxon';
import { z } from 'zod';
import { InputError } from '../../errors.js';
import { createCalendar } from '../../market/calendar.js';
import { samples, type Samples } from '../../market/settings/samples.js';
import type { Random } from '../../math/random.js';
import { mean, variance } from '../../math/statistics.js';
import { DAY_HOURS, overlap } from './hours.js';

const HOUR = 3_600_000;

/** A value for each hour of a day. */
export function daily(value: z.ZodNumber): z.ZodType<number[]> {
  return z.array(value).refine((values) => values.length === DAY_HOURS, 'must have 24 values, one for each hour');
}

const price = z.number().min(-1e9).max(1e9);
const count = z.int().min(1).max(100_000).default(100).describe('The number of scenarios to draw');
const dates = {
  from: z.iso.date().optional().describe("The file's first day to use"),
  to: z.iso.date().optional().describe("The file's last day to use"),
};

export const priceScenarios = z.union([
  z.array(daily(price)).min(1).describe('Equally likely days of prices'),
  z.strictObject({
    mean: daily(price).describe("Each hour's mean price"),
    sd: daily(price.min(0)).describe("Each hour's standard deviation; hours are drawn independently"),
    count,
  }),
  z.strictObject({ fit: samples.describe("Past prices, which give each hour's mean and sd"), ...dates, count }),
  z.strictObject({ days: samples.describe('Past prices, each whole day of which is a scenario'), ...dates }),
]);

interface Dates {
  readonly from?: string;
  readonly to?: string;
}

/** The hourly means of a series on each local day that it covers. A skipped hour repeats the one before it. */
function localDays(values: readonly number[], timing: NonNullable<Samples['timing']>, { from, to }: Dates): number[][] {
  const step = timing.stepMinutes * 60_000;
  const end = timing.start + values.length * step;
  const firstDate = DateTime.fromMillis(timing.start, { zone: timing.timeZone }).toISODate()!;
  const calendar = createCalendar(firstDate, Infinity, 60, timing.timeZone);
  const meanFrom = (instant: number): number => {
    const [low, high] = [instant, instant + HOUR].map((time) => (time - timing.start) / step);
    let total = 0;
    for (let i = Math.floor(low); i < high; i++) total += values[i] * overlap(low, high, i, i + 1);
    return total / (high - low);
  };
  const days: number[][] = [];
  for (let day = calendar.day(0); day.start + day.count * HOUR <= end; day = calendar.day(day.index + 1)) {
    if (day.start < timing.start || day.date < (from ?? '') || day.date > (to ?? day.date)) continue;
    const byHour = Array.from({ length: DAY_HOURS }, (): number[] => []);
    for (let i = 0; i < day.count; i++) byHour[Math.floor(day.clock[i])].push(meanFrom(day.start + i * HOUR));
    days.push(byHour.map((prices, hour) => mean(prices.length > 0 ? prices : byHour[hour > 0 ? hour - 1 : 1])));
  }
  return days;
}

function daysOf({ values, timing }: Samples, dates: Dates, key: string): number[][] {
  if (timing) {
    const days = localDays(values, timing, dates);
    if (days.length > 0) return days;
    throw new InputError(`priceScenarios.${key} has no whole day of prices. Check from, to and timeZone`);
  }
  if (dates.from || dates.to) throw new InputError(`priceScenarios.${key} has no times, so from and to cannot be used`);
  if (values.length % DAY_HOURS !== 0) {
    throw new InputError(`priceScenarios.${key} has ${values.length} prices and no times. Give 24 for each day`);
  }
  return Array.from({ length: values.length / DAY_HOURS }, (_, i) => values.slice(i * DAY_HOURS, (i + 1) * DAY_HOURS));
}

function fitted(days: readonly number[][]): { mean: number[]; sd: number[] } {
  if (days.length < 2) throw new InputError('priceScenarios.fit needs at least two whole days of prices');
  const hours = days[0].map((_, hour) => days.map((prices) => prices[hour]));
  const unbiased = days.length / (days.length - 1);
  return { mean: hours.map(mean), sd: hours.map((prices) => Math.sqrt(variance(prices) * unbiased)) };
}

/** Equally likely days of 24 prices. */
export function scenariosOf(given: z.output<typeof priceScenarios>, random: Random): number[][] {
  if (Array.isArray(given)) return given;
  if ('days' in given) return daysOf(given.days, given, 'days');
  const { mean, sd } = 'fit' in given ? fitted(daysOf(given.fit, given, 'fit')) : given;
  return Array.from({ length: given.count }, () => mean.map((centre, hour) => centre + sd[hour] * random.normal()));
}
