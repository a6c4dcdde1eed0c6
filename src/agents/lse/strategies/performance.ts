// How far an aggregator's customers kept to a linear contract.
import { sum } from '../../../math/statistics.js';
import { responseUnder, type LinearTerms } from '../../../theory/demand-response-programs/designs/terms.js';
import { upTo, type Slot } from './program.js';

/** MW in one slot: what the customers owed together, and the part of that which they gave. */
interface Performance {
  readonly owed: number;
  readonly given: number;
}

/** By slot. A customer owes nothing in the first `allowance` slots that it sits out. */
export function performance(slots: readonly Slot[], terms: readonly LinearTerms[], allowance: number): Performance[] {
  const skipsLeft = terms.map(() => allowance);
  return slots.map(({ signal, deviations, response }) => {
    const skipped = new Set(response?.skipped);
    const excused = (customer: number): boolean => skipped.has(customer) && skipsLeft[customer]-- > 0;
    const owed = sum(terms.map((own, i) => (excused(i) ? 0 : responseUnder(own, signal.mismatch, deviations[i] ?? 0))));
    // The contract has no pay by the slot, so a response that asks for some is not given.
    return { owed, given: response && !response.asks ? upTo(owed, sum(response.reductions)) : 0 };
  });
}

/**
 * The share of the day's pay that was earned. Each MW counts by the size of what was owed, as its discomfort does, so
 * that leaving out the hard slots saves less than it loses.
 */
export function earnedShare(record: readonly Performance[]): number {
  const due = sum(record.map(({ owed }) => owed * owed));
  return due > 0 ? sum(record.map(({ owed, given }) => owed * given)) / due : 1;
}
