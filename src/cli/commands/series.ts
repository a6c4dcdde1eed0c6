import { Option, type Command } from 'commander';
import { InputError } from '../../errors.js';
import { dateOrder, fileSource, type FileSource } from '../../market/file-source.js';
import { describeSeries, type SeriesDescription } from '../../scenario/files/index.js';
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

function text(series: SeriesDescription): string {
  const lines = [
    ...(series.layout ? [['Layout', series.layout]] : []),
    ['Times from', series.timeColumns.join(', ')],
    ['Times mark', `the ${series.stamp === 'ending' ? 'end' : 'start'} of each interval`],
    ['Time zone', series.timeZone ?? 'given with each time'],
    ['Intervals', `${readable(series.intervals)} of ${series.intervalMinutes} minutes`],
    ['First start', series.firstStartUtc],
    ['Last start', series.lastStartUtc],
    ['Mean', readable(series.mean)],
    ['Range', `${readable(series.min)} to ${readable(series.max)}`],
  ];
  return lines.map(([label, value]) => label.padEnd(13) + value).join('\n');
}

export function register(program: Command): void {
  const { stamp, unit, fillGaps, decimal, sheet, encoding, scale } = fileSource.shape;
  const choice = (flags: string, schema: typeof stamp | typeof unit | typeof fillGaps | typeof decimal): Option =>
    new Option(flags, schema.description).choices(schema.unwrap().options);
  program
    .command('series')
    .description('Show how a data file is read')
    .argument('<file>', 'A CSV file or a workbook')
    .requiredOption('--column <name>', 'The header of the column')
    .option('--where <column=value>', 'Keep only such rows; may be repeated', (pair, all?: string[]) => [
      ...(all ?? []),
      pair,
    ])
    .option('--time-zone <zone>', "The zone of times that name none; by default the operator's, or UTC")
    .addOption(choice('--stamp <end>', stamp))
    .addOption(choice('--unit <unit>', unit))
    .option('--scale <factor>', scale.description ?? '', Number)
    .addOption(choice('--fill-gaps <method>', fillGaps))
    .option('--time-column <name>', 'The header of the column of dates, where there are several')
    .addOption(new Option('--date-order <order>', dateOrder.description).choices(dateOrder.options))
    .addOption(choice('--decimal <mark>', decimal))
    .option('--sheet <name>', sheet.description)
    .option('--encoding <name>', encoding.description)
    .option('--json', 'Print one JSON value')
    .action(async (file: string, { json, where = [], ...settings }: Flags) => {
      emit(json, await describeSeries({ file, where: conditions(where), ...settings }, warn), text);
    });
}
