// A block is carved out of its agent's own orders, which are already within its available power.
import { bottomOf, cut, mapPowers, topOf, type Curve } from '../../market/curve.js';
import type { BlockOrder } from '../../market/messages.js';
import type { Period } from '../physics/resource.js';
import type { Block } from '../session.js';
import { isPlain } from './family.js';

/** By agent. */
export type BlockOrders = readonly (readonly BlockOrder[] | undefined)[];

/** The curve without its first `power` MW on that side. */
function without(curve: Curve, power: number): Curve {
  const side = (low: number, high: number, by: number): Curve => mapPowers(cut(curve, low, high), (at) => at - by);
  const [bought, sold] = [Math.min(0, power), Math.max(0, power)];
  return [...side(-Infinity, bought, bought), ...side(sold, Infinity, sold)];
}

/** What is left of a curve whichever of some alternatives is taken, given what each would leave. */
function leftByAll(curve: Curve, left: readonly Curve[]): Curve {
  const sold = topOf(curve) - Math.min(...left.map(topOf));
  return without(without(curve, sold), bottomOf(curve) - Math.max(...left.map(bottomOf)));
}

/** One agent's blocks, parents before their children, and the curves that they leave. */
function carveOwn(agent: number, orders: readonly BlockOrder[], given: readonly Curve[]): [Block[], readonly Curve[]] {
  const blocks: Block[] = [];
  const plain = orders.every(isPlain);

  function take(order: BlockOrder, curves: readonly Curve[], parent?: Block): readonly Curve[] {
    const { window, power, price, id, group, minShare } = order;
    const left = curves.slice();
    const powers = curves.map((curve, t) => {
      // A window may begin or end within a product.
      const mean = power * Math.max(0, Math.min(window[1], t + 1) - Math.max(window[0], t));
      if (mean === 0) return 0;
      const taken = power > 0 ? Math.min(mean, topOf(curve)) : Math.max(mean, bottomOf(curve));
      left[t] = without(curve, taken);
      return taken;
    });
    const block: Block = {
      agent,
      price,
      powers,
      place: plain ? undefined : orders.indexOf(order),
      parent,
      group,
      minShare,
    };
    const children = id === undefined ? [] : orders.filter((one) => one.parent === id);
    // With nothing to deliver it cannot be accepted, and neither can its children.
    if (powers.every((taken) => taken === 0)) return left;
    blocks.push(block);
    return takeAll(children, left, block);
  }

  function takeAll(siblings: readonly BlockOrder[], curves: readonly Curve[], parent?: Block): readonly Curve[] {
    return siblings.reduce((left, order) => {
      if (order.group === undefined) return take(order, left, parent);
      const rivals = siblings.filter(({ group }) => group === order.group);
      if (order !== rivals[0]) return left;
      // Only one of a group is taken, so all of them offer the same MW.
      const after = rivals.map((rival) => take(rival, left, parent));
      return left.map((curve, t) =>
        leftByAll(
          curve,
          after.map((one) => one[t]),
        ),
      );
    }, curves);
  }

  return [
    blocks,
    takeAll(
      orders.filter(({ parent }) => parent === undefined),
      given,
    ),
  ];
}

export function carve(periods: readonly Period[], orders: BlockOrders): { blocks: Block[]; rest: Period[] } {
  const rest = periods.map((period) => ({ ...period, curves: period.curves.slice() }));
  const blocks = orders.flatMap((own, agent) => {
    if (!own?.length) return [];
    const [carved, left] = carveOwn(
      agent,
      own,
      rest.map(({ curves }) => curves[agent]),
    );
    rest.forEach(({ curves }, t) => (curves[agent] = left[t]));
    return carved;
  });
  return { blocks, rest };
}
