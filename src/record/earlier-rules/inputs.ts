import { join } from 'node:path';
import type { Scenario } from '../../scenario/load.js';
import { underFirstRules } from '../../world/first-rules.js';
import { createWorld, type World } from '../../world/world.js';
import { expectSame } from '../replay/difference.js';
import { scenarioOn } from '../../simulation/scenario-changes.js';
import { logFile, type RunFolder } from '../folder.js';
import type { StoredDay } from './record.js';

/** Gives the function that draws the series of the first release's days again, in rising order. */
export function firstSeries(run: RunFolder): World['seriesOn'] {
  const worlds = new Map<Scenario, World>();
  return (day) => {
    const scenario = scenarioOn(run.scenario, day.index);
    const { seed, perfectForecasts } = scenario.settings;
    if (!worlds.has(scenario)) {
      const series = underFirstRules(scenario.series);
      worlds.set(scenario, createWorld({ ...scenario, series, seed: String(seed), perfectForecasts }));
    }
    return worlds.get(scenario)!.seriesOn(day);
  };
}

/** Gives the function that holds the folder's series to what each day's log revealed, so that changed data is not taken for a corrected rule. */
export function inputChecker(run: RunFolder): (stored: StoredDay) => void {
  const seriesOn = firstSeries(run);
  return ({ result: { day }, entries }) => {
    if (entries.length === 0) return;
    const told = new Map<string, number[]>();
    for (const { type, stage, series, interval, values } of entries) {
      if (type !== 'reveal') continue;
      if (stage === 'day-ahead') told.set(series as string, (values as number[]).slice(0, day.count));
      const latest = told.get(series as string)!;
      if (stage === 'day-ahead') told.set(`forecast of ${String(series)}`, latest.slice());
      else latest[interval as number] = (values as number[])[0];
    }
    const path = join(run.path, logFile(day.date));
    for (const { definition, forecast, actual } of seriesOn(day)) {
      const { name } = definition;
      if (!told.has(name)) continue;
      const logged = { forecast: told.get(`forecast of ${name}`), actual: told.get(name) };
      expectSame(
        `${path}, whose series come from the folder's inputs`,
        { [name]: logged },
        { [name]: { forecast, actual } },
      );
    }
  };
}
