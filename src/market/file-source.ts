import { z } from 'zod';
import { isTimeZone } from './calendar.js';

export const timeZone = z.string().refine(isTimeZone, 'is not a time zone. Use a name such as Europe/Berlin or UTC');

const cellText = z.union([z.string(), z.number(), z.boolean()]).transform(String);

/** A column of a data file, and how to read it. */
export const fileSource = z.strictObject({
  file: z.string().min(1).describe('A CSV file or a workbook, relative to the file that names it'),
  column: cellText.describe('The header of the column'),
  where: z.record(z.string(), cellText).optional().describe('Keep only rows with these values in these columns'),
  timeZone: timeZone.optional().describe("The zone of times that name none; by default the scenario's"),
  stamp: z.enum(['beginning', 'ending']).optional().describe('Which end of its interval a time marks'),
  scale: z.number().optional().describe('Multiplies every value'),
});

export type FileSource = z.output<typeof fileSource>;

/** Values at a regular step, each the mean over its interval. */
export interface TimeSeries {
  /** The start of the first interval, in milliseconds since 1970. */
  readonly start: number;
  readonly stepMinutes: number;
  readonly values: Float64Array;
}
