import { setImmediate } from 'node:timers/promises';
import { InputError, RunError } from '../../errors.js';
import { randomStream } from '../../math/random.js';
import { clamp } from '../../math/statistics.js';
import type { Control } from '../../record/run.js';
import type { Scenario } from '../../scenario/load.js';
import { bidsOf, fleetOf, parametersOf, rounded, type Bids, type Fleet } from './parameters.js';
import { periodOf, type Period } from './period.js';
import { lossOf, stepFrom } from './step.js';
import { runTrial, type Errors, type Trial } from './trial.js';

/** Orders in all runs together. A count of work, and not the clock, ends the search, so that it always ends alike. */
const BUDGET = 10e6;
const [FEWEST_RUNS, MOST_RUNS] = [8, 25];
/** About this many auctions of each run give their sensitivities. */
const SAMPLES = 2000;
const FIRST_DAMPING = 2e-4;

export interface SearchControl extends Control {
  /** Told of each run as it ends, with the least error on the fitted days so far. */
  readonly onRun?: (run: number, runs: number, error: number) => void;
  readonly runs?: number;
}

export interface Fit {
  readonly period: Period;
  readonly fleet: Fleet;
  /** By technology. Empty if nothing did better than the scenario's own bids. */
  readonly bids: ReadonlyMap<string, Bids>;
  readonly before: Errors;
  readonly after: Errors;
}

interface Point extends Trial {
  readonly values: readonly number[];
  readonly loss: number;
}

/** Counts the days of all runs as one job, and lets a signal stop it between two of them. */
function dayCounter({ signal, onProgress }: Control, total: number): () => Promise<void> {
  let done = 0;
  return async () => {
    onProgress?.(++done, total);
    if (!signal) return;
    await setImmediate();
    if (signal.aborted) throw new RunError('Calibration was stopped, and nothing was written.');
  };
}

/** Fits the `plant` strategy of each technology to the observed prices. Only the fitted days steer it. */
export async function fitBids(scenario: Scenario, control: SearchControl = {}): Promise<Fit> {
  const period = periodOf(scenario);
  const fleet = fleetOf(scenario.agents);
  if (fleet.size === 0) {
    throw new InputError(`${scenario.source.file} has nothing to fit: no generator has the strategy cost or plant`);
  }
  const { typicalPrice } = period;
  const orders = scenario.agents.length * scenario.calendar.day(period.days).first;
  const { runs = clamp(Math.round(BUDGET / orders), FEWEST_RUNS, MOST_RUNS) } = control;
  const onDay = dayCounter(control, runs * period.days);
  const parameters = parametersOf(fleet, typicalPrice);

  const given = await runTrial(scenario, period, onDay);
  control.onRun?.(1, runs, given.errors.fitted);
  // Where nobody declares a load there are no seasons to follow, and any level will do.
  const anchors = { peakSeasonDemand: rounded(given.peakSeasonDemand) || 1, recallPrice: rounded(period.highestPrice) };

  async function visit(values: readonly number[], run: number): Promise<Point> {
    const random = randomStream(scenario.settings.seed, 'calibration', run);
    const sampled = (): boolean => run < runs && random.uniform() * period.intervals < SAMPLES;
    const bids = bidsOf(parameters, values, anchors);
    const trial = await runTrial(scenario, period, onDay, { fleet, parameters, bids, sampled });
    return { ...trial, values, loss: lossOf(trial.errors.fitted, parameters, values, typicalPrice) };
  }

  let best: Point | undefined;
  let damping = FIRST_DAMPING;
  for (let run = 2; run <= runs; run++) {
    let values: readonly number[];
    if (!best) values = parameters.map(({ prior }) => prior);
    // The priors can leave a tight market short, and prices at the cap show no way back. Bids at cost then start again.
    else if (run === 3 && best.errors.fitted > given.errors.fitted) values = parameters.map(() => 0);
    else values = stepFrom(best.values, parameters, best.samples, typicalPrice, damping);
    const point = await visit(values, run);
    if (best) damping *= point.loss < best.loss ? 0.5 : 5;
    if (!best || point.loss < best.loss) best = point;
    control.onRun?.(run, runs, Math.min(best.errors.fitted, given.errors.fitted));
  }

  const before = given.errors;
  if (best && best.errors.fitted < before.fitted) {
    return { period, fleet, bids: bidsOf(parameters, best.values, anchors), before, after: best.errors };
  }
  control.onWarning?.("No bids were found that do better than the scenario's own, so those are kept.");
  return { period, fleet, bids: new Map(), before, after: before };
}
