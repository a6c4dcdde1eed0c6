import { leastAt, mostAt, type Curve } from '../../market/curve.js';
import type { Dispatch } from './dispatch.js';
import { piecesOf } from './pieces.js';

/** All that is ordered at one price on one side at one node. It shares a column, and so shares its award pro rata. */
export interface Step {
  readonly column: number;
  readonly price: number;
  /** MW, negative for bids. */
  readonly size: number;
  readonly members: readonly Member[];
  /** For orders that would either buy or sell at this price: the column of their other side. */
  readonly opposite?: number;
}

type Member = readonly [order: number, size: number];

/** Those who sell and who buy, and then the same for orders that would do either. */
type Sides = [Member[], Member[], Member[], Member[]];

/** Puts one interval's orders in its program. Gives the steps, and the columns of the sloping pieces. */
export function addOrders(
  dispatch: Dispatch,
  nodeOf: readonly number[],
  curves: readonly Curve[],
): { steps: Step[]; sloping: [order: number, column: number][] } {
  const [interval] = dispatch.intervals;
  const sloping: [number, number][] = [];
  const byNode: Map<number, Sides>[] = [];
  curves.forEach((curve, order) => {
    const node = nodeOf[order];
    for (const piece of piecesOf(curve)) {
      const { fromPrice: price, toPrice, size, buys } = piece;
      if (price < toPrice) {
        for (const column of dispatch.addPiece(piece, 1)) {
          interval.inject(node, column);
          sloping.push([order, column]);
        }
        continue;
      }
      const byPrice = (byNode[node] ??= new Map());
      if (!byPrice.has(price)) byPrice.set(price, [[], [], [], []]);
      const either = leastAt(curve, price) < 0 && mostAt(curve, price) > 0;
      byPrice.get(price)![Number(buys) + (either ? 2 : 0)].push([order, buys ? -size : size]);
    }
  });
  const steps: Step[] = [];
  byNode.forEach((byPrice, node) => {
    for (const [price, sides] of byPrice) {
      sides.forEach((members, side) => {
        if (members.length === 0) return;
        const size = members.reduce((total, [, part]) => total + part, 0);
        const column = dispatch.program.column(price, Math.min(0, size), Math.max(0, size));
        interval.inject(node, column);
        steps.push({ column, price, size, members, opposite: side < 2 ? undefined : column + (size > 0 ? 1 : -1) });
      });
    }
  });
  return { steps, sloping };
}
