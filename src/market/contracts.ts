import { z } from 'zod';
import { deliveryKeys } from './settings/delivery.js';
import { name } from './settings/names.js';
import { certain } from './settings/quantity.js';
import type { Stage } from './rules.js';

const asProduced = z.strictObject({
  outputOf: name.describe("A generator's id"),
  share: certain({ min: 0, max: 1 }).prefault(1).describe('Of what it delivers in real time'),
});

export const hedgeSchema = z.strictObject({
  type: z
    .enum(['cfd', 'call', 'put'])
    .describe('With p the index, the seller pays p − strike, its positive part, or that of strike − p'),
  seller: name.describe("An agent's id"),
  buyer: name.describe("An agent's id"),
  quantity: z.union([certain({ min: 0 }), asProduced]).describe("MW, or a share of a plant's output"),
  strike: certain().describe('Per MWh'),
  premium: certain().prefault(0).describe('Paid by the buyer, per MWh'),
  index: z
    .enum(['day-ahead', 'intermediate', 'real-time'])
    .default('day-ahead')
    .describe('The energy price that it settles on'),
  node: name.optional().describe("Where the index is taken; by default the seller's node"),
  ...deliveryKeys,
});

export type HedgeConfig = z.output<typeof hedgeSchema>;

/** A financial contract of the scenario, with its terms for each interval of one day. */
export interface Hedge {
  readonly type: HedgeConfig['type'];
  readonly seller: string;
  readonly buyer: string;
  readonly index: Stage;
  readonly node?: string;
  /** MW, which is 0 outside its hours. As produced, it is the share of the plant's forecast power until it is settled. */
  readonly quantity: readonly number[];
  readonly asProduced?: { readonly outputOf: string; readonly share: readonly number[] };
  readonly strike: readonly number[];
  readonly premium: readonly number[];
}

/** What the seller pays per MWh. */
export function payoff(type: Hedge['type'], strike: number, price: number): number {
  return type === 'cfd' ? price - strike : Math.max(0, type === 'call' ? price - strike : strike - price);
}

/** A right to call on the seller within one day, which two agents agree by message. */
export interface Terms {
  /** Names the contract in the ledger, such as `swing-option`. */
  readonly type: string;
  /**
   * Called energy is delivered through the real-time market: the seller pays the buyer's real-time price for it, and
   * earns that back by producing. Called demand response moves both sides' load directly.
   */
  readonly product: 'energy' | 'demand-response';
  readonly seller: string;
  readonly buyer: string;
  /** The day's intervals in which it can be exercised: from the first, up to but not including the second. */
  readonly window: readonly [number, number];
  /** The least and most MW in one interval. */
  readonly power: readonly [number, number];
  /** The most MWh in all. */
  readonly energy?: number;
  /** Per MWh exercised. */
  readonly strike: number;
  /** One sum from the buyer to the seller, which may be negative. */
  readonly premium: number;
  /** Further terms, which the two parties keep to and the register only records. */
  readonly details?: Readonly<Record<string, number>>;
}

/** Terms come from strategies, which may be anyone's. */
export const termsSchema: z.ZodType<Terms> = z.strictObject({
  type: z.string().regex(/^[a-z][a-z-]*$/, 'must be small letters and hyphens'),
  product: z.enum(['energy', 'demand-response']),
  seller: z.string(),
  buyer: z.string(),
  window: z.tuple([z.int(), z.int()]),
  power: z.tuple([z.number(), z.number()]),
  energy: z.number().optional(),
  strike: z.number(),
  premium: z.number(),
  details: z.record(z.string(), z.number()).optional(),
});

export interface Contract extends Terms {
  readonly id: string;
}

export const POSTED_PRICE = 'posted-price';
export const LINEAR_RESPONSE = 'linear-response';

/** Whether it is a demand response programme, which the seller's `customers` carry and not its `capacity`. */
export function isProgram({ product, type }: Terms): boolean {
  return product === 'demand-response' && (type === POSTED_PRICE || type === LINEAR_RESPONSE);
}
