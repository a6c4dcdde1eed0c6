import { adjust, isAdjusted, type Adjustment } from '../data/source.js';
import { betaMean, betaQuantile } from '../math/beta.js';
import { relativeError } from '../math/laplace.js';
import { clamp, mean } from '../math/statistics.js';
import type { Random } from '../math/random.js';
import type { Day } from '../market/calendar.js';
import type { Bounds, Drawn, ErrorModel, OutageModel, Plain, SeriesSpec, Staged } from '../market/settings/quantity.js';
import { givenTrack, type FileData, type Track } from './given.js';

/** One day of a series, as each stage sees it. */
export interface StageValues {
  readonly forecast: readonly number[];
  readonly intermediate: readonly number[];
  readonly actual: readonly number[];
  /** Tomorrow as seen from today's start, where that is not tomorrow's own forecast. */
  readonly ahead?: readonly number[];
  /** This day as seen from yesterday's start, where its forecast holds a draw that was not known then. */
  readonly outlook?: readonly number[];
}

/** Gives one day after another, from the run's first. */
export type Process = (day: Day) => StageValues;

type Draws = (day: Day) => Random;

function within({ min = -Infinity, max = Infinity }: Bounds, value: number): number {
  return clamp(value, min, max);
}

/** The error is the sum of two autoregressive parts: one that the intermediate stage learns, and one it does not. */
function withError(
  track: Track,
  given: 'forecast' | 'actual',
  model: ErrorModel,
  bounds: Bounds,
  draws: Draws,
): Process {
  let early: number | undefined;
  let late = 0;
  return (day) => {
    const random = draws(day);
    const values = track(day);
    const carried = Math.exp(-day.hours / model.correlationHours);
    const scaleOf = (value: number): number => (model.relative ? model.sd * Math.abs(value) : model.sd);
    const [earlyWeight, lateWeight] = [model.intermediateShare, 1 - model.intermediateShare].map(Math.sqrt);
    let lastNight = earlyWeight * (early ?? 0) + lateWeight * late;
    const middle: number[] = [];
    const other: number[] = [];
    for (const value of values) {
      const kept = early === undefined ? 0 : carried;
      const fresh = Math.sqrt(1 - kept * kept);
      early = kept * (early ?? 0) + fresh * random.normal();
      late = kept * late + fresh * random.normal();
      const learnt = scaleOf(value) * earlyWeight * early;
      const surprise = scaleOf(value) * lateWeight * late;
      middle.push(within(bounds, given === 'forecast' ? value + learnt : value - surprise));
      other.push(within(bounds, given === 'forecast' ? value + learnt + surprise : value - surprise - learnt));
    }
    if (model.revealed === 'day-ahead') {
      // The best guess without the day's own draws: yesterday's last error, fading.
      const outlook = values.map((value) => within(bounds, value + scaleOf(value) * (lastNight *= carried)));
      return { ...unchanging(other), outlook };
    }
    return given === 'forecast'
      ? { forecast: values, intermediate: middle, actual: other }
      : { forecast: other, intermediate: middle, actual: values };
  };
}

function stagedProcess(spec: Staged, bounds: Bounds, data: FileData, draws: Draws): Process {
  const [forecast, intermediate, actual] = [spec.forecast, spec.intermediate, spec.actual].map((given) =>
    given === undefined ? undefined : givenTrack(given, data),
  );
  if (spec.error) return withError((forecast ?? actual)!, forecast ? 'forecast' : 'actual', spec.error, bounds, draws);
  return (day) => {
    const expected = forecast!(day);
    return { forecast: expected, intermediate: intermediate?.(day) ?? expected, actual: actual!(day) };
  };
}

function stateAt(states: Drawn['states'], share: number): number {
  if (Array.isArray(states)) return states[Math.floor(share * states.length)];
  return states.intercept + states.slope * betaQuantile(states.beta, share);
}

function drawnProcess(spec: Drawn, bounds: Bounds, data: FileData, draws: Draws): Process {
  const { states, revealed, laplaceScale } = spec;
  const average = Array.isArray(states) ? mean(states) : states.intercept + states.slope * betaMean(states.beta);
  const track = givenTrack(spec.forecast ?? average, data);
  return (day) => {
    const random = draws(day);
    const forecast = track(day);
    // All states come first, so that series on one stream share them whether or not they have an error.
    const state = forecast.map(() => stateAt(states, random.uniform()));
    const actual = state.map((value) => within(bounds, value * (1 + relativeError(laplaceScale, random.uniform()))));
    if (revealed === 'day-ahead') return { forecast: state, intermediate: state, actual, outlook: forecast };
    return { forecast, intermediate: revealed === 'intermediate' ? state : forecast, actual };
  };
}

/** A failure comes unannounced in real time. From then on the time of its repair is known. */
function outageProcess({ rate, meanHours }: OutageModel, draws: Draws): Process {
  let remaining = 0;
  return (day) => {
    const random = draws(day);
    // Outages last a geometric number of intervals, and start often enough to fill `rate` of all intervals.
    const repair = Math.min(1, day.hours / meanHours);
    const failure = (rate * repair) / (1 - rate + rate * repair);
    const length = (): number => 1 + Math.floor(Math.log(1 - random.uniform()) / Math.log(1 - repair));
    if (day.index === 0 && random.uniform() < rate) remaining = length() - 1;
    const known = day.clock.map((_, i): number => (i < remaining ? 1 : 0));
    const intermediate: number[] = [];
    const actual: number[] = [];
    for (let i = 0; i < day.count; i++) {
      intermediate.push(remaining > 0 ? 1 : 0);
      if (remaining === 0 && random.uniform() < failure) remaining = length();
      actual.push(remaining > 0 ? 1 : 0);
      if (remaining > 0) remaining--;
    }
    return { forecast: known.slice(0, day.count), intermediate, actual, ahead: known.slice(day.count) };
  };
}

function adjustedProcess(process: Process, by: Adjustment, bounds: Bounds): Process {
  const change = (values: readonly number[]): number[] => values.map((value) => within(bounds, adjust(value, by)));
  return (day) => {
    const { forecast, intermediate, actual, outlook } = process(day);
    return {
      forecast: change(forecast),
      intermediate: change(intermediate),
      actual: change(actual),
      outlook: outlook && change(outlook),
    };
  };
}

/** What is done to a series once its stages are known. A file's own is done as it is read. */
export function adjustmentOver(spec: SeriesSpec): Adjustment | undefined {
  return isPlain(spec) || 'outages' in spec || !isAdjusted(spec) ? undefined : spec;
}

function isPlain(spec: SeriesSpec): spec is Plain {
  return typeof spec === 'number' || Array.isArray(spec) || 'file' in spec;
}

/** The numbers and files that a series is built from, by their key within it. */
export function givenParts(spec: SeriesSpec): [key: string, given: Plain][] {
  if (isPlain(spec)) return [['', spec]];
  if ('outages' in spec) return [];
  if ('states' in spec) {
    const { states, forecast } = spec;
    const possible = Array.isArray(states) ? states : [states.intercept, states.intercept + states.slope];
    const parts: [string, Plain][] = [['states', possible]];
    return forecast === undefined ? parts : [...parts, ['forecast', forecast]];
  }
  return (['forecast', 'intermediate', 'actual'] as const).flatMap((key): [string, Plain][] =>
    spec[key] === undefined ? [] : [[key, spec[key]]],
  );
}

/** The name of the stream that a series draws from; undefined where it draws nothing. */
export function streamOf(spec: SeriesSpec, own: readonly string[]): readonly string[] | undefined {
  if (isPlain(spec)) return undefined;
  if ('outages' in spec) return own;
  const model = 'states' in spec ? spec : spec.error;
  return model && (model.stream === undefined ? own : [model.stream]);
}

export function isRevealedDayAhead(spec: SeriesSpec): boolean {
  if (isPlain(spec) || 'outages' in spec) return false;
  return ('states' in spec ? spec : spec.error)?.revealed === 'day-ahead';
}

export function createProcess(
  spec: SeriesSpec,
  bounds: Bounds,
  data: FileData,
  draws: Draws,
  perfect: boolean,
): Process {
  if (isPlain(spec)) {
    const track = givenTrack(spec, data);
    return (day) => unchanging(track(day));
  }
  if ('outages' in spec)
    return perfect ? createProcess(0, bounds, data, draws, false) : outageProcess(spec.outages, draws);
  const drawn = 'states' in spec ? drawnProcess(spec, bounds, data, draws) : stagedProcess(spec, bounds, data, draws);
  const process = isAdjusted(spec) ? adjustedProcess(drawn, spec, bounds) : drawn;
  return perfect ? (day) => unchanging(process(day).forecast) : process;
}

function unchanging(values: readonly number[]): StageValues {
  return { forecast: values, intermediate: values, actual: values };
}
