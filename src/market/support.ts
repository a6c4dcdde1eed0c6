import { z } from 'zod';
import type { Prices } from './messages.js';

export const supportSchema = z
  .strictObject({
    type: z
      .enum(['feed-in-tariff', 'premium', 'sliding-premium', 'cfd'])
      .describe(
        'It gets `price` in place of the market price, `price` on top of it, max(price − reference, 0), or price − reference',
      ),
    price: z.number().min(0).max(1e9).describe('Per MWh: the tariff, the premium or the strike'),
    period: z
      .enum(['interval', 'day', 'month', 'year'])
      .optional()
      .describe('Over which the reference is a mean of day-ahead prices; by default each `interval` has its own'),
    reference: z
      .enum(['technology', 'baseload'])
      .optional()
      .describe("Whether that mean is weighted by the output of the plant's technology, the default, or by time"),
    negativeHours: z
      .union([z.enum(['paid', 'unpaid']), z.number().positive().max(24)])
      .default('paid')
      .describe(
        'Support while the day-ahead price is negative. With a number, spells of so many hours or more are unpaid',
      ),
  })
  .superRefine(({ type, period, reference }, context) => {
    const refuse = (key: string, message: string): void => context.addIssue({ code: 'custom', path: [key], message });
    if (type === 'premium' || type === 'feed-in-tariff') {
      if (period ?? reference)
        refuse(period ? 'period' : 'reference', `is only for a sliding-premium or a cfd. A ${type} has no reference`);
    } else if (reference && (period ?? 'interval') === 'interval')
      refuse('reference', 'needs a `period` of a day, month or year, over which to take the mean');
  });

export type Support = z.output<typeof supportSchema>;

/** Whether its reference is a mean over more than one interval. */
export function isAveraged({ period = 'interval' }: Support): boolean {
  return period !== 'interval';
}

/** What a MWh earns on top of a reference price. */
export function supportRate({ type, price }: Support, reference: number): number {
  if (type === 'premium') return price;
  return type === 'sliding-premium' ? Math.max(0, price - reference) : price - reference;
}

/** A solver's price of 0 may be a trace below it. */
export function isNegative(price: number | null): boolean {
  return price !== null && price < -1e-6;
}

/** Whether an interval goes unpaid. A spell may have begun yesterday, but tomorrow's prices cannot add to it. */
export function isUnpaid(
  { negativeHours }: Support,
  today: Prices,
  yesterday: Prices,
  interval: number,
  hours: number,
): boolean {
  if (negativeHours === 'paid' || !isNegative(today[interval] ?? null)) return false;
  if (negativeHours === 'unpaid') return true;
  const negative = (i: number): boolean => isNegative((i < 0 ? yesterday[yesterday.length + i] : today[i]) ?? null);
  let [from, to] = [interval, interval + 1];
  while (negative(from - 1)) from--;
  while (negative(to)) to++;
  return (to - from) * hours > negativeHours - 1e-9;
}
