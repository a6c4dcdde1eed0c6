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

export type Firm = Record<'opt' | 'seq' | 'pred' | 'lin', Outcome>;
export type Comparison = Firm & Flexible;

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
  readonly firm: Firm;
  /** Far quicker than `compare`, which also decides slot by slot. */
  linPlus(commitment: number): Outcome;
  compare(commitment: number): Comparison;
  agreement(): AgreementSummary;
}

/** By customer, then by slot: 1 where it sits out. */
type Skips = readonly Uint8Array[];

/** Gives the skips at any commitment, and keeps the last, since a sweep of costs asks for the same ones each time. */
function skipper(
  history: Slots,
  scored: Slots,
  seed: string | number,
): (how: keyof Flexible, commitment: number) => Skips {
  const slots = scored.mismatch.length;
  let percentiles: number[][] | undefined;
  const dearest = scored.discomforts.map(dearestSlots);
  function online(customer: number, allowance: number): Uint8Array {
    percentiles ??= history.discomforts.map(percentilesOf);
    const skips = skipRule(percentiles[customer], allowance, slots, randomStream(seed, 'ties', customer));
    const marks = new Uint8Array(slots);
    for (let t = 0; t < slots; t++) if (skips(scored.discomforts[customer][t])) marks[t] = 1;
    return marks;
  }
  const last: Partial<Record<keyof Flexible, { allowance: number; skips: Skips }>> = {};
  return (how, commitment) => {
    const allowance = allowanceOf(commitment, slots);
    if (last[how]?.allowance === allowance) return last[how].skips;
    const skips = dearest.map((mark, i) => (how === 'linPlus' ? mark(allowance) : online(i, allowance)));
    last[how] = { allowance, skips };
    return skips;
  };
}

/** Does the work that no cost changes, and gives the means to plan at any costs. */
export function prepareStudy(
  history: Slots,
  scored: Slots,
  seed: string | number,
  planner = linearPlanner(history.mismatch, history.deviations),
): (costs: Costs) => Plans {
  const estimates = history.discomforts.map(mean);
  const estimate = pooled(estimates);
  const truth = pooledBySlot(scored);
  const foresight: Belief = (slot) => truth[slot];
  const experience: Belief = () => estimate;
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
    const linPlus = (commitment: number): Outcome => linear(skipsAt('linPlus', commitment));
    const firm = {
      opt: withGap(opt),
      seq: withGap(posted(experience, largestSize(history.mismatch))),
      pred: withGap(posted(experience, bestCapacity(history.mismatch, experience, costs))),
      lin: linear(),
    };
    return {
      terms,
      firm,
      linPlus,
      compare: (commitment) => ({
        ...firm,
        linPlus: linPlus(commitment),
        linPlusOnline: linear(skipsAt('linPlusOnline', commitment)),
      }),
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
