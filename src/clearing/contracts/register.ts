import type { Day } from '../../market/calendar.js';
import { isProgram, termsSchema, type Contract, type Terms } from '../../market/contracts.js';
import type { Ledger } from '../../market/ledger.js';
import { NEGLIGIBLE } from '../../market/rules.js';
import { clamp } from '../../math/statistics.js';

export interface Exercise {
  readonly contract: Contract;
  readonly interval: number;
  readonly power: number;
}

/** A call on demand response, which is settled once it is known what can be delivered. */
export interface ResponseCall extends Exercise {
  readonly fee: number;
  /** All that the buyer pays in the interval if the whole call is delivered. */
  readonly pays: number;
}

/** The most MW that can be called under a contract in one interval. */
export interface Cover {
  readonly contract: Contract;
  readonly power: number;
}

interface Entry {
  readonly contract: Contract;
  awaiting?: string;
  /** MWh delivered, and the interval of the last call. */
  energy: number;
  last: number;
  /** The buyer's further payments, by interval. */
  readonly paid: number[];
}

const covers = ({ window }: Contract, interval: number): boolean => interval >= window[0] && interval < window[1];

/** The contracts that agents agree during one day. It holds calls to their terms, and books their payments. */
export class Register {
  readonly signed: Contract[] = [];
  readonly exercises: Exercise[] = [];
  private readonly entries = new Map<string, Entry>();
  /** The ids proposed in the present talks. */
  private readonly recent = new Set<string>();
  private readonly calls: Omit<ResponseCall, 'pays'>[] = [];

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
    this.entries.set(contract.id, {
      contract,
      awaiting: from === seller ? buyer : seller,
      energy: 0,
      last: -1,
      paid: [],
    });
    this.recent.add(contract.id);
    return contract;
  }

  /** An offer of demand response lapses with its talks, or it could be accepted once the time to call had passed. */
  endTalks(): void {
    this.recent.clear();
  }

  accept(from: string, id: string): Contract | undefined {
    const entry = this.entries.get(id);
    if (entry?.awaiting !== from) throw new Error(`it accepted contract ${id}, which is not on offer to it`);
    const { contract } = entry;
    if (contract.product === 'demand-response' && !this.recent.has(id)) return undefined;
    entry.awaiting = undefined;
    this.signed.push(contract);
    this.transfer(contract, contract.window[0], 'premium', contract.premium);
    return contract;
  }

  /** A call on demand response is cut to its terms, and lapses if nothing that they allow is left. */
  exercise(from: string, id: string, interval: number, asked: number, fee = 0): Exercise | undefined {
    const entry = this.entries.get(id);
    if (!entry || entry.awaiting || entry.contract.buyer !== from)
      throw new Error(`it holds no contract ${id} to exercise`);
    if (typeof asked !== 'number') throw new Error(`it exercised contract ${id}, but \`power\` is not a number`);
    if (typeof fee !== 'number' || fee < 0)
      throw new Error(`it exercised contract ${id}, but \`fee\` is not 0 or more`);
    const { contract } = entry;
    const response = contract.product === 'demand-response';
    const most = this.mostOf(entry);
    const least = response && !isProgram(contract) ? Math.max(0, contract.power[0]) : contract.power[0];
    const excessive = asked > most + NEGLIGIBLE || (asked < least - NEGLIGIBLE && least <= 0);
    const power = response && excessive ? clamp(asked, Math.min(0, least), most) : asked;
    const allowed =
      interval > entry.last && covers(contract, interval) && power >= least - NEGLIGIBLE && power <= most + NEGLIGIBLE;
    if (!allowed && response) return undefined;
    if (!allowed) throw new Error(`it exercised ${power} MW of contract ${id}, which its terms do not allow now`);
    entry.last = interval;
    const call = { contract, interval, power, fee: asked === 0 ? 0 : fee * Math.abs(power / asked) };
    if (response) this.calls.push(call);
    else this.deliver(call, power);
    return { contract, interval, power };
  }

  /** The demand response contracts in force. */
  responseCovers(interval: number): Cover[] {
    return this.signed
      .filter((contract) => contract.product === 'demand-response' && covers(contract, interval))
      .map((contract) => ({ contract, power: Math.max(0, this.mostOf(this.entries.get(contract.id)!)) }));
  }

  /** Hands over the calls that await delivery. */
  takeResponseCalls(): ResponseCall[] {
    return this.calls.splice(0).map((call) => {
      const { contract, interval, power, fee } = call;
      const paid = this.entries.get(contract.id)!.paid[interval] ?? 0;
      return { ...call, pays: contract.strike * power * this.day.hours + fee + paid };
    });
  }

  /** Records the `power` that a call brought, and pays for that much. */
  deliver({ contract, interval, power: called, fee }: Omit<ResponseCall, 'pays'>, power: number): void {
    this.entries.get(contract.id)!.energy += power * this.day.hours;
    this.transfer(contract, interval, 'strike', contract.strike * power * this.day.hours);
    this.transfer(contract, interval, 'payment', called === 0 ? 0 : fee * (power / called));
    this.exercises.push({ contract, interval, power });
  }

  private mostOf({ contract, energy }: Entry): number {
    return Math.min(contract.power[1], ((contract.energy ?? Infinity) - energy) / this.day.hours);
  }

  pay(from: string, id: string, interval: number, amount: number): void {
    const entry = this.entries.get(id);
    if (!entry || entry.awaiting || (from !== entry.contract.buyer && from !== entry.contract.seller)) {
      throw new Error(`it paid under contract ${id}, which it has not signed`);
    }
    if (!(amount >= 0)) throw new Error(`it paid ${amount} under contract ${id}; a payment cannot be negative`);
    if (from === entry.contract.buyer) entry.paid[interval] = (entry.paid[interval] ?? 0) + amount;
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
