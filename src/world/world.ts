import { randomStream } from '../math/random.js';
import type { Calendar, Day } from '../market/calendar.js';
import type { Bounds, SeriesSpec } from '../market/settings/quantity.js';
import type { FileData } from './given.js';
import { createProcess, streamOf, type Process, type StageValues } from './process.js';

/** One value that varies, and the agents' settings that follow it. */
export interface SeriesDefinition {
  /** The first user's id and key. */
  readonly name: string;
  readonly spec: SeriesSpec;
  readonly bounds: Bounds;
  readonly users: readonly { readonly agent: string; readonly key: string }[];
}

/** Things that befall one agent during a day, each in its interval. */
export interface EventSource {
  readonly agent: string;
  events(day: Day): readonly { readonly interval: number; readonly data: unknown }[];
}

export interface SeriesDay extends Omit<StageValues, 'outlook'> {
  readonly definition: SeriesDefinition;
  readonly ahead: readonly number[];
}

/** What is true. Only the engine holds it, and reveals it stage by stage. */
export interface World {
  /** Days are asked for in rising order. Any that are passed over are still drawn, so errors carry on as they would. */
  seriesOn(day: Day): readonly SeriesDay[];
  readonly eventSources: readonly EventSource[];
}

export interface WorldSettings {
  readonly seed: string;
  readonly perfectForecasts: boolean;
  readonly calendar: Calendar;
  readonly series: readonly SeriesDefinition[];
  readonly data: FileData;
}

/** What is expected of tomorrow. Where the data has ended, today's forecast stands in for it. */
function aheadOf(today: StageValues, tomorrow: StageValues): readonly number[] {
  if (today.ahead) return today.ahead;
  const expected = tomorrow.outlook ?? tomorrow.forecast;
  if (!expected.some(Number.isNaN)) return expected;
  return expected.map((value, i) => (Number.isNaN(value) ? today.forecast[i % today.forecast.length] : value));
}

export function createWorld(settings: WorldSettings, eventSources: readonly EventSource[] = []): World {
  const { seed, calendar, series, data, perfectForecasts } = settings;
  const processes = series.map(({ spec, bounds, users: [{ agent, key }] }): Process => {
    const stream = streamOf(spec, [agent, key]) ?? [];
    return createProcess(
      spec,
      bounds,
      data,
      (day) => randomStream(seed, 'world', ...stream, day.date),
      perfectForecasts,
    );
  });
  let drawn = 0;
  let today: StageValues[] = [];
  let tomorrow: StageValues[] = [];
  return {
    eventSources,
    seriesOn(day) {
      while (drawn <= day.index + 1) {
        const next = calendar.day(drawn++);
        [today, tomorrow] = [tomorrow, processes.map((process) => process(next))];
      }
      return today.map((values, i) => ({ ...values, definition: series[i], ahead: aheadOf(values, tomorrow[i]) }));
    },
  };
}
