// Contracts on a plant's own output change what each MW earns, where a fixed quantity changes only what a price is worth.
import { repriced, type Curve } from '../../market/curve.js';
import { priceOutlook } from '../../market/forecast/outlook.js';
import type { Stage } from '../../market/rules.js';
import type { Today, View } from '../../market/strategy.js';
import { bookValue, type Holding } from '../../theory/supply-function/problem.js';
import { contractsHeld } from './contracts-held.js';

/** With all its output sold a plant would not care about the price at all, so this share of it is left to it. */
const LEAST_EXPOSURE = 1e-3;

type Books = Record<'fixed' | 'perMw', Holding[]>;

/** A plant's contracts on one auction's price. Those on its own output are given for each MW of that. */
export function plantBooks(today: Today, stage: Stage, interval: number): Books {
  const { agent, hedges } = today;
  if (!hedges.some(({ asProduced }) => asProduced)) return { fixed: contractsHeld(today, stage, interval), perMw: [] };
  const others = hedges.filter(({ asProduced }) => asProduced?.outputOf !== agent);
  const own = hedges.flatMap((one) =>
    one.asProduced?.outputOf === agent ? { ...one, quantity: one.asProduced.share } : [],
  );
  const [fixed, perMw] = [others, own].map((some) => contractsHeld({ ...today, hedges: some }, stage, interval));
  return { fixed, perMw };
}

/** A plant's cost as the prices at which each MW breaks even, and the share of a change in price that it keeps. */
function breakEven(cost: Curve, perMw: readonly Holding[], near: number): { cost: Curve; exposure: number } {
  const strikes = [...new Set(perMw.map(({ strike }) => strike))].sort((a, b) => a - b);
  const prices = [strikes[0] - 1, ...strikes, strikes.at(-1)! + 1];
  const slopesOf = (values: readonly number[]): number[] =>
    values.slice(1).map((value, i) => (value - values[i]) / (prices[i + 1] - prices[i]));
  const paid = prices.map((price) => bookValue(perMw, price));
  const scale = Math.min(1, (1 - LEAST_EXPOSURE) / Math.max(0, ...slopesOf(paid).map((slope) => -slope)));
  const earned = prices.map((price, i) => price + scale * paid[i]);
  const [slopes, bends] = [slopesOf(earned), earned.slice(1, -1)];
  const below = (limits: readonly number[], value: number): number => limits.filter((limit) => limit < value).length;
  return {
    cost: repriced(cost, bends, (value, within) => {
      const piece = below(bends, within);
      return prices[piece] + (value - earned[piece]) / slopes[piece];
    }),
    exposure: slopes[below(strikes, near)],
  };
}

/** What a plant with no contract on its own output would have, if it should offer just as this one. */
interface Equivalent {
  readonly cost: Curve;
  readonly book: Holding[];
  readonly position: number;
}

function equivalent(
  running: Curve,
  { fixed, perMw }: Books,
  position: number,
  near: () => number | undefined,
): Equivalent {
  if (perMw.length === 0 || running.length === 0) return { cost: running, book: fixed, position };
  const { cost, exposure } = breakEven(running, perMw, near() ?? running.at(-2)!);
  return { cost, book: fixed.map((one) => ({ ...one, sold: one.sold / exposure })), position: position / exposure };
}

/** For one auction. Once the day-ahead price is known, what is due on it is just a cost. */
export function inAuction(
  { today, stage, interval, position, dayAheadPrice }: Omit<View, 'own'>,
  running: Curve,
): Equivalent {
  const known = dayAheadPrice === null ? 0 : bookValue(plantBooks(today, 'day-ahead', interval).perMw, dayAheadPrice);
  const net = known === 0 ? running : running.map((value, i) => (i % 2 === 0 ? value - known : value));
  return equivalent(
    net,
    plantBooks(today, stage, interval),
    position,
    () => dayAheadPrice ?? priceOutlook(today)?.[interval],
  );
}

/** For an offer that is the same in all auctions. */
export function inAllAuctions(today: Today, interval: number, running: Curve): Equivalent {
  const all = (['day-ahead', 'intermediate', 'real-time'] as const).map((stage) => plantBooks(today, stage, interval));
  const books = { fixed: all.flatMap(({ fixed }) => fixed), perMw: all.flatMap(({ perMw }) => perMw) };
  return equivalent(running, books, 0, () => priceOutlook(today)?.[interval]);
}
