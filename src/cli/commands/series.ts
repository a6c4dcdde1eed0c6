import { Option, type Command } from 'commander';
import { series } from '../../api/series.js';
import { InputError } from '../../errors.js';
import { dateOrder, fileSource, type FileSource } from '../../data/source.js';
import type { SeriesDescription } from '../../data/index.js';
import { repeated, withJson } from '../options.js';
import { emit, readable, warn } from '../output.js';

type Flags = Omit<FileSource, 'file' | 'where'> & { where?: string[]; json?: boolean };

function conditions(pairs: readonly string[]): Record<string, string> {
  const where = new Map<string, string>();
  for (const pair of pairs) {
    const at = pair.indexOf('=');
    if (at < 1) throw new InputError(`--where ${pair}: write it as COLUMN=VALUE, such as Name=WEST.`);
    if (where.has(pair.slice(0, at))) throw new InputError(`--where ${pair}: give each column one value only.`);
    where.set(pair.slice(0, at), pair.slice(at + 1));
  }
  return Object.fromEntries(where);
}

function text(read: SeriesDescription): string {
  const lines = [
    ...(read.layout ? [['Layout', read.layout]] : []),
    ['Times from', read.timeColumns.join(', ')],
    ['Times mark', `the ${read.stamp === 'ending' ? 'end' : 'start'} of each interval`],
    ['Time zone', read.timeZone ?? 'given with each time'],
    ['Intervals', `${readable(read.intervals)} of ${read.intervalMinutes} minutes`],
    ['First start', read.firstStartUtc],
    ['Last start', read.lastStartUtc],
    ['Mean', readable(read.mean)],
    ['Range', `${readable(read.min)} to ${readable(read.max)}`],
  ];
  return lines.map(([label, value]) => label.padEnd(13) + value).join('\n');
}

export function register(program: Command): void {
  const { stamp, unit, fillGaps, decimal } = fileSource.shape;
  const choice = (flags: string, help: string, { options }: { options: readonly string[] }): Option =>
    new Option(flags, help).choices(options);
  withJson(program.command('series'))
    .description('show how a data file is read')
    .argument('<files...>', 'a data file; or several, or a pattern, that hold one series')
    .requiredOption('--column <name>', "the header of the column; or a row's label, an XML element or a JSON key")
    .option('--where <column=value>', 'keep only such rows; may be repeated', repeated)
    .option('--time-zone <zone>', "the zone of times that name none; by default the operator's, or UTC")
    .addOption(choice('--stamp <end>', 'which end of its interval a time marks', stamp.unwrap()))
    .addOption(choice('--unit <unit>', 'convert from this unit to MW', unit.unwrap()))
    .option('--scale <factor>', 'multiply every value', Number)
    .addOption(choice('--fill-gaps <method>', 'what stands in for missing values', fillGaps.unwrap()))
    .option('--time-column <name>', 'the column of dates, where there are several')
    .addOption(choice('--date-order <order>', 'how to read a date such as 01/02/2024', dateOrder))
    .option('--date <date>', 'the day of a file that has only times of day')
    .option('--missing <mark>', 'a further mark of a missing value, such as -999')
    .addOption(choice('--decimal <mark>', 'how to read a number such as 1,234', decimal.unwrap()))
    .option('--sheet <name>', 'the sheet of a workbook, or the file in a zip archive')
    .option('--encoding <name>', 'the code page of text that is not Unicode')
    .action(async (files: string[], { json, where = [], ...settings }: Flags) => {
      emit(json, await series(files, { ...settings, where: conditions(where), onWarning: warn }), text);
    });
}
