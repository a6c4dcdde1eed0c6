import { setImmediate } from 'node:timers/promises';
import { createReader } from '../../data/index.js';
import { InputError, RunError } from '../../errors.js';
import { randomStream } from '../../math/random.js';
import { clamp, mean, sum } from '../../math/statistics.js';
import type { Control } from '../../record/run.js';
import { loadScenario, type Scenario } from '../../scenario/load.js';
import { fleetOf, type Fleet } from './fleet.js';
import { lossOf, termsOf, volumeError, type Term, type Volumes } from './loss.js';
import { bidParameters, candidateOf, rounded, type Candidate, type Parameter } from './parameters.js';
import { periodOf, type Evidence } from './period.js';
import { classesOf, replicaOf, sampleOf, type Replica, type Sample, type Sampling } from './replica.js';
import { errorOn, shortageWarning, type Fit, type Outcome } from './scores.js';
import { stepFrom } from './step.js';
import { borderOf, recordedFlows, tradeOf, tradeOverrides, tradeParameters, type Trade } from './trade.js';
import { runTrial, type Trial, type TrialPlan } from './trial.js';

/** Orders in all runs together. A count of work, and not the clock, ends the search, so that it always ends alike. */
const BUDGET = 5e6;
const [FEWEST_RUNS, MOST_RUNS] = [8, 16];
/** With fewer runs, none can be spared for a fit to the earlier days. */
const RUNS_FOR_LATER = 4;
/** About this many auctions of the observed days are cleared again, and all those at or below 0. */
const SAMPLES = 4400;
/** Between two runs. */
const STEPS = 6;
/** A step that takes a smaller share off the loss is the last. */
const SETTLED = 0.002;
const FIRST_DAMPING = 2e-4;

export interface SearchControl extends Control {
  /** Told of each run as it ends, with the least error on the fitted days so far. */
  readonly onRun?: (run: number, runs: number, error: number) => void;
  readonly runs?: number;
  /** Whether to add neighbours whose trade answers the price. By default they are added where the scenario has trade. */
  readonly neighbours?: boolean;
}

/** A fit to one set of days. */
interface Problem {
  readonly evidence: Evidence;
  readonly parameters: readonly Parameter[];
  readonly volumes: Volumes;
  candidate(values: readonly number[]): Candidate;
}

/** Lets a signal stop the search. */
async function breathe({ signal }: Control): Promise<void> {
  if (!signal) return;
  await setImmediate();
  if (signal.aborted) throw new RunError('Calibration was stopped, and nothing was written.');
}

function problemOf(evidence: Evidence, fleet: Fleet, given: Trial, trade?: Trade): Problem {
  const parameters = [
    ...bidParameters(fleet, evidence.typicalPrice),
    ...(trade ? tradeParameters(trade, given, evidence) : []),
  ];
  // Where nobody declares a load there are no seasons to follow, and any level will do.
  const peakSeasonDemand = rounded(given.peakSeasonDemand) || 1;
  const anchors = { peakSeasonDemand, recallPrice: rounded(evidence.prices.at(-1)!) };
  const candidate = (values: readonly number[]): Candidate => candidateOf(parameters, values, anchors);
  const readings = given.readings.filter(({ day }) => evidence.weights.has(day));
  const sold = [...fleet].map((_, k) => mean(readings.map((reading) => reading.sold[k])));
  return { evidence, parameters, volumes: { market: given.meanVolume, sold }, candidate };
}

/** The values with the least loss in a replica. */
async function descend(
  problem: Problem,
  replica: Replica,
  from: readonly number[],
  control: Control,
): Promise<readonly number[]> {
  const { evidence, parameters, volumes } = problem;
  const { typicalPrice } = evidence;
  function visit(values: readonly number[]): { values: readonly number[]; terms: Term[]; loss: number } {
    const terms = termsOf(replica.clear(problem.candidate(values)), evidence, volumes);
    return { values, terms, loss: lossOf(terms, parameters, values, typicalPrice) };
  }
  let best = visit(parameters.map(({ min, max }, p) => clamp(from[p], min, max)));
  // The priors can leave a tight market short, and prices at the cap show no way back. Bids at cost then start again.
  const atCost = visit(parameters.map(({ technology, min, max }, p) => clamp(technology ? 0 : from[p], min, max)));
  if (atCost.loss < best.loss) best = atCost;
  let damping = FIRST_DAMPING;
  for (let step = 0; step < STEPS; step++) {
    await breathe(control);
    const { prices, sellers } = replica.sensitivities(problem.candidate(best.values), parameters);
    const sales = sellers.map((moves) => moves.map((move) => volumeError(move, evidence, volumes)));
    const rows = best.terms.map((term) => ({
      ...term,
      moves: term.point === undefined ? sales[term.seller!] : prices[term.point],
    }));
    let next = visit(stepFrom(best.values, parameters, rows, typicalPrice, damping));
    for (let tries = 0; tries < 3 && next.loss >= best.loss; tries++) {
      next = visit(stepFrom(best.values, parameters, rows, typicalPrice, (damping *= 8)));
    }
    if (next.loss >= best.loss) break;
    const settled = next.loss > (1 - SETTLED) * best.loss;
    best = next;
    if (settled) break;
    damping /= 2;
  }
  return best.values;
}

/**
 * Fits each technology's `plant` strategy, and trade, to the observed prices. The first half of the runs is steered by
 * the earlier days alone, which shows how a fit carries over. The rest goes on from there with all the fitted days.
 */
export async function fitBids(scenario: Scenario, control: SearchControl = {}): Promise<Fit> {
  const { source, settings } = scenario;
  const period = periodOf(scenario);
  const fleet = fleetOf(scenario.agents);
  if (fleet.size === 0) {
    throw new InputError(`${source.file} has nothing to fit: no generator has the strategy cost or plant`);
  }
  const border = borderOf(scenario, control.neighbours);
  const orders = scenario.agents.length * scenario.calendar.day(period.days).first;
  const { runs = clamp(Math.round(BUDGET / orders), FEWEST_RUNS, MOST_RUNS) } = control;
  let daysDone = 0;
  const plan: TrialPlan = {
    days: period.days,
    fleet,
    flows: recordedFlows(scenario).map(({ id }) => id),
    onDay() {
      control.onProgress?.(++daysDone, runs * period.days);
      return breathe(control);
    },
  };

  const given = await runTrial(scenario, plan);
  const before: Outcome = { scenario, bids: new Map(), trial: given };
  if ([period.earlier.weights, period.heldOut, period.later].some((days) => Number.isNaN(errorOn(given, days)))) {
    throw new InputError(`${source.file}: too little trades on the observed days to compare prices. Check the demand`);
  }
  const shortage = shortageWarning(before);
  if (shortage) control.onWarning?.(shortage);
  let least = errorOn(given, period.fitted.weights);
  control.onRun?.(1, runs, least);

  const trade = border && tradeOf(scenario, fleet, given, border.node);
  const classes = classesOf(fleet, given);
  const fitted = new Set([trade?.id, ...given.plants.keys()]);
  const meanFlow = sum(given.readings.map(({ ordered }) => ordered)) / given.readings.length;
  // The first load has given its warnings.
  const reader = createReader(() => {});

  async function run(candidate: Candidate): Promise<{ outcome: Outcome; samples: Sample[] }> {
    const terms = candidate.trade;
    const traded =
      trade && terms ? await loadScenario(source, tradeOverrides(scenario, trade, terms), reader) : scenario;
    const sampling: Sampling = {
      classes,
      typicalPrice: period.earlier.typicalPrice,
      limits: settings.market,
      others: traded.agents.flatMap(({ id }, place) => (fitted.has(id) ? [] : place)),
      border: trade && { id: trade.id, meanFlow, share: terms?.responsiveShare ?? 0 },
    };
    const random = randomStream(settings.seed, 'calibration');
    const samples: Sample[] = [];
    const trial = await runTrial(traded, {
      ...plan,
      bids: candidate.bids,
      neighbours: trade?.id,
      onAuction(reading, auction, views) {
        const count = Math.min(reading.observed, reading.price) <= 0 ? 1 : Math.max(1, period.intervals / SAMPLES);
        if (random.uniform() * count >= 1 || period.heldOut.has(reading.day)) return;
        samples.push(sampleOf(sampling, reading, count, auction, views));
      },
    });
    return { outcome: { ...candidate, scenario: traded, trial }, samples };
  }

  let done = 1;
  let latest: { values: readonly number[]; outcome: Outcome; samples: Sample[] } | undefined;

  /** Runs until `until` runs are done, and gives the best of them if it beats the scenario's own bids. */
  async function fitTo(evidence: Evidence, until: number): Promise<Outcome> {
    const problem = problemOf(evidence, fleet, given, trade);
    const { parameters, volumes } = problem;
    const { weights, typicalPrice } = evidence;
    let best = { outcome: before, loss: Infinity };
    while (done < until) {
      let values: readonly number[] = parameters.map(({ prior }) => prior);
      if (latest) {
        const samples = latest.samples.filter(({ reading }) => weights.has(reading.day));
        const replica = replicaOf(samples, latest.outcome, settings.market, typicalPrice);
        values = await descend(problem, replica, latest.values, control);
      }
      latest = { values, ...(await run(problem.candidate(values))) };
      const { outcome } = latest;
      const points = outcome.trial.readings.flatMap((one) => (weights.has(one.day) ? { ...one, count: 1 } : []));
      const loss = lossOf(termsOf(points, evidence, volumes), parameters, values, typicalPrice);
      if (loss < best.loss) best = { outcome, loss };
      least = Math.min(least, errorOn(outcome.trial, period.fitted.weights));
      done++;
      control.onRun?.(done, runs, least);
    }
    return errorOn(best.outcome.trial, weights) < errorOn(given, weights) ? best.outcome : before;
  }

  const earlier = runs >= RUNS_FOR_LATER ? await fitTo(period.earlier, Math.max(3, Math.floor(runs / 2))) : undefined;
  const after = await fitTo(period.fitted, runs);
  return { period, fleet, trade, before, after, earlier };
}
