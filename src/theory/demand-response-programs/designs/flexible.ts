// LIN+: which slots a customer sits out, and the LSE's audit of them.
import type { Random } from '../../../math/random.js';
import { mean, quantile, variance } from '../../../math/statistics.js';
import type { Numbers } from '../slots.js';

const PERCENTILES = 99;

/** How many of some slots a customer may sit out. */
export function allowanceOf(commitment: number, slots: number): number {
  return Math.floor((1 - commitment) * slots + 1e-9);
}

/** Gives the means to mark any number of the dearest slots, with hindsight. Of equals, the earliest are taken. */
export function dearestSlots(discomfort: Float64Array): (allowance: number) => Uint8Array {
  const sorted = discomfort.toSorted();
  return (allowance) => {
    const skips = new Uint8Array(discomfort.length);
    const dearest = sorted.subarray(sorted.length - allowance);
    const least = dearest.at(0) ?? Infinity;
    let ties = dearest.lastIndexOf(least) + 1;
    for (let t = 0; t < skips.length; t++) {
      if (discomfort[t] > least || (discomfort[t] === least && ties-- > 0)) skips[t] = 1;
    }
    return skips;
  };
}

/** All that a customer need remember of its history in order to rank a slot. */
export function percentilesOf(history: Numbers): number[] {
  const sorted = Float64Array.from(history).sort();
  return Array.from({ length: PERCENTILES }, (_, k) => quantile(sorted, (k + 1) / (PERCENTILES + 1)));
}

function countBelow(sorted: readonly number[], value: number): number {
  let [low, high] = [0, sorted.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (sorted[middle] < value) low = middle + 1;
    else high = middle;
  }
  return low;
}

/**
 * Decides slot after slot, from the present value alone. It sits out a slot that ranks, by history, among as many of
 * the remaining slots as it may still skip. Ties are drawn by lot, or like customers would all skip together.
 */
export function skipRule(
  percentiles: readonly number[],
  allowance: number,
  slots: number,
  random: Random,
): (value: number) => boolean {
  let [skipsLeft, slotsLeft] = [allowance, slots];
  return (value) => {
    const below = countBelow(percentiles, value);
    let ties = 0;
    while (percentiles[below + ties] === value) ties++;
    const rank = (below + random.uniform() * (ties + 1)) / (percentiles.length + 1);
    const skip = rank >= 1 - skipsLeft / slotsLeft-- && skipsLeft > 0;
    if (skip) skipsLeft--;
    return skip;
  };
}

/**
 * Gives a customer's audit score: by how many standard errors the mismatch was larger in the slots that it skipped
 * than in as many slots drawn at random. Its size counts, since a surplus needs a response as much as a shortage.
 */
export function auditor(mismatch: Numbers): (skipped: readonly number[]) => number {
  const sizes = Float64Array.from(mismatch, Math.abs);
  const [usual, spread] = [mean(sizes), variance(sizes)];
  return (skipped) => {
    const [some, all] = [skipped.length, sizes.length];
    if (some === 0 || some === all || spread <= 1e-20 * usual ** 2) return 0;
    const standardError = Math.sqrt(((spread / some) * (all - some)) / (all - 1));
    return (mean(skipped.map((slot) => sizes[slot])) - usual) / standardError;
  };
}
