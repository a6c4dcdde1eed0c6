import { copyFileSync, existsSync, mkdirSync, renameSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { z } from 'zod';
import { InputError, RunError } from '../../errors.js';
import { loadScenario, type ScenarioSpan, type Scenario } from '../../scenario/load.js';
import { applyOverrides, type Overrides } from '../../scenario/document/overrides.js';
import type { Source } from '../../scenario/document/document.js';
import { fileNamed } from '../../scenario/inputs/code.js';
import { refuseFilled } from '../disk.js';
import { checkpointFile, completedDays, createRunFolder, figuresFile, logFile, type RunFolder } from '../folder.js';
import { marketOf } from '../../simulation/market.js';
import { checkTablesUpTo, tableFilesUpTo } from '../recorder.js';
import { isEarlier } from '../replay/rules-version.js';
import { resumeRun, writing, type Control } from '../run.js';
import { createSimulation } from '../../simulation/simulation.js';
import type { Summary } from '../../simulation/summary.js';
import { tablesFor } from '../tables.js';

/** The day of a run, counted from 0, on which a fork from a date begins. */
export function forkDay(run: RunFolder, date: string): number {
  const { settings, calendar } = run.scenario;
  if (!z.iso.date().safeParse(date).success)
    throw new InputError(`--from ${date}: write a date such as ${settings.start}`);
  const day = (Date.parse(date) - Date.parse(settings.start)) / 86_400_000;
  const done = completedDays(run);
  if (day < 0 || day > done) {
    throw new InputError(
      `--from ${date}: ${run.path} can be forked from ${settings.start} to ${calendar.day(done).date}`,
    );
  }
  return day;
}

/** History is kept by day, interval, agent and node, so those must stay as they are. */
function checkFits(changed: Scenario, original: Scenario): void {
  for (const key of ['start', 'timeZone', 'stepMinutes', 'currency'] as const) {
    if (changed.settings[key] !== original.settings[key]) {
      throw new InputError(`A fork cannot change ${key}, since its history would no longer fit. Make a new run`);
    }
  }
  const [roster, before] = [changed, original].map(({ agents }) => agents.map(({ id, kind }) => [id, kind]));
  if (JSON.stringify(roster) !== JSON.stringify(before)) {
    throw new InputError(
      'A fork cannot add, remove or rename an agent, or change its kind. Set its capacity to 0 for the days on which it is not there',
    );
  }
  const [layout, earlier] = [changed, original]
    .map(marketOf)
    .map((market) => [market.nodes, tablesFor('full', market).map(({ file }) => file)]);
  if (JSON.stringify(layout) !== JSON.stringify(earlier)) {
    throw new InputError("A fork cannot change the market's nodes, or which tables a run writes. Make a new run");
  }
}

function textsIn(value: unknown, found: Set<string>): Set<string> {
  if (typeof value === 'string') found.add(value);
  else if (typeof value === 'object' && value !== null) for (const entry of Object.values(value)) textsIn(entry, found);
  return found;
}

/** Only what the overrides bring can name a file outside the original's folder. */
function locatorOf(original: Source): Source['locate'] {
  const theirs = textsIn(original.document, new Set(['.']));
  return (written) =>
    theirs.has(written) ? original.locate(written) : (fileNamed(written, original) ?? resolve(written));
}

/** The original's scenarios up to `day`, and from then on the same with the overrides. */
async function forkedScenario(original: Scenario, day: number, set: Overrides, control: Control): Promise<Scenario> {
  const earlier = [...(original.past ?? []), { until: Infinity, scenario: { ...original, past: undefined } }];
  const spans: ScenarioSpan[] = [];
  let begins = 0;
  for (const { until, scenario } of earlier) {
    if (begins < day) spans.push({ until: Math.min(until, day), scenario });
    begins = until;
    if (until <= day) continue;
    // A file that is named anew comes from the working folder, even if the run holds an older copy by that name.
    const { document } = applyOverrides({ ...scenario.source, locate: () => '' }, set);
    const changed = await loadScenario({ ...scenario.source, document, locate: locatorOf(scenario.source) });
    for (const warning of changed.dataWarnings) control.onWarning?.(warning);
    checkFits(changed, scenario);
    if (changed.settings.days <= day) {
      const date = original.calendar.day(day).date;
      throw new InputError(
        `--from ${date} is after the run's end. Choose an earlier date, or add --set days=${day + 1}`,
      );
    }
    (await createSimulation(changed)).close();
    spans.push({ until, scenario: changed });
    // A fork that is made shorter may end before the original's later changes.
    if ('days' in set && changed.settings.days <= until) break;
  }
  return { ...spans.at(-1)!.scenario, past: spans.length > 1 ? spans.slice(0, -1) : undefined };
}

function copyHistory(from: RunFolder, to: RunFolder, files: readonly string[]): void {
  for (const file of files) {
    mkdirSync(dirname(join(to.path, file)), { recursive: true });
    copyFileSync(join(from.path, file), join(to.path, `${file}.part`));
    renameSync(join(to.path, `${file}.part`), join(to.path, file));
  }
}

/** The files of a run's first days. Checkpoints come last, so that a copy that is cut short can still be resumed. */
function historyOf(run: RunFolder, days: number): string[] {
  if (days === 0) return [];
  const dates = Array.from({ length: days }, (_, day) => run.scenario.calendar.day(day).date);
  const files = [
    ...tableFilesUpTo(run, days),
    ...(run.record === 'full' ? dates.map(logFile) : []),
    ...dates.map(figuresFile),
    ...dates.map(checkpointFile),
  ];
  const missing = files.find((file) => !existsSync(join(run.path, file)));
  if (missing) throw new RunError(`${join(run.path, missing)} is missing, so the run cannot be forked`);
  // Here too, so that damage is found before anything is written.
  checkTablesUpTo(run, days);
  return files;
}

/** Copies a run's first `day` days into a new folder, and goes on from there with the overrides. */
export async function forkRun(
  original: RunFolder,
  day: number,
  set: Overrides,
  path: string,
  control: Control = {},
): Promise<{ run: RunFolder; summary: Summary }> {
  refuseFilled(path);
  const scenario = await forkedScenario(original.scenario, day, set, control);
  const history = historyOf(original, day);
  if (day < completedDays(original) && isEarlier(original, day)) {
    control.onWarning?.(
      `${original.path} was run by an earlier release, so the fork's changes include what today's corrected rules change. To see those alone, fork it without --set.`,
    );
  }
  const run = createRunFolder({ ...original, path, scenario });
  await writing(run, async () => copyHistory(original, run, history));
  return { run, summary: await resumeRun(run, control) };
}
