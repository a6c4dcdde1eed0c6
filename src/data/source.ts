import { IANAZone } from 'luxon';
import { z } from 'zod';

export function isTimeZone(name: string): boolean {
  return name === 'UTC' || IANAZone.isValidZone(name);
}

export const timeZone = z.string().refine(isTimeZone, 'is not a time zone. Use a name such as Europe/Berlin or UTC');

const cellText = z.union([z.string(), z.number(), z.boolean()]).transform(String);

/** How to read a table, where the file itself does not show it. */
export const tableOptions = z.strictObject({
  sheet: cellText.optional().describe('The sheet of a workbook, or the file in a zip archive'),
  decimal: z.enum(['point', 'comma']).optional().describe('The decimal mark, for numbers such as 1,234'),
  encoding: z.string().min(1).optional().describe('The code page of text that is not Unicode, such as windows-1250'),
});

export type TableOptions = z.output<typeof tableOptions>;

export const dateOrder = z.enum(['day-first', 'month-first']).describe('How to read a date such as 01/02/2024');

export type DateOrder = z.output<typeof dateOrder>;

/** The keys with which a series is changed as a whole. */
export const adjustment = z.strictObject({
  times: z.number().optional().describe('Multiplies the finished series, as a what-if does'),
  plus: z.number().optional().describe('Is added to the finished series, after `times`'),
});

export type Adjustment = z.output<typeof adjustment>;

export function isAdjusted({ times, plus }: Adjustment): boolean {
  return times !== undefined || plus !== undefined;
}

export function adjust(value: number, { times = 1, plus = 0 }: Adjustment): number {
  return value * times + plus;
}

/** A column of a data file, and how to read it. */
export const fileSource = z.strictObject({
  file: z.string().min(1).describe('A CSV file or a workbook, relative to the file that names it'),
  column: cellText.describe('The header of the column'),
  where: z.record(z.string(), cellText).optional().describe('Keep only rows with these values in these columns'),
  timeZone: timeZone.optional().describe("The zone of times that name none; by default the scenario's"),
  stamp: z.enum(['beginning', 'ending']).optional().describe('Which end of its interval a time marks'),
  scale: z.number().optional().describe('Multiplies every value'),
  unit: z
    .enum(['W', 'kW', 'MW', 'GW', 'Wh', 'kWh', 'MWh', 'GWh'])
    .optional()
    .describe("The file's unit of power, or of energy per interval; values are converted to MW"),
  fillGaps: z
    .enum(['previous', 'linear', 'zero'])
    .optional()
    .describe('What stands in for missing values; without it a gap is an error'),
  timeColumn: z
    .union([z.string().min(1), z.literal(false)])
    .optional()
    .describe('The header of the column of dates, where there are several; false ignores times in a list of samples'),
  dateOrder: dateOrder.optional(),
  ...tableOptions.shape,
  ...adjustment.shape,
});

export type FileSource = z.output<typeof fileSource>;

/** Values at a regular step, each the mean over its interval. */
export interface TimeSeries {
  /** The start of the first interval, in milliseconds since 1970. */
  readonly start: number;
  readonly stepMinutes: number;
  readonly values: Float64Array;
}
