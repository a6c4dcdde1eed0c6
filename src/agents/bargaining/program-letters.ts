// What an LSE and an aggregator write to each other about a demand response programme.
import { z } from 'zod';
import { correspondence, numbers } from './letters.js';

const triples = z.array(z.tuple([z.number(), z.number(), z.number()]).readonly()).readonly();

/** By topic. Lists of customers are in the aggregator's order. */
const BODIES = {
  /** Aggregator, each morning. */
  enrol: z.object({}),
  /** LSE: today is history to plan on, and has no programme. */
  record: z.object({}),
  /** LSE, to plan a posted price. */
  survey: z.object({}),
  /** Aggregator: the MW that its customers together should give for each unit of price. */
  supply: z.object({ slope: z.number().positive() }),
  /** LSE, to plan a linear contract: the mismatch in each recorded slot. */
  history: z.object({ mismatch: numbers }),
  /** Aggregator: what each customer's meter read in those slots. */
  readings: z.object({ deviations: z.array(numbers).min(1) }),
  /** LSE, then aggregator, in each round of the agreement. */
  prices: z.object({ prices: triples }),
  offers: z.object({ terms: triples }),
  /** Aggregator, in each slot: its customers' load less their forecast. Its physics puts in the true values. */
  meter: z.object({ deviation: z.number(), deviations: numbers.optional() }),
  /** LSE, then aggregator, in each slot under a contract. A response is given only if what it `asks` is paid. */
  signal: z.object({ mismatch: z.number(), price: z.number().optional() }),
  response: z.object({ reductions: numbers, skipped: z.array(z.int().min(0)), asks: z.number().min(0).optional() }),
  /** LSE, after the day's last slot. */
  audit: z.object({ scores: numbers, failed: numbers, penalty: z.number().min(0) }),
};

export type Topic = keyof typeof BODIES;
export type Letter<T extends Topic> = z.output<(typeof BODIES)[T]>;

export const { letter, lettersOn } = correspondence('program-', BODIES);
