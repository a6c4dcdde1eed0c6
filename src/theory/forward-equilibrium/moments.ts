import jStat from 'jstat';
import { InputError } from '../../errors.js';
import { Samples } from '../../market/settings/samples.js';
import { mean, sum, variance } from '../../math/statistics.js';
import { amountsIn } from '../amounts.js';
import type { Distribution, ForwardInput } from './schema.js';

/** All that the equilibrium needs of one retailer's demand intercept. With ã its surprise and Ã that of the total: */
export interface DemandMoments {
  readonly mean: number;
  /** The mean of ã Ã. These add up to the total's variance. */
  readonly covariance: number;
  /** The mean of ã Ã². These add up to the total's third central moment. */
  readonly coskew: number;
}

export interface CallMoments {
  readonly mean: number;
  readonly variance: number;
}

/** The mean and the second and third central moments of a value, given the state. */
type Spread = readonly [mean: number, second: number, third: number];

/** `spreads` are by retailer and then state. Given the state, retailers are independent. */
function jointMoments(chances: readonly number[], spreads: readonly (readonly Spread[])[]): DemandMoments[] {
  const overStates = (value: (state: number) => number): number => sum(chances.map((chance, s) => chance * value(s)));
  const means = spreads.map((own) => overStates((s) => own[s][0]));
  const surprises = chances.map((_, s) => sum(spreads.map((own, j) => own[s][0] - means[j])));
  const seconds = chances.map((_, s) => sum(spreads.map((own) => own[s][1])));
  return spreads.map((own, j) => ({
    mean: means[j],
    covariance: overStates((s) => (own[s][0] - means[j]) * surprises[s] + own[s][1]),
    coskew: overStates(
      (s) => (own[s][0] - means[j]) * (surprises[s] ** 2 + seconds[s]) + 2 * surprises[s] * own[s][1] + own[s][2],
    ),
  }));
}

/** From each retailer's demand in the same equally likely states. A single value holds in all of them. */
export function momentsOfStates(lists: readonly (readonly number[])[], label: (j: number) => string): DemandMoments[] {
  const longest = lists.reduce((best, list, j) => (list.length > lists[best].length ? j : best), 0);
  const count = lists[longest].length;
  const odd = lists.findIndex(({ length }) => length !== 1 && length !== count);
  if (odd >= 0) {
    throw new InputError(
      `${label(odd)} has ${lists[odd].length} states, but ${label(longest)} has ${count}. All retailers share the same states`,
    );
  }
  const chances = new Array<number>(count).fill(1 / count);
  return jointMoments(
    chances,
    lists.map((list) => chances.map((_, s): Spread => [list[s % list.length], 0, 0])),
  );
}

// Evenly spaced normal scores integrate a smooth function to rounding error. They reach far, for a lognormal's cube.
const SCORES = Array.from({ length: 161 }, (_, i) => (i - 80) / 5);
const SCORE_CHANCES = SCORES.map((score) => jStat.normal.pdf(score, 0, 1) / 5);

function valueAt(demand: Distribution | number, score: number): number {
  if (typeof demand === 'number') return demand;
  if ('normal' in demand) return demand.normal.mean + demand.normal.sd * score;
  if ('uniform' in demand) {
    const [low, high] = demand.uniform;
    return low + (high - low) * jStat.normal.cdf(score, 0, 1);
  }
  const logVariance = Math.log1p((demand.lognormal.sd / demand.lognormal.mean) ** 2);
  return demand.lognormal.mean * Math.exp(Math.sqrt(logVariance) * score - logVariance / 2);
}

/** A Gaussian copula, whose common factor is the state. */
function momentsOfDistributions(demands: readonly (Distribution | number)[], correlation: number): DemandMoments[] {
  const overScores = (values: readonly number[]): number => sum(values.map((value, i) => value * SCORE_CHANCES[i]));
  const spread = (demand: Distribution | number, common: number): Spread => {
    const values = SCORES.map((own) =>
      valueAt(demand, Math.sqrt(correlation) * common + Math.sqrt(1 - correlation) * own),
    );
    const centre = overScores(values);
    const gaps = values.map((value) => value - centre);
    // The last bit of a cube by `**` differs between versions of Node, and would change a run's digest.
    return [centre, overScores(gaps.map((gap) => gap * gap)), overScores(gaps.map((gap) => gap * gap * gap))];
  };
  return jointMoments(
    SCORE_CHANCES,
    demands.map((demand) => SCORES.map((common) => spread(demand, common))),
  );
}

export function demandMoments({ retailers, correlation }: ForwardInput): DemandMoments[] {
  const label = (j: number): string => `retailers.${j}.demand`;
  const demands = retailers.map(({ demand }) => demand);
  const listed = demands.findIndex((demand) => demand instanceof Samples);
  if (listed < 0) return momentsOfDistributions(demands as (Distribution | number)[], correlation ?? 0);
  if (correlation !== undefined) {
    throw new InputError('correlation is for distributions only: listed states have their own. Leave it out');
  }
  const lists = demands.map((demand, j) => {
    if (demand instanceof Samples) return amountsIn(demand, label(j));
    if (typeof demand === 'number') return [demand];
    throw new InputError(`${label(j)} is a distribution, but ${label(listed)} lists states. Give all in the same way`);
  });
  return momentsOfStates(lists, label);
}

export function callMoments(calls: ForwardInput['reserveCalls']): CallMoments {
  const values = typeof calls === 'number' ? [calls] : calls instanceof Samples ? calls.values : calls.uniform;
  const outside = values.find((share) => share < 0 || share > 1);
  if (outside !== undefined) throw new InputError(`reserveCalls has ${outside}, but a share lies between 0 and 1`);
  // A uniform range has a third of the variance of its two ends.
  const isRange = typeof calls === 'object' && 'uniform' in calls;
  return { mean: mean(values), variance: variance(values) / (isRange ? 3 : 1) };
}
