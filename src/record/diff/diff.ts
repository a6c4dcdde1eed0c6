import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { csvLine } from '../../data/write-csv.js';
import { InputError, RunError } from '../../errors.js';
import { isRecord } from '../../scenario/document/places.js';
import { FORMAT, refuseNewerFormat } from '../../scenario/limits.js';
import { summarize, type Summary } from '../../simulation/summary.js';
import { refuseLinks } from '../disk.js';
import { completedDays, openRunFolder, readCheckpoint, type RunFolder } from '../folder.js';
import { isEarlier } from '../replay/rules-version.js';
import { readSummary } from '../replay/stored-summary.js';
import { figuresOf, keyOf, pairedFigures, type Figure, type FigureChange } from './figures.js';
import { changedSettings, type SettingChange } from './settings.js';

/** What even a run with `--record prices` tells of its settings. */
const SUMMARY_SETTINGS = ['start', 'days', 'timeZone', 'stepMinutes', 'seed'] as const;

export interface DiffedRun {
  readonly folder: string;
  readonly name: string;
  readonly start: string;
  /** The days that its figures cover. */
  readonly days: number;
  /** Of the whole run. */
  readonly digest: string;
}

export interface Diff {
  readonly format: number;
  readonly folder: string;
  readonly currency: string;
  readonly before: DiffedRun;
  readonly after: DiffedRun;
  /** Only those that differ. */
  readonly settings: readonly SettingChange[];
  /** All of them, changed or not. */
  readonly figures: readonly FigureChange[];
  /** What to know before reading the changes. */
  readonly warnings: readonly string[];
}

/** One of the two runs. That of `--record prices` has only a summary. */
export interface Side {
  readonly path: string;
  readonly summary: Summary;
  readonly run?: RunFolder;
}

function storedSummary(path: string): Summary | undefined {
  const summary = readSummary({ path });
  if (!summary) return undefined;
  const file = join(path, 'summary.json');
  refuseNewerFormat(summary, file);
  const { prices, agents, totals, days, start } = summary;
  const sound = Array.isArray(prices) && [...prices, agents, totals].every(isRecord);
  if (sound && Number.isInteger(days) && typeof start === 'string') return summary as Summary;
  throw new RunError(`${file} is damaged: it is not a run's summary`);
}

export async function openSide(path: string): Promise<Side> {
  refuseLinks(path);
  const summary = storedSummary(path);
  const run = summary && !existsSync(join(path, 'run.json')) ? undefined : await openRunFolder(path);
  const days = run ? completedDays(run) : summary!.days;
  if (days === 0) throw new InputError(`${path} has no complete day to compare`);
  if (summary?.days === days) return { path, summary, run };
  // A run that was killed has no summary, or one of fewer days.
  return { path, summary: summarize(readCheckpoint(run!, days - 1).tally, run!.scenario), run };
}

function figuresOver({ summary, run }: Side, days: number): Figure[] {
  const whole = figuresOf(summary);
  if (days === summary.days) return whole;
  // An earlier release did not count today's newer figures.
  const counted = new Set(whole.map(keyOf));
  const part = summarize(readCheckpoint(run!, days - 1).tally, run!.scenario);
  return figuresOf(part).filter((figure) => counted.has(keyOf(figure)));
}

/** Runs that start together are compared over the days that both have, where the longer one can be cut. */
function daysCompared(sides: readonly Side[]): number[] {
  const own = sides.map(({ summary }) => summary.days);
  const least = Math.min(...own);
  const together = sides[0].summary.start === sides[1].summary.start;
  return together && sides.every(({ run }, i) => run || own[i] === least) ? [least, least] : own;
}

function warningsOf(sides: readonly Side[], days: readonly number[]): string[] {
  const [before, after] = sides;
  const earlier = sides.map(({ run, summary }) => run && isEarlier(run, summary.days - 1));
  const each = sides.flatMap(({ path, summary, run }, i) => {
    const forks = run?.scenario.past?.map(({ until }) => run.scenario.calendar.day(until).date) ?? [];
    return [
      !summary.complete && `${path} is unfinished.`,
      days[i] < summary.days && `Only the first ${days[i]} of the ${summary.days} days of ${path} are compared.`,
      !run && `${path} was run with --record prices, so most of its settings are unknown.`,
      forks.length > 0 &&
        `${path} is a fork. Its settings are those from ${forks.at(-1)} on, and its figures include the days before.`,
      earlier[i] &&
        earlier[1 - i] === false &&
        `${path} was run by an earlier release, so a change may also come from a corrected rule.`,
    ];
  });
  return [
    days[0] !== days[1] &&
      `The figures cover ${days[0]} days before and ${days[1]} after, so sums such as profit are not alike.`,
    before.summary.seed !== after.summary.seed && 'The seeds differ, so a change may be due to chance.',
    ...each,
  ].filter((warning) => typeof warning === 'string');
}

function settingsOf(before: Side, after: Side): SettingChange[] {
  if (before.run && after.run) return changedSettings(before.run.scenario, after.run.scenario);
  const known = SUMMARY_SETTINGS.map((path) => ({ path, before: before.summary[path], after: after.summary[path] }));
  return known.filter((one) => one.before !== one.after);
}

export function diffOf(before: Side, after: Side, folder: string): Diff {
  const sides = [before, after];
  const { currency } = before.summary;
  if (after.summary.currency !== currency) {
    throw new InputError(
      `${before.path} is in ${currency} and ${after.path} in ${after.summary.currency}, so their figures cannot be compared`,
    );
  }
  const days = daysCompared(sides);
  const runs = sides.map(({ path, summary: { name, start, digest } }, i) => ({
    folder: path,
    name,
    start,
    days: days[i],
    digest,
  }));
  return {
    format: FORMAT,
    folder,
    currency,
    before: runs[0],
    after: runs[1],
    settings: settingsOf(before, after),
    figures: pairedFigures(figuresOver(before, days[0]), figuresOver(after, days[1])),
    warnings: [...new Set(warningsOf(sides, days))],
  };
}

/** The text of each file in a diff's folder, but for its page. */
export function diffFiles(diff: Diff): Record<string, string> {
  const cell = (value: unknown): string | number | null =>
    value === null || typeof value === 'string' || typeof value === 'number' ? value : JSON.stringify(value);
  const settings = diff.settings.map(({ path, before, after }) => [path, cell(before), cell(after)]);
  const columns = ['section', 'of', 'figure', 'before', 'after', 'change'] as const;
  return {
    'settings.csv': [['path', 'before', 'after'], ...settings].map(csvLine).join(''),
    'figures.csv': [columns, ...diff.figures.map((row) => columns.map((key) => row[key]))].map(csvLine).join(''),
    'diff.json': `${JSON.stringify(diff, null, 1)}\n`,
  };
}
