import type { Contract } from '../../market/contracts.js';
import type { Mail, Post } from '../../market/messages.js';
import { sum } from '../../math/statistics.js';
import type { Peer } from '../kit/desk.js';

/** The type of the contracts, each of which covers one interval. */
export const OPTION = 'demand-response-option';

interface Quotes {
  readonly prices: readonly number[];
  /** For buyers who have none of their own. */
  readonly strikes: readonly number[];
}

/**
 * The letters by which options are agreed and called. Each list has a value for each interval. A price is what the last MW earns
 * when it is called: the strike, plus the premium divided by the chance of that call. Unlike the premium, it is the same
 * for all buyers, however often each of them calls.
 */
export interface Letters {
  /** From a seller: the price at which it starts to sell, and the most MW. */
  'option-seller': { readonly firstPrice: number; readonly capacity: readonly number[] };
  'option-buyer': { readonly needsStrike: boolean };
  /** From the auctioneer. A buyer also learns the MW that the last search for prices would have given it. */
  'option-prices': Quotes & { readonly provisional?: readonly number[] };
  /** The MW of options wanted at those prices, and the mean MW called whenever the last of them counts. */
  'option-demand': { readonly volumes: readonly number[]; readonly calls: readonly number[] };
  /** The MW that a seller would deliver at those prices. */
  'option-supply': { readonly calls: readonly number[] };
  /** To a buyer: the last prices, and the MW that it should propose to each seller. */
  'option-award': Quotes & {
    readonly sellers: readonly { readonly id: string; readonly volumes: readonly number[] }[];
  };
  /** To a holder, just before the interval: the share that can be called, below 1 if the seller's capacity has fallen. */
  'option-available': { readonly share: number };
}

/** The options among an agent's contracts that cover an interval. */
export function optionsFor(contracts: readonly Contract[], interval: number): Contract[] {
  return contracts.filter(({ type, window }) => type === OPTION && window[0] === interval);
}

export function volumeOf(options: readonly Contract[]): number {
  return sum(options.map(({ power }) => power[1]));
}

export function letter<Topic extends keyof Letters>(to: string, topic: Topic, body: Letters[Topic]): Post {
  return { type: 'letter', to, topic, body };
}

export function lettersOn<Topic extends keyof Letters>(
  mail: readonly Mail[],
  topic: Topic,
): (Letters[Topic] & { readonly from: string })[] {
  return mail.flatMap((item) =>
    item.type === 'letter' && item.topic === topic ? [{ ...(item.body as Letters[Topic]), from: item.from }] : [],
  );
}

/** The first aggregator that sells options also calls out the prices, by a rule that favours no one. */
export function auctioneerAmong(peers: readonly Peer[]): string | undefined {
  return peers.find(({ kind, strategy }) => kind === 'aggregator' && strategy === 'options')?.id;
}
