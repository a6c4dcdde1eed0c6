import type { Day } from '../market/calendar.js';
import { termsSchema, type Contract, type Terms } from '../market/contracts.js';
import type { Ledger } from '../market/ledger.js';
import { NEGLIGIBLE } from '../market/rules.js';

export interface Exercise {
  readonly contract: Contract;
  readonly interval: number;
  readonly power: number;
}

/** The contracts that agents agree during one day. It refuses what their terms do not allow, and books their payments. */
export class Register {
  readonly signed: Contract[] = [];
  readonly exercises: Exercise[] = [];
  private readonly entries = new Map<string, { contract: Contract; awaiting?: string; energy: number; last: number }>();

  constructor(
    private readonly day: Day,
    private readonly ledger: Ledger,
    private readonly indexOf: ReadonlyMap<string, number>,
  ) {}

  propose(from: string, terms: Terms): Contract {
    const [fault] = termsSchema.safeParse(terms).error?.issues ?? [];
    if (fault) throw new Error(`it proposed unusable ${['terms', ...fault.path].join('.')}: ${fault.message}`);
    const { seller, buyer, window } = terms;
    if ((from === seller) === (from === buyer) || !this.indexOf.has(seller) || !this.indexOf.has(buyer)) {
      throw new Error('it proposed a contract that is not between itself and another agent');
    }
    if (window[0] < 0 || window[0] >= window[1] || window[1] > this.day.count) {
      throw new Error(
        `it proposed a contract for intervals ${window.join(' to ')} of a day that has ${this.day.count}`,
      );
    }
    const contract = { ...terms, id: `${this.day.date}/${this.entries.size + 1}` };
    this.entries.set(contract.id, { contract, awaiting: from === seller ? buyer : seller, energy: 0, last: -1 });
    return contract;
  }

  accept(from: string, id: string): Contract {
    const entry = this.entries.get(id);
    if (entry?.awaiting !== from) throw new Error(`it accepted contract ${id}, which is not on offer to it`);
    entry.awaiting = undefined;
    const { contract } = entry;
    this.signed.push(contract);
    this.transfer(contract, contract.window[0], 'premium', contract.premium);
    return contract;
  }

  exercise(from: string, id: string, interval: number, power: number): Exercise {
    const entry = this.entries.get(id);
    if (!entry || entry.awaiting || entry.contract.buyer !== from)
      throw new Error(`it holds no contract ${id} to exercise`);
    const { contract } = entry;
    const energy = entry.energy + power * this.day.hours;
    const allowed =
      interval > entry.last &&
      interval >= contract.window[0] &&
      interval < contract.window[1] &&
      typeof power === 'number' &&
      power >= contract.power[0] - NEGLIGIBLE &&
      power <= contract.power[1] + NEGLIGIBLE &&
      energy <= (contract.energy ?? Infinity) + NEGLIGIBLE;
    if (!allowed) throw new Error(`it exercised ${power} MW of contract ${id}, which its terms do not allow now`);
    Object.assign(entry, { energy, last: interval });
    this.transfer(contract, interval, 'strike', contract.strike * power * this.day.hours);
    const exercise = { contract, interval, power };
    this.exercises.push(exercise);
    return exercise;
  }

  pay(from: string, id: string, interval: number, amount: number): void {
    const entry = this.entries.get(id);
    if (!entry || entry.awaiting || (from !== entry.contract.buyer && from !== entry.contract.seller)) {
      throw new Error(`it paid under contract ${id}, which it has not signed`);
    }
    if (!(amount >= 0)) throw new Error(`it paid ${amount} under contract ${id}; a payment cannot be negative`);
    this.transfer(entry.contract, interval, 'payment', from === entry.contract.buyer ? amount : -amount);
  }

  /** From the buyer to the seller. */
  transfer({ type, buyer, seller }: Contract, interval: number, what: string, amount: number): void {
    this.ledger.pay(
      'contracts',
      interval,
      this.indexOf.get(buyer)!,
      this.indexOf.get(seller)!,
      `${type} ${what}`,
      amount,
    );
  }
}
