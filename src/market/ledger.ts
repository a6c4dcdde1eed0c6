export type Book = 'market' | 'contracts';

export interface Payment {
  readonly interval: number;
  /** Agents by their place in id order. */
  readonly payer: number;
  readonly payee: number;
  readonly reason: string;
  readonly amount: number;
}

const FIELDS = 5;

/** One day's payments. Each has a payer and a payee, so each book sums to zero. */
export class Ledger {
  /** Net receipts of each agent. */
  readonly net: Record<Book, Float64Array>;
  readonly reasons: string[] = [];
  // A year has millions of payments, so they are rows of numbers and not objects.
  private rows: Float64Array;
  private used = 0;
  private lastReason?: string;
  private lastPlace = 0;

  constructor(agents: number, intervals: number) {
    this.net = { market: new Float64Array(agents), contracts: new Float64Array(agents) };
    this.rows = new Float64Array(FIELDS * agents * intervals);
  }

  /** A negative amount is recorded as a payment the other way. */
  pay(book: Book, interval: number, payer: number, payee: number, reason: string, amount: number): void {
    if (!Number.isFinite(amount)) throw new Error(`a payment for ${reason} is ${amount}`);
    if (amount === 0 || payer === payee) return;
    const net = book === 'market' ? this.net.market : this.net.contracts;
    net[payer] -= amount;
    net[payee] += amount;
    if (this.used === this.rows.length) {
      const larger = new Float64Array(2 * this.used);
      larger.set(this.rows);
      this.rows = larger;
    }
    if (reason !== this.lastReason) {
      const known = this.reasons.indexOf(reason);
      this.lastPlace = known < 0 ? this.reasons.push(reason) - 1 : known;
    }
    // Also where it is equal: the very same text is compared at once, and an equal one letter by letter.
    this.lastReason = reason;
    const { rows, used } = this;
    rows[used] = interval;
    rows[used + 1] = amount > 0 ? payer : payee;
    rows[used + 2] = amount > 0 ? payee : payer;
    rows[used + 3] = this.lastPlace;
    rows[used + 4] = Math.abs(amount);
    this.used += FIELDS;
  }

  /** All payments as numbers, for hashing. */
  get numbers(): Float64Array {
    return this.rows.subarray(0, this.used);
  }

  /** In the order in which they were made, after the first `skipped`. */
  *payments(skipped = 0): Generator<Payment> {
    const { rows, reasons } = this;
    for (let i = skipped * FIELDS; i < this.used; i += FIELDS) {
      yield {
        interval: rows[i],
        payer: rows[i + 1],
        payee: rows[i + 2],
        reason: reasons[rows[i + 3]],
        amount: rows[i + 4],
      };
    }
  }
}
