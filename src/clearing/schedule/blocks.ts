import { addCurves, buy, cut, mapPowers, MUST_RUN_MARGIN, sell, type Curve } from '../../market/curve.js';
import type { BlockOrder } from '../../market/messages.js';
import { withLiveProgram } from '../../math/live-program.js';
import type { Term } from '../../math/solver.js';
import { sum } from '../../math/statistics.js';
import { Dispatch } from '../network/dispatch.js';
import { ONE_NODE } from '../network/grid.js';
import { piecesOf } from '../network/pieces.js';
import { priceAt, type Session } from '../session.js';
import type { DayBook, DayOrders, DayPlan } from './plan.js';
import { topOf } from './unit.js';

/** For this many rounds a selection with a loss is only ruled out as a whole. Later its worst block is, for good. */
const CAREFUL_ROUNDS = 20;
const SEARCH = { gap: 1e-6, maxNodes: 2000 };

interface Block {
  readonly agent: number;
  readonly price: number;
  /** MW in each of the day's intervals. */
  readonly powers: readonly number[];
}

/** Throws what is wrong with an agent's block orders, which may come from a user's strategy. */
export function checkBlockOrders(orders: unknown, { day, market: { rules } }: Session): void {
  if (!Array.isArray(orders)) throw new Error(`its block orders are ${JSON.stringify(orders)}, and must be a list`);
  for (const order of orders as (Partial<BlockOrder> | null)[]) {
    const { window, power, price } = order ?? {};
    const refuse = (rule: string): never => {
      throw new Error(`its block order ${JSON.stringify(order)} needs ${rule}`);
    };
    const [from, to] = Array.isArray(window) && window.every(Number.isInteger) ? window : [];
    if (!(from! >= 0 && from! < to! && to! <= day.count)) refuse(`a window [from, to] within 0 to ${day.count}`);
    if (!Number.isFinite(power)) refuse('a power in MW');
    if (typeof price !== 'number' || price < rules.priceFloor || price > rules.priceCap)
      refuse(`a price from ${rules.priceFloor} to ${rules.priceCap}`);
  }
}

/** The curve without its first `power` MW on that side. */
function without(curve: Curve, power: number): Curve {
  const side = (low: number, high: number, by: number): Curve => mapPowers(cut(curve, low, high), (at) => at - by);
  const [bought, sold] = [Math.min(0, power), Math.max(0, power)];
  return [...side(-Infinity, bought, bought), ...side(sold, Infinity, sold)];
}

/** A block is carved out of its agent's own orders, which its physics has already limited. */
function carve(book: DayBook, orders: DayOrders): { blocks: Block[]; rest: Curve[][] } {
  const rest = book.map((curves) => curves.slice());
  const blocks = orders.flatMap((sent, agent) =>
    (sent?.blockOrders ?? []).map(({ window: [from, to], power, price }): Block => {
      const powers = rest.map((curves, t) => {
        if (t < from || t >= to) return 0;
        const curve = curves[agent];
        const taken = power > 0 ? Math.min(power, topOf(curve)) : Math.max(power, curve[1] ?? 0);
        curves[agent] = without(curve, taken);
        return taken;
      });
      return { agent, price, powers };
    }),
  );
  return { blocks: blocks.filter(({ powers }) => powers.some((power) => power !== 0)), rest };
}

/** The book with each accepted block in it as an order that takes any price. Sellers' blocks are `less` MW smaller. */
function withBlocks({ market: { rules } }: Session, rest: DayBook, accepted: readonly Block[], less = 0): Curve[][] {
  const book = rest.map((curves) => curves.slice());
  for (const { agent, powers } of accepted) {
    powers.forEach((power, t) => {
      if (power === 0) return;
      const sold = Math.max(0, power - less);
      const firm = power > 0 ? sell(sold, rules.priceFloor - MUST_RUN_MARGIN) : buy(-power, rules.priceCap);
      book[t][agent] = addCurves(book[t][agent], firm);
    });
  }
  return book;
}

/** What sellers asked, for pay-as-bid and make-whole: their accepted blocks at the blocks' prices, then the rest. */
function asAsked(rest: DayBook, accepted: readonly Block[]): Curve[][] {
  const book = rest.map((curves) => curves.slice());
  for (const { agent, powers, price } of accepted) {
    powers.forEach((power, t) => {
      if (power <= 0) return;
      book[t][agent] = [...sell(power, price), ...mapPowers(cut(book[t][agent], 0, Infinity), (at) => at + power)];
    });
  }
  return book;
}

/** Per hour of an interval, at the plan's prices. */
function surplus({ market }: Session, { agent, powers, price }: Block, plan: DayPlan): number {
  return sum(powers.map((power, t) => power && power * (priceAt(plan.energy[t], market.nodeOf[agent]) - price)));
}

/** An interval's award falls short of a block where a ramp, a line or the market's depth is in its way. */
function isDelivered(block: Block, plan: DayPlan, accepted: readonly Block[]): boolean {
  const own = accepted.filter(({ agent }) => agent === block.agent);
  return block.powers.every((power, t) => {
    const due = sum(own.map(({ powers }) => powers[t]));
    return Math.sign(power) * (plan.energy[t].powers[block.agent] - due) >= -1e-6;
  });
}

/**
 * Where a block meets demand exactly, a range of prices balances the market, and the lowest may leave it with a loss.
 * Prices in its intervals then go towards the `highest` by the least share that ends all such losses.
 */
function raisePrices(session: Session, plan: DayPlan, highest: DayPlan, losing: readonly Block[]): DayPlan {
  const shares = losing.map((block) => {
    const [low, high] = [surplus(session, block, plan), surplus(session, block, highest)];
    return high > low ? -low / (high - low) : Infinity;
  });
  const share = Math.max(...shares);
  if (!(share <= 1)) return plan;
  const energy = plan.energy.map((low, t) => {
    if (losing.every(({ powers }) => powers[t] === 0)) return low;
    const high = highest.energy[t];
    const blend = (from: number, to = 0): number => from + share * (to - from);
    const shadows = low.shadowPrices ?? high.shadowPrices?.map(() => 0);
    return {
      ...low,
      prices: low.prices.map((price, node) => blend(price, high.prices[node])),
      shadowPrices: shadows?.map((price, i) => blend(price, high.shadowPrices?.[i])),
    };
  });
  return { ...plan, energy };
}

/** Clears the day with a selection of blocks, and finds the one that fares worst, if any makes a loss. */
function tryOut(
  session: Session,
  clear: (book: DayBook) => DayPlan,
  rest: DayBook,
  accepted: readonly Block[],
): { plan: DayPlan; worst?: Block } {
  let plan = clear(withBlocks(session, rest, accepted));
  const undelivered = accepted.find((block) => !isDelivered(block, plan, accepted));
  if (undelivered) return { plan, worst: undelivered };
  const margin = (block: Block): number => surplus(session, block, plan) / Math.abs(sum(block.powers));
  const losing = (): Block[] => accepted.filter((block) => !(margin(block) >= -1e-9));
  if (losing().length > 0 && !plan.schedules) {
    const less = 1e-4 * (session.market.grid?.size ?? 1);
    plan = raisePrices(session, plan, clear(withBlocks(session, rest, accepted, less)), losing());
  }
  return { plan, worst: losing().sort((a, b) => margin(a) - margin(b))[0] };
}

/** Adds the intervals that have blocks, and gives each block's column. */
function addSelection(dispatch: Dispatch, { market }: Session, rest: DayBook, blocks: readonly Block[]): number[] {
  const columns = blocks.map(({ price, powers }) => dispatch.program.column(price * sum(powers), 0, 1, true));
  rest.forEach((curves, t) => {
    if (blocks.every(({ powers }) => powers[t] === 0)) return;
    const interval = dispatch.addInterval(1, false);
    curves.forEach((curve, agent) => {
      for (const column of piecesOf(curve).flatMap((piece) => dispatch.addPiece(piece, 1)))
        interval.inject(market.nodeOf[agent], column);
    });
    blocks.forEach(({ agent, powers }, b) => interval.inject(market.nodeOf[agent], columns[b], powers[t]));
    interval.balance();
  });
  return columns;
}

/** Accepts the blocks that give the most welfare, among selections in which none makes a loss. */
export function clearWithBlocks(
  session: Session,
  book: DayBook,
  orders: DayOrders,
  clear: (book: DayBook) => DayPlan,
): { plan: DayPlan; offers: DayBook } {
  const { blocks, rest } = carve(book, orders);
  if (blocks.length === 0) return { plan: clear(book), offers: book };
  const { grid = ONE_NODE, rules } = session.market;
  return withLiveProgram(session.highs!, (program) => {
    const dispatch = new Dispatch(program, grid, rules);
    const columns = addSelection(dispatch, session, rest, blocks);
    dispatch.relaxForSearch();
    for (let round = 1; ; round++) {
      const { values } = dispatch.search(SEARCH);
      const accepted = blocks.filter((_, b) => values[columns[b]] === 1);
      const { plan, worst } = tryOut(session, clear, rest, accepted);
      if (!worst) return { plan, offers: asAsked(rest, accepted) };
      if (round > CAREFUL_ROUNDS) program.setBounds(columns[blocks.indexOf(worst)], 0, 0);
      const differs = columns.map((column): Term => [column, values[column] === 1 ? -1 : 1]);
      program.row(1 - accepted.length, Infinity, differs);
    }
  });
}
