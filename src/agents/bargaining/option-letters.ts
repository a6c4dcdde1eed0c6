import { z } from 'zod';
import type { Contract } from '../../market/contracts.js';
import { sum } from '../../math/statistics.js';
import type { Peer } from '../kit/knowledge.js';
import { correspondence, numbers } from './letters.js';

/** The type of the contracts, each of which covers one interval. */
export const OPTION = 'demand-response-option';

/** The strikes are for buyers who have none of their own. */
const quotes = { prices: numbers, strikes: numbers };

/**
 * The letters by which options are agreed and called. Each list has a value for each interval. A price is what the last
 * MW earns when it is called: the strike, plus the premium divided by the chance of that call. Unlike the premium, it
 * is the same for all buyers, however often each of them calls.
 */
const BODIES = {
  /** From a seller: the price at which it starts to sell, and the most MW. */
  seller: z.object({ firstPrice: z.number(), capacity: numbers }),
  buyer: z.object({ needsStrike: z.boolean() }),
  /** From the auctioneer. A buyer also learns the MW that the last search for prices would have given it. */
  prices: z.object({ ...quotes, provisional: numbers.optional() }),
  /** The MW of options wanted at those prices, and the mean MW called whenever the last of them counts. */
  demand: z.object({ volumes: numbers, calls: numbers }),
  /** The MW that a seller would deliver at those prices. */
  supply: z.object({ calls: numbers }),
  /** To a buyer: the last prices, and the MW that it should propose to each seller. */
  award: z.object({ ...quotes, sellers: z.array(z.object({ id: z.string(), volumes: numbers })) }),
  /** To a holder, just before the interval: the share that can be called, below 1 if the seller's capacity has fallen. */
  available: z.object({ share: z.number().min(0).max(1) }),
};

export type Letter<T extends keyof typeof BODIES> = z.output<(typeof BODIES)[T]>;

export const { letter, lettersOn } = correspondence('option-', BODIES);

/** The options among an agent's contracts that cover an interval. */
export function optionsFor(contracts: readonly Contract[], interval: number): Contract[] {
  return contracts.filter(({ type, window }) => type === OPTION && window[0] === interval);
}

export function volumeOf(options: readonly Contract[]): number {
  return sum(options.map(({ power }) => power[1]));
}

/** The first aggregator that sells options also calls out the prices, by a rule that favours no one. */
export function auctioneerAmong(peers: readonly Peer[]): string | undefined {
  return peers.find(({ kind, strategy }) => kind === 'aggregator' && strategy === 'options')?.id;
}
