import { z } from 'zod';

export const DAY_HOURS = 24;

/** From the first up to but not including the second. */
export type Span = readonly [from: number, to: number];

/** Two values, which a table can give in the columns `KEY.from` and `KEY.to`. */
export function span<T>(end: z.ZodType<T>): z.ZodType<readonly [T, T]> {
  const named = z.strictObject({ from: end.describe('The start'), to: end.describe('The end') });
  return z.union([z.tuple([end, end]), named.transform(({ from, to }) => [from, to] as const)]);
}

export const EMPTY_SPAN = 'starts and ends at the same hour. For a whole day, write [0, 24]';

/** Whole hours of the local clock. */
export const hourWindow = span(z.int().min(0).max(DAY_HOURS))
  .refine(([from]) => from < DAY_HOURS, 'cannot start at 24. Write 0')
  .refine(([from, to]) => from !== to, EMPTY_SPAN);

/** A span that ends before it starts goes on past midnight. */
export function unwrap([from, to]: Span): Span {
  return [from, to > from ? to : to + DAY_HOURS];
}

/** The length of what two spans have in common. */
export function overlap(from: number, to: number, start: number, end: number): number {
  return Math.max(0, Math.min(to, end) - Math.max(from, start));
}
