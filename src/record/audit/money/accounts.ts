import type { Sheet } from '../evidence/books.js';
import { mispaid, say } from '../breach.js';
import type { Evidence, Party } from '../evidence/evidence.js';

/** The day's ledger under examination. A payment whose reason no check asks for is a payment for nothing. */
export interface Accounts {
  /** Net receipts for a reason, which is then accounted for. */
  take(reason: string): Sheet;
  /** Holds everyone's receipts for a reason to what is `due`, where that is not NaN. The ISO's follow from the rest. */
  expect(reason: string, due: (party: Party, t: number) => number, basis: (party: Party, t: number) => string): void;
  checkRest(): void;
}

export function openAccounts(evidence: Evidence): Accounts {
  const taken = new Set<string>();
  const traders = evidence.parties.filter((party) => party !== evidence.iso);
  const accounts: Accounts = {
    take(reason) {
      taken.add(reason);
      return evidence.receipts.of(reason);
    },
    expect(reason, due, basis) {
      const receipts = accounts.take(reason);
      for (let t = 0; t < evidence.day.count; t++) {
        for (const party of traders) {
          const [got, owed] = [receipts.at(t, party.place), due(party, t)];
          if (!mispaid(got, owed)) continue;
          evidence.breach(
            'payment',
            party,
            t,
            say`it gets ${got} for ${reason}, but is due ${owed} ${basis(party, t)}`,
          );
        }
      }
    },
    checkRest() {
      for (const reason of evidence.receipts.named.keys())
        if (!taken.has(reason))
          accounts.expect(
            reason,
            () => 0,
            () => 'since no rule of this market pays that',
          );
    },
  };
  return accounts;
}

/** What all but the ISO got in an interval. */
export function paidOut({ iso }: Evidence, receipts: Sheet, t: number): number {
  return -receipts.at(t, iso.place);
}

/** MW of real-time energy that an agent bought. */
export function consumed({ energy }: Evidence, { place }: Party, t: number): number {
  return Math.max(0, -energy['real-time'].at(t, place));
}

export function consumedByAll(evidence: Evidence, t: number): number {
  return evidence.parties.reduce((total, party) => total + consumed(evidence, party, t), 0);
}
