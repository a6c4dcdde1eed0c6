import { createHash } from 'node:crypto';
import { copyFileSync, existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { z } from 'zod';
import { InputError, messageOf, RunError } from '../errors.js';
import { bundleOf, bundleSchema, openBundle, type Bundle } from '../scenario/inputs/bundle.js';
import type { Source } from '../scenario/document/document.js';
import { readText } from '../data/index.js';
import { withZoneNames } from '../data/source.js';
import { FORMAT, LIMITS, refuseNewerFormat } from '../scenario/limits.js';
import { loadScenario, type Scenario } from '../scenario/load.js';
import type { Accounts } from '../simulation/accounts.js';
import { claimFolder, diskFault, refuseFilled, refuseLinks, writeWhole } from './disk.js';
import type { RunState } from '../simulation/state.js';
import { TABLE_FORMATS, type RecordLevel, type TableFormat } from './tables.js';

const MANIFEST = 'run.json';

/** The version of the market's rules. A release that corrects a result, or changes the log's messages, raises it. */
export const RULES = 2;

const manifestSchema = bundleSchema.extend({
  format: z.literal(FORMAT),
  record: z.enum(['full', 'results']),
  tables: z.enum(TABLE_FORMATS).optional(),
  /** Of a fork: the scenarios that held before. */
  past: z.array(bundleSchema.extend({ until: z.number().int().min(1) })).optional(),
});

const inputsOf = (path: string, span?: number): string =>
  join(path, 'inputs', span === undefined ? '' : `past-${span + 1}`);

/** Written last for each day: a day with a checkpoint is complete. */
export interface Checkpoint extends RunState {
  /** Absent under the first release's rules, as is `rowsHash`. */
  readonly rules?: number;
  /** Of the day's rows in all tables, for a release that can no longer reproduce them. */
  readonly rowsHash?: string;
  /** The length of each table in bytes, as CSV. */
  readonly sizes: Readonly<Record<string, number>>;
  readonly logHash?: string;
  readonly figuresHash?: string;
  /** For the report. */
  readonly accounts: Accounts;
}

export interface RunFolder {
  readonly path: string;
  readonly record: RecordLevel;
  /** CSV by default. */
  readonly tables?: TableFormat;
  readonly scenario: Scenario;
}

export const logFile = (date: string): string => `log/${date}.jsonl.gz`;
export const figuresFile = (date: string): string => `figures/${date}.json.gz`;
export const checkpointFile = (date: string): string => `checkpoints/${date}.json.gz`;
export const parquetFolder = (file: string): string => file.replace(/\.csv$/, '.parquet');
export const parquetFile = (file: string, date: string): string => `${parquetFolder(file)}/${date}.parquet`;

export const hashOf = (text: string | Uint8Array): string => createHash('sha256').update(text).digest('hex');
export const rowsHashOf = (tables: readonly (string | Uint8Array)[]): string => hashOf(tables.map(hashOf).join());

function store(scenario: Scenario, folder: string): Bundle {
  const { bundle, copies } = bundleOf(scenario);
  for (const [stored, original] of copies) {
    mkdirSync(dirname(join(folder, stored)), { recursive: true });
    copyFileSync(original, join(folder, stored));
  }
  return bundle;
}

function fill(path: string, { scenario, record, tables }: RunFolder): void {
  // Making this folder fails if another process got here first.
  mkdirSync(join(path, 'checkpoints'));
  mkdirSync(join(path, 'figures'));
  if (record === 'full') mkdirSync(join(path, 'log'));
  const bundle = store(scenario, inputsOf(path));
  const past = scenario.past?.map((span, i) => ({ until: span.until, ...store(span.scenario, inputsOf(path, i)) }));
  writeWhole(join(path, MANIFEST), `${JSON.stringify({ format: FORMAT, record, tables, ...bundle, past }, null, 1)}\n`);
}

/** Starts a run's folder with all its inputs. A new one appears whole, so that it can be resumed from its first moment. */
export function createRunFolder(run: RunFolder): RunFolder {
  const { path, record } = run;
  const staging = join(dirname(resolve(path)), `.${basename(resolve(path))}.${process.pid}.part`);
  try {
    refuseFilled(path);
    if (record === 'prices') claimFolder(path);
    else if (existsSync(path)) fill(path, run);
    else {
      try {
        mkdirSync(staging, { recursive: true });
        fill(staging, run);
        renameSync(staging, path);
      } finally {
        if (existsSync(staging)) rmSync(staging, { recursive: true });
      }
    }
  } catch (error) {
    const fault = diskFault(error);
    if (fault === undefined) throw error;
    if (['ENOTEMPTY', 'EEXIST'].includes((error as NodeJS.ErrnoException).code ?? '')) refuseFilled(path);
    throw new InputError(`Cannot write to ${path}: ${fault}. Choose another folder`);
  }
  return run;
}

/** The scenario stored in a run's folder. */
function openRunSource(path: string): {
  source: Source;
  record: RecordLevel;
  tables?: TableFormat;
  past?: { until: number; source: Source }[];
} {
  refuseLinks(path);
  const file = join(path, MANIFEST);
  if (!existsSync(file)) {
    const why = TABLE_FORMATS.some((ending) => existsSync(join(path, `prices.${ending}`)))
      ? 'A run with --record prices keeps too little for this'
      : existsSync(join(path, 'journal.jsonl'))
        ? 'It holds an experiment of many runs, which goes on when its command is given again'
        : "Name a run's folder";
    throw new InputError(`${path} has no ${MANIFEST}. ${why}`);
  }
  let parsed: unknown;
  try {
    parsed = JSON.parse(withZoneNames(readText(file)));
  } catch (error) {
    throw new InputError(`${file} is damaged: ${messageOf(error)}`);
  }
  refuseNewerFormat(parsed, file);
  const manifest = manifestSchema.safeParse(parsed);
  if (!manifest.success)
    throw new InputError(`${file} is damaged: its "${manifest.error.issues[0].path.join('.')}" is wrong`);
  const past = manifest.data.past?.map((span, i) => ({
    until: span.until,
    source: openBundle(span, inputsOf(path, i), file),
  }));
  const { record, tables } = manifest.data;
  return { source: openBundle(manifest.data, inputsOf(path), file), record, tables, past };
}

/** Reads the stored scenario and its data. It runs none of the folder's code. */
export async function openRunFolder(path: string): Promise<RunFolder> {
  const { source, record, tables, past } = openRunSource(path);
  const scenario = await loadScenario(source);
  const spans = past?.map(async (span) => ({ until: span.until, scenario: await loadScenario(span.source) }));
  return { path, record, tables, scenario: spans ? { ...scenario, past: await Promise.all(spans) } : scenario };
}

export function tooMuch(what: string): RunError {
  const remedy = 'Use fewer agents, a longer step, or a lower --record level';
  return new RunError(`${what} would pass the limit of ${LIMITS.dayBytes / 2 ** 20} MiB a day. ${remedy}`);
}

export function writePacked(folder: string, file: string, text: string | Uint8Array): void {
  if (text.length > LIMITS.dayBytes) throw tooMuch(join(folder, file));
  writeWhole(join(folder, file), gzipSync(text, { level: 1 }));
}

export function readPacked(folder: string, file: string): string {
  const path = join(folder, file);
  if (!existsSync(path)) throw new RunError(`${path} is missing`);
  try {
    const packed = readFileSync(path);
    // gzip ends with the unpacked size, so most files past the limit are refused without unpacking them.
    const stated = packed.length > 18 ? packed.readUInt32LE(packed.length - 4) : 0;
    return gunzipSync(packed, { maxOutputLength: stated > LIMITS.dayBytes ? 1 : LIMITS.dayBytes }).toString();
  } catch (error) {
    const tooLarge = (error as NodeJS.ErrnoException).code === 'ERR_BUFFER_TOO_LARGE';
    const why = tooLarge
      ? `it is cut short, or unpacks to more than ${LIMITS.dayBytes / 2 ** 20} MiB`
      : messageOf(error);
    throw new RunError(`${path} is damaged: ${why}`);
  }
}

/** With a checksum, since nothing else in the folder shows a change to an agent's state or memory. */
export function writeCheckpoint(folder: string, date: string, checkpoint: Checkpoint): void {
  const text = JSON.stringify(checkpoint);
  writePacked(folder, checkpointFile(date), `${text.slice(0, -1)},"checksum":"${hashOf(text)}"}`);
}

function parseCheckpoint(text: string, day: number, agents: number): (Checkpoint & { checksum?: string }) | undefined {
  try {
    const checkpoint = JSON.parse(text) as Checkpoint;
    const fits = checkpoint.tally.days === day + 1 && checkpoint.agents.length === agents;
    const sized = Object.values(checkpoint.sizes).every((size) => Number.isSafeInteger(size) && size > 0);
    return fits && sized && checkpoint.engine && checkpoint.accounts ? checkpoint : undefined;
  } catch {
    return undefined;
  }
}

/** The state at the end of a day of the run, counted from 0. */
export function readCheckpoint({ path, scenario }: RunFolder, day: number): Checkpoint {
  const file = checkpointFile(scenario.calendar.day(day).date);
  const parsed = parseCheckpoint(readPacked(path, file), day, scenario.agents.length);
  if (!parsed) throw new RunError(`${join(path, file)} is damaged: it is not this run's checkpoint for that day`);
  const { checksum, ...checkpoint } = parsed;
  if (checkpoint.rules === RULES && checksum !== hashOf(JSON.stringify(checkpoint)))
    throw new RunError(`${join(path, file)} was changed after the run: its checksum differs`);
  return checkpoint;
}

/** The number of days up to the last one that has a checkpoint. */
export function completedDays({ path, scenario }: RunFolder): number {
  const folder = join(path, 'checkpoints');
  const last = (existsSync(folder) ? readdirSync(folder) : [])
    .filter((name) => /^\d{4}-\d\d-\d\d\.json\.gz$/.test(name))
    .sort()
    .at(-1);
  if (last === undefined) return 0;
  const days = (Date.parse(last.slice(0, 10)) - Date.parse(scenario.settings.start)) / 86_400_000 + 1;
  return Math.max(0, Math.min(days || 0, scenario.calendar.days));
}
