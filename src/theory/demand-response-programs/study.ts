// Plans every programme on one run of slots, and scores it on another.
import { randomStream } from '../../math/random.js';
import { mean, sum } from '../../math/statistics.js';
import { agree } from './designs/agreement.js';
import { allowanceOf, dearestSlots, percentilesOf, skipRule } from './designs/flexible.js';
import { linearPlanner, linearResponses } from './designs/linear.js';
import { bestCapacity, pooledBySlot, postedResponses, type Belief } from './designs/posted.js';
import { largestSize, pooled, score, type Costs, type Responses, type Score, type Slots } from './slots.js';
import { meanSquareResponse, offerAt, paymentFor, type LinearTerms } from './designs/terms.js';

export interface Outcome extends Score {
  /** Its cost over OPT's, less 1. Null where OPT costs nothing. */
  readonly gap: number | null;
}

export interface Flexible {
  /** Each customer skips its dearest slots, chosen with hindsight. */
  readonly linPlus: Outcome;
  /** Each customer decides slot by slot. */
  readonly linPlusOnline: Outcome;
}

export type Comparison = Record<'opt' | 'seq' | 'pred' | 'lin', Outcome> & Flexible;

/** The outcome of the exchange of prices. Money is per slot, as expected from the planning slots. */
export interface AgreementSummary {
  readonly rounds: number;
  readonly cost: number;
  /** That of the terms planned with every customer's mean discomfort in hand. */
  readonly centralCost: number;
  /** By customer. */
  readonly payments: readonly number[];
  readonly discomforts: readonly number[];
}

/** The programmes at one pair of costs. */
export interface Plans {
  readonly terms: readonly LinearTerms[];
  compare(commitment: number): Comparison;
  agreement(): AgreementSummary;
}

/** By customer, then by slot: 1 where it sits out. */
type Skips = Record<keyof Flexible, readonly Uint8Array[]>;

/** Gives the skips at any commitment, and keeps the last, since a sweep of costs asks for the same ones each time. */
function skipper(history: Slots, scored: Slots, seed: string | number): (commitment: number) => Skips {
  const slots = scored.mismatch.length;
  const percentiles = history.discomforts.map(percentilesOf);
  const dearest = scored.discomforts.map(dearestSlots);
  function online(customer: number, allowance: number): Uint8Array {
    const skips = skipRule(percentiles[customer], allowance, slots, randomStream(seed, 'ties', customer));
    const marks = new Uint8Array(slots);
    for (let t = 0; t < slots; t++) if (skips(scored.discomforts[customer][t])) marks[t] = 1;
    return marks;
  }
  let last: (Skips & { allowance: number }) | undefined;
  return (commitment) => {
    const allowance = allowanceOf(commitment, slots);
    if (last?.allowance === allowance) return last;
    const linPlus = dearest.map((mark) => mark(allowance));
    return (last = { allowance, linPlus, linPlusOnline: percentiles.map((_, i) => online(i, allowance)) });
  };
}

/** Does the work that no cost changes, and gives the means to plan at any costs. */
export function prepareStudy(history: Slots, scored: Slots, seed: string | number): (costs: Costs) => Plans {
  const estimates = history.discomforts.map(mean);
  const estimate = pooled(estimates);
  const truth = pooledBySlot(scored);
  const foresight: Belief = (slot) => truth[slot];
  const experience: Belief = () => estimate;
  const planner = linearPlanner(history.mismatch, history.deviations);
  const skipsAt = skipper(history, scored, seed);

  const expectedDiscomforts = (terms: readonly LinearTerms[]): number[] =>
    terms.map((own, i) => estimates[i] * meanSquareResponse(planner.moments[i], own));

  function plannedCost(terms: readonly LinearTerms[], costs: Costs): number {
    const { cost, discomfort } = score(
      history.mismatch,
      linearResponses(history, terms),
      planner.capacity(terms),
      costs,
    );
    return cost - discomfort + sum(expectedDiscomforts(terms));
  }

  return (costs) => {
    const scoreOf = (responses: Responses, capacity: number): Score =>
      score(scored.mismatch, responses, capacity, costs);
    const posted = (belief: Belief, capacity: number): Score =>
      scoreOf(postedResponses(scored.mismatch, belief, truth, capacity, costs), capacity);
    const opt = posted(foresight, bestCapacity(scored.mismatch, foresight, costs));
    const withGap = (one: Score): Outcome => ({ ...one, gap: opt.cost > 0 ? one.cost / opt.cost - 1 : null });

    const terms = planner.terms(estimates, costs);
    const capacity = planner.capacity(terms);
    const linear = (skipped?: readonly Uint8Array[]): Outcome =>
      withGap(scoreOf(linearResponses(scored, terms, skipped), capacity));
    const firm = {
      opt: withGap(opt),
      seq: withGap(posted(experience, largestSize(history.mismatch))),
      pred: withGap(posted(experience, bestCapacity(history.mismatch, experience, costs))),
      lin: linear(),
    };
    return {
      terms,
      compare(commitment) {
        const { linPlus, linPlusOnline } = skipsAt(commitment);
        return { ...firm, linPlus: linear(linPlus), linPlusOnline: linear(linPlusOnline) };
      },
      agreement() {
        const agreed = agree(planner, costs, (prices, i) => offerAt(planner.moments[i], prices, estimates[i]));
        return {
          rounds: agreed.rounds,
          cost: plannedCost(agreed.terms, costs),
          centralCost: plannedCost(terms, costs),
          payments: agreed.terms.map((own, i) => paymentFor(own, agreed.prices[i])),
          discomforts: expectedDiscomforts(agreed.terms),
        };
      },
    };
  };
}
