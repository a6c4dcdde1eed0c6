import { z } from 'zod';
import { sum } from '../../math/statistics.js';
import { cheapestFill, ROUNDING, type Range } from './fill.js';
import { hourWindow, span, type Span } from './hours.js';

const window = hourWindow
  .refine(([from, to]) => from <= to, 'must end on the day on which it starts')
  .describe('The hours [from, to] in which it can be exercised');
const strike = z.number().min(-1e9).max(1e9).default(0).describe('Paid per MWh taken');
const range = span(z.number().min(0).max(1e9)).refine(
  ([least, most]) => least <= most && most > 0,
  'must be [least, most], with the most above 0',
);

const plain = z
  .strictObject({
    type: z.literal('plain'),
    window,
    quantity: z.number().positive().max(1e9).optional().describe('MWh; by default the most that both sides can honour'),
    strike,
  })
  .describe('The right to take a set quantity in one hour of the window');

const swing = z
  .strictObject({
    type: z.literal('swing'),
    window,
    perHour: range.describe('The least and most MWh in an hour in which any is taken'),
    total: range.describe('The least and most MWh in all, if any is taken'),
    strike,
  })
  .superRefine((option, context) => {
    if (
      sum(
        eagerExercise(
          rightsOf(option),
          hourly(option.window, () => 0),
        ),
      ) === 0
    )
      context.addIssue({
        code: 'custom',
        path: ['total'],
        message: 'cannot be made up from perHour within the window',
      });
  })
  .describe('The right to take a quantity spread over the window');

export const optionSchema = z.discriminatedUnion('type', [plain, swing]);

export type OptionConfig =
  | { readonly type: 'plain'; readonly window: Span; readonly quantity?: number; readonly strike: number }
  | ({ readonly type: 'swing' } & Rights);

export const alcePower = z.number().min(0).max(1).default(0.5).describe("The ALCE's share of the surplus, α");

/** What an option allows, in MWh. A plain option is a swing option with no room in either range. */
export interface Rights {
  readonly window: Span;
  readonly perHour: Range;
  readonly total: Range;
  readonly strike: number;
}

/** A plain option without a quantity comes as one of 1 MWh, to be resized. */
export function rightsOf(option: OptionConfig): Rights {
  const { window, strike } = option;
  if (option.type === 'swing') return { window, strike, perHour: option.perHour, total: option.total };
  const { quantity = 1 } = option;
  return { window, strike, perHour: [quantity, quantity], total: [quantity, quantity] };
}

export function quantityOf(option: OptionConfig): number | undefined {
  return option.type === 'plain' ? option.quantity : option.total[1];
}

/** The same shape of option, for at most `quantity` MWh in all. */
export function resized(rights: Rights, quantity: number): Rights {
  const scale = ([least, most]: Range): Range => [
    (least / rights.total[1]) * quantity,
    (most / rights.total[1]) * quantity,
  ];
  return quantity === rights.total[1]
    ? rights
    : { ...rights, perHour: scale(rights.perHour), total: scale(rights.total) };
}

export function hourly([from, to]: Span, valueAt: (hour: number) => number): number[] {
  return Array.from({ length: to - from }, (_, i) => valueAt(from + i));
}

/**
 * The most profitable MWh in each hour that is left of the window, given their prices: equations 23 and 32.
 * Once any has been `taken`, the least total is an obligation.
 */
export function bestExercise({ perHour, total, strike }: Rights, prices: readonly number[], taken = 0): number[] {
  const costs = prices.map((price) => strike - price);
  const [least, most] = total.map((bound) => (bound - taken > ROUNDING * total[1] ? bound - taken : 0));
  const amounts = cheapestFill(costs, perHour, [least, most]);
  const pays = amounts && (taken > 0 || sum(amounts.map((amount, i) => amount * costs[i])) < 0);
  return pays ? amounts : costs.map(() => 0);
}

/** A strike so far below some prices that the holder takes all it can. */
export function eagerStrike(prices: readonly number[]): number {
  return -1e4 * (1 + Math.max(0, ...prices.map(Math.abs)));
}

function eagerExercise(rights: Rights, prices: readonly number[]): number[] {
  return bestExercise({ ...rights, strike: eagerStrike(prices) }, prices);
}

/** The option taken in full, if prices fall away on both sides of one hour. */
export function peakedExercise(rights: Rights, peak: number): number[] {
  return eagerExercise(
    rights,
    hourly(rights.window, (hour) => -Math.abs(hour - peak)),
  );
}

/** The different ways in which prices may have the option taken in full: if they peak in any one hour, or go as given. */
export function fullExercises(rights: Rights, windowPrices: readonly (readonly number[])[] = []): number[][] {
  const peaked = hourly(rights.window, (peak) => peak).map((peak) => peakedExercise(rights, peak));
  const all = [...peaked, ...windowPrices.map((prices) => eagerExercise(rights, prices))];
  return [...new Map(all.map((amounts) => [amounts.join(), amounts])).values()];
}

/** Equation 43, from each side's gain before any premium. It leaves the ALCE a share `alcePower` of their sum. */
export function nashPremium(alceGain: number, aevGain: number, alcePower: number): number {
  return (1 - alcePower) * alceGain - alcePower * aevGain;
}

/** Less surplus than this, per MWh of an option, is rounding. */
const LEAST_SURPLUS = 1e-6;

export function hasSurplus(alceGain: number, aevGain: number, { total }: Rights): boolean {
  return alceGain + aevGain > LEAST_SURPLUS * total[1];
}
