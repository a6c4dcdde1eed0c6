import { plant, recentDemand } from '../../agents/generator/strategies/plant.js';
import type { DayResult } from '../../clearing/engine.js';
import { systemPrice } from '../../clearing/session.js';
import { InputError } from '../../errors.js';
import type { AnyStrategy } from '../../authoring/adopt.js';
import { createSimulation } from '../../simulation/simulation.js';
import type { Scenario } from '../../scenario/load.js';
import type { Bids, Fleet, Parameter } from './parameters.js';
import type { Period } from './period.js';
import { nudgesOf, sensitivities, type Bidder } from './sensitivity.js';

/** One auction's error, and how each parameter would move it. */
export interface Sample {
  readonly error: number;
  readonly moves: Float64Array;
}

/** Mean absolute errors of the day-ahead price. */
export interface Errors {
  readonly fitted: number;
  readonly heldOut: number;
  readonly all: number;
}

export interface Trial {
  readonly errors: Errors;
  /** From the fitted days alone. */
  readonly samples: readonly Sample[];
  /** The market's mean MW in its busiest fortnight. */
  readonly peakSeasonDemand: number;
}

export interface Candidate {
  readonly fleet: Fleet;
  readonly parameters: readonly Parameter[];
  readonly bids: ReadonlyMap<string, Bids>;
  /** Asked for each fitted auction in turn: whether to take its sensitivities. */
  sampled(): boolean;
}

/** A share of the typical price. Narrower follows single offers, and wider blurs the merit order. */
const WIDTH = 0.05;

function biddersOf({ fleet, parameters, bids }: Candidate): Bidder[] {
  return [...fleet].flatMap(([technology, plants]) => {
    const settings = plant.schema.parse({ name: 'plant', ...bids.get(technology) });
    const nudged = nudgesOf(settings, technology, parameters);
    return plants.map((config) => ({ config, settings, nudged, views: [] }));
  });
}

/** The `plant` strategy, keeping what it saw. */
function watched({ config, settings, views }: Bidder): AnyStrategy {
  const strategy = plant.create(settings, config);
  return {
    ...strategy,
    order(view, memory, random) {
      if (view.stage === 'day-ahead' && view.product === 'energy') views[view.interval] = view;
      return strategy.order(view, memory, random);
    },
  };
}

function auctionsOf({ outcomes }: DayResult): DayResult['outcomes'] {
  return outcomes.filter(({ stage, product, traded }) => stage === 'day-ahead' && product === 'energy' && traded);
}

/** Runs the engine from the first day to the last observed one. Without a candidate, plants bid as the scenario says. */
export async function runTrial(
  scenario: Scenario,
  period: Period,
  onDay: () => Promise<void>,
  candidate?: Candidate,
): Promise<Trial> {
  const bidders = candidate ? biddersOf(candidate) : [];
  const strategies = new Map(bidders.map((bidder) => [bidder.config.id, watched(bidder)]));
  const simulation = await createSimulation(scenario, { strategies });
  const [fitted, heldOut] = [0, 1].map(() => ({ sum: 0, count: 0 }));
  const samples: Sample[] = [];
  let peak = { days: 0, demand: 0 };
  try {
    while (simulation.days < period.days) {
      const result = await simulation.step();
      const observed = scenario.observed!(result.day);
      const part = period.heldOut.has(result.day.index) ? heldOut : fitted;
      for (const outcome of auctionsOf(result)) {
        const { interval, curves } = outcome;
        const price = systemPrice(outcome, simulation.market);
        const error = price - observed[interval];
        if (Number.isNaN(error)) continue;
        part.sum += Math.abs(error);
        part.count++;
        if (part !== fitted || !candidate?.sampled()) continue;
        const width = WIDTH * period.typicalPrice;
        samples.push({
          error,
          moves: sensitivities({ price, interval, curves }, bidders, candidate.parameters.length, width),
        });
      }
      if (!candidate) {
        const history = simulation.state().engine.history[simulation.market.nodeOf[0]];
        const demand = recentDemand(history) ?? 0;
        if (history.length > peak.days || demand > peak.demand) peak = { days: history.length, demand };
      }
      await onDay();
    }
  } finally {
    simulation.close();
  }
  if (fitted.count === 0 || heldOut.count === 0) {
    throw new InputError(
      `${scenario.source.file}: too little trades on the observed days to compare prices. Check the demand`,
    );
  }
  const all = (fitted.sum + heldOut.sum) / (fitted.count + heldOut.count);
  const errors = { fitted: fitted.sum / fitted.count, heldOut: heldOut.sum / heldOut.count, all };
  return { errors, samples, peakSeasonDemand: peak.demand };
}
