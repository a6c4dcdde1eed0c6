import { FixedOffsetZone, IANAZone, type Zone } from 'luxon';
import { z } from 'zod';

/** Abbreviations that the runtime takes for a place that few mean: BST for Dhaka, AST for Anchorage. */
const MISLEADING = /^(ART|AST|BST|NST|SST)$/i;
/** Those that it takes for their usual place, although others use them too. */
const DOUBTFUL = /^(A[CEG]T|BET|C[NST]T|ECT|I[ES]T|MIT|NET|P[LNRS]T|VST)$/i;

const zoneMeant = (timeZone: string): string => new Intl.DateTimeFormat('en', { timeZone }).resolvedOptions().timeZone;

/** Tells which zone an abbreviation stands for. */
export function warnOfZone(name: string | undefined, warn: (message: string) => void): void {
  if (name && DOUBTFUL.test(name))
    warn(`timeZone ${name} was taken for ${zoneMeant(name)}, with any summer time. Write the zone's name to be sure.`);
}

/** The JSON of a stored run, with each misleading abbreviation replaced by the zone that the run used. */
export function withZoneNames(json: string): string {
  return json.replace(/(?<="timeZone": ?")\w{3}(?=")/g, (timeZone) =>
    MISLEADING.test(timeZone) ? zoneMeant(timeZone) : timeZone,
  );
}

/** UTC and the Etc/GMT names, whose signs are reversed. They need none of the zone data, which is slow to load. */
export function fixedZone(name: string): Zone | undefined {
  const hours = name === 'UTC' ? '0' : /^Etc\/GMT([+-](?:\d|1[0-2]))$/.exec(name)?.[1];
  return hours === undefined ? undefined : FixedOffsetZone.instance(0 - 60 * Number(hours));
}

export function isTimeZone(name: string): boolean {
  return fixedZone(name) !== undefined || (!MISLEADING.test(name) && IANAZone.isValidZone(name));
}

export const timeZone = z.string().refine(isTimeZone, {
  error: ({ input }) =>
    MISLEADING.test(String(input))
      ? 'is an abbreviation with several meanings. Use a name such as Europe/London, America/Chicago or Etc/GMT-1 (UTC+1)'
      : 'is not a time zone. Use a name such as Europe/Berlin or UTC',
});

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
  file: z
    .union([z.string().min(1), z.array(z.string().min(1)).min(1)])
    .describe('A data file, a pattern such as prices/*.csv, or a list of them, relative to the file that names it'),
  column: cellText.describe("The header of the column; or a row's label, an XML element or a JSON key"),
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
  date: z.iso.date().optional().describe('The day of a file that has only times of day'),
  missing: cellText.optional().describe('A further mark of a missing value, such as -999'),
  ...tableOptions.shape,
  ...adjustment.shape,
});

export type FileSource = z.output<typeof fileSource> & {
  /** For importers with rules of their own: a missing value between known ones is NaN. */
  readonly keepGaps?: boolean;
};

/** The files of a series, for a message. */
export function nameOfFiles(file: FileSource['file']): string {
  const [first, ...others] = [file].flat();
  return others.length > 0 ? `${first} and ${others.length} more` : first;
}

/** Values at a regular step, each the mean over its interval. */
export interface TimeSeries {
  /** The start of the first interval, in milliseconds since 1970. */
  readonly start: number;
  readonly stepMinutes: number;
  readonly values: Float64Array;
}
