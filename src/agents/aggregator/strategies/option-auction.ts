import type { Mail, Post } from '../../../market/messages.js';
import { NEGLIGIBLE } from '../../../market/rules.js';
import { sum } from '../../../math/statistics.js';
import { letter, lettersOn, type Letter } from '../../bargaining/option-letters.js';

type Seller = Letter<'seller'> & { readonly peer: string };

/** The MW of options that each buyer and each seller would trade at one price. */
interface Poll {
  readonly price: number;
  readonly bought: readonly number[];
  readonly sold: readonly number[];
}

/** Demand exceeds supply at `low`, and not at `high`. */
interface Bracket {
  low?: Poll;
  high: Poll;
}

/** Relative widths at which a search for prices ends. Only the day's last need be exact. */
const [ROUGH, EXACT] = [1e-2, 1e-4];

/** A buyer's chance of calling depends on its volume. Each search starts from the last one's volumes, and so they settle. */
const SEARCHES = 3;

const excessOf = ({ bought, sold }: Poll): number => sum(bought) - sum(sold);

/** Halfway on a scale that is logarithmic for large prices, so that a distant cap costs few rounds. */
const midway = (low: number, high: number): number => Math.sinh((Math.asinh(low) + Math.asinh(high)) / 2);

/** The mix of the two polls in which demand meets supply. */
function balance({ low, high }: Bracket): Poll {
  if (!low) return high;
  const share = excessOf(low) / (excessOf(low) - excessOf(high));
  const mix = (side: 'bought' | 'sold'): number[] => low[side].map((at, n) => at + share * (high[side][n] - at));
  return { price: high.price, bought: mix('bought'), sold: mix('sold') };
}

/** One day's search for the prices at which options clear. It sees the quantities that answer its prices, and no costs. */
export class OptionAuction {
  private readonly firstPrice: number;
  private strikes: readonly number[];
  private prices: readonly number[] = [];
  private brackets: readonly Bracket[] = [];
  private provisional?: readonly Poll[];
  /** By interval, the first price on which the strike rests. */
  private dearest?: readonly number[];
  private searchesLeft = SEARCHES;

  constructor(
    private readonly buyers: readonly string[],
    private readonly sellers: readonly Seller[],
    private readonly findsStrikes: boolean,
    private readonly priceCap: number,
  ) {
    this.firstPrice = Math.min(...sellers.map((seller) => seller.firstPrice));
    this.strikes = sellers[0].capacity.map((_, i) => {
      const firstPrices = sellers.filter(({ capacity }) => capacity[i] > 0).map(({ firstPrice }) => firstPrice);
      return firstPrices.length > 0 ? Math.max(0, Math.min(...firstPrices)) : 0;
    });
  }

  /** Opens just under the cheapest seller's first price, where nothing is on offer. */
  start(): Post[] {
    const none = { price: this.priceCap, bought: this.buyers.map(() => 0), sold: this.sellers.map(() => 0) };
    this.brackets = this.strikes.map(() => ({ high: none }));
    return this.call(this.strikes.map(() => Math.sinh(Math.asinh(this.firstPrice) - EXACT / 2)));
  }

  /** Takes the answers to the last prices, which all come in one round. */
  hear(mail: readonly Mail[]): Post[] {
    const demands = lettersOn('demand', mail);
    const supplies = lettersOn('supply', mail);
    const wanted = this.buyers.map((id) => demands.find(({ peer }) => peer === id));
    const offered = this.sellers.map((seller) => supplies.find(({ peer }) => peer === seller.peer));
    this.brackets.forEach((bracket, i) => {
      const bought = wanted.map((demand) => demand?.volumes[i] ?? 0);
      const called = sum(wanted.map((demand) => demand?.calls[i] ?? 0));
      const perCall = called > 0 ? sum(bought) / called : 1;
      const sold = this.sellers.map(({ capacity }, n) => Math.min(capacity[i], (offered[n]?.calls[i] ?? 0) * perCall));
      const poll = { price: this.prices[i], bought, sold };
      bracket[excessOf(poll) > 0 ? 'low' : 'high'] = poll;
    });
    const width = this.searchesLeft > 1 ? ROUGH : EXACT;
    if (this.brackets.some(({ low, high }) => low && Math.asinh(high.price) - Math.asinh(low.price) > width)) {
      return this.call(this.brackets.map(({ low, high }) => (low ? midway(low.price, high.price) : high.price)));
    }
    const polls = this.brackets.map(balance);
    if (this.findsStrikes && this.moveStrikes(polls)) return this.start();
    if (--this.searchesLeft === 0) return this.award(polls);
    this.provisional = polls;
    return this.start();
  }

  /**
   * The best strike is a mean of marginal disutilities (Theorem 4), which run from a seller's first price to the clearing
   * one. The dearest seller with sales could lose on a lower strike, and would refuse, so it is set anew whenever a dearer
   * one comes in. The clearing price is taken from below, since a strike above it would need a negative premium.
   */
  private moveStrikes(polls: readonly Poll[]): boolean {
    const before = this.dearest;
    const dearest = polls.map(({ sold }, i) => {
      const firstPrices = this.sellers.filter((_, n) => sold[n] > NEGLIGIBLE).map(({ firstPrice }) => firstPrice);
      return Math.max(before?.[i] ?? this.strikes[i], ...firstPrices);
    });
    if (dearest.every((first, i) => first === before?.[i])) return false;
    this.strikes = this.brackets.map(({ low, high }, i) =>
      dearest[i] === before?.[i] ? this.strikes[i] : Math.max(dearest[i], (dearest[i] + (low ?? high).price) / 2),
    );
    [this.dearest, this.provisional, this.searchesLeft] = [dearest, undefined, SEARCHES];
    return true;
  }

  private call(prices: readonly number[]): Post[] {
    this.prices = prices;
    const quotes = { prices, strikes: this.strikes };
    return [
      ...this.buyers.map((id, b) =>
        letter(id, 'prices', { ...quotes, provisional: this.provisional?.map(({ bought }) => bought[b]) }),
      ),
      ...this.sellers.map(({ peer }) => letter(peer, 'prices', quotes)),
    ];
  }

  /** Each buyer gets the same mix of sellers. */
  private award(polls: readonly Poll[]): Post[] {
    const prices = polls.map(({ price }) => price);
    return this.buyers.map((buyer, b) => {
      const sellers = this.sellers.map(({ peer }, s) => ({
        id: peer,
        volumes: polls.map(({ bought, sold }) => (sum(sold) > NEGLIGIBLE ? (bought[b] * sold[s]) / sum(sold) : 0)),
      }));
      return letter(buyer, 'award', { prices, strikes: this.strikes, sellers });
    });
  }
}
