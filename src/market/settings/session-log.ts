import { z } from 'zod';
import { dateOrder, tableOptions, timeZone } from '../../data/source.js';

const header = z.string().min(1);

/** Where a log of charging sessions is, and how to read it. */
export const logSource = z.strictObject({
  file: z.string().min(1).describe('A CSV file or a workbook with a row for each session'),
  arrival: header.describe('The header of the column of plug-in times'),
  departure: header.describe('The header of the column of plug-out times'),
  energy: header.describe('The header of the column of energy drawn'),
  unit: z.enum(['Wh', 'kWh', 'MWh']).describe('The unit of that energy'),
  timeZone: timeZone.optional().describe("The zone whose clock times are replayed; by default the scenario's"),
  start: z.iso
    .date()
    .optional()
    .describe("The log's date that plays on the first day; by default the run's own, or in `solve` the log's first"),
  dateOrder: dateOrder.optional(),
  ...tableOptions.shape,
});

export type LogSource = z.output<typeof logSource>;

export interface Session {
  readonly line: number;
  /** The hour of the local clock. */
  readonly arrival: number;
  readonly hours: number;
  /** MWh drawn. */
  readonly energy: number;
}

/** A log of charging sessions, which the loader fills in. */
export class SessionLog {
  /** By the day of arrival, counted from `start`: earlier days are negative. */
  readonly days = new Map<number, Session[]>();
  /** The first and last such day. */
  covers: readonly [number, number] = [0, -1];

  constructor(readonly source: LogSource) {}
}
