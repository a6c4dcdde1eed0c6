// Which seed and which days an episode gets.
import { z } from 'zod';
import type { Reader } from '../../data/index.js';
import { InputError } from '../../errors.js';
import type { Day } from '../../market/calendar.js';
import { Series } from '../../market/settings/quantity.js';
import { SessionLog } from '../../market/settings/session-log.js';
import { randomStream } from '../../math/random.js';
import { check } from '../../scenario/document/check.js';
import { sourceOf } from '../../scenario/document/document.js';
import type { Overrides } from '../../scenario/document/overrides.js';
import { visitReferences } from '../../scenario/inputs/samples.js';
import { loadScenario, type Scenario } from '../../scenario/load.js';
import type { Seed } from '../trial.js';

const DAY = 86_400_000;

const resetSchema = z.strictObject({
  seed: z.union([z.number(), z.string()]).optional(),
  start: z.iso.date('must be a date such as 2026-01-05').optional(),
});

export function checkReset(given: unknown): z.output<typeof resetSchema> {
  return check(resetSchema, sourceOf(given, 'What reset is given', '.'));
}

/** Gives each episode's seed, from the one that `reset` got, if any. */
export function seedChooser(first: Seed, only?: readonly Seed[]): (given?: Seed) => Seed {
  let [base, count] = [first, -1];
  return (given) => {
    if (only) {
      const place = given === undefined ? count + 1 : only.indexOf(given);
      const drawn = (): number => Math.floor(randomStream(given!, 'episode', 'seed').uniform() * only.length);
      count = place < 0 ? drawn() : place % only.length;
      return only[count];
    }
    [base, count] = given === undefined ? [base, count + 1] : [given, 0];
    // No such seed is a number, so the numbers that `compare` and `sweep` use are held out.
    return count === 0 ? base : `${base}/${count}`;
  };
}

/** The place among the scenario's days of an episode's first day. */
export function firstDay({ calendar, settings }: Scenario, days: number, seed: Seed, start?: string): number {
  const choices = calendar.days - days + 1;
  if (start === undefined) return Math.floor(randomStream(seed, 'episode', 'start').uniform() * choices);
  const day = (Date.parse(start) - Date.parse(settings.start)) / DAY;
  if (day >= 0 && day < choices) return day;
  const last = calendar.day(choices - 1).date;
  throw new InputError(`start is ${start}, but an episode of ${days} days starts from ${settings.start} to ${last}`);
}

/** Lists and logs count from the run's start. These changes keep each value at its time when the run starts later. */
function keptInTime({ settings, source }: Scenario, start: Day): Overrides {
  const changes: Record<string, unknown> = {};
  visitReferences(settings, [], (reference, path) => {
    let written: unknown = source.document;
    // An override names an entry by its id, if it has one.
    const steps = path.map((key) => {
      written = (written as Record<PropertyKey, unknown> | undefined)?.[key];
      return (typeof key === 'number' && (written as { id?: string } | undefined)?.id) || String(key);
    });
    const place = steps.join('.');
    if (reference instanceof SessionLog && reference.source.start) {
      const moved = new Date(Date.parse(reference.source.start) + start.index * DAY);
      changes[steps.with(-1, 'start').join('.')] = moved.toISOString().slice(0, 10);
    }
    if (!(reference instanceof Series)) return;
    for (const part of [undefined, 'forecast', 'intermediate', 'actual']) {
      const list = part ? (written as Record<string, unknown> | undefined)?.[part] : written;
      if (!Array.isArray(list)) continue;
      const [values, at] = [list as number[], start.first % list.length];
      if (at > 0) changes[part ? `${place}.${part}` : place] = [...values.slice(at), ...values.slice(0, at)];
    }
  });
  return changes;
}

/** Some of a scenario's days, as a scenario. Observed prices are left out, since they may not reach those days. */
export function partOf(scenario: Scenario, first: number, days: number, reader: Reader): Promise<Scenario> {
  const start = scenario.calendar.day(first);
  const changes = { ...keptInTime(scenario, start), start: start.date, days, observed: null };
  return loadScenario(scenario.source, changes, reader);
}
