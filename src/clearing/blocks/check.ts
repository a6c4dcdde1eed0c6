import type { BlockOrder } from '../../market/messages.js';
import type { MarketRules } from '../../market/rules.js';

const LONGEST_NAME = 60;

const isName = (name: unknown): boolean =>
  name === undefined || (typeof name === 'string' && name.length > 0 && name.length <= LONGEST_NAME);

/** Throws what is wrong with an agent's block orders, which may come from a user's strategy. */
export function checkBlockOrders(orders: unknown, count: number, rules: MarketRules): void {
  if (!Array.isArray(orders)) throw new Error(`its block orders are ${JSON.stringify(orders)}, and must be a list`);
  const ids = new Set<string | undefined>();
  const parents = new Map<string, string | undefined>();
  for (const order of orders as (Partial<BlockOrder> | null)[]) {
    const { window, power, price, id, parent, group, minShare = 1 } = order ?? {};
    const refuse = (rule: string): never => {
      throw new Error(`its block order ${JSON.stringify(order)} needs ${rule}`);
    };
    const [from, to] = Array.isArray(window) && window.every(Number.isInteger) ? window : [];
    if (!(from! >= 0 && from! < to! && to! <= count)) refuse(`a window [from, to] within 0 to ${count}`);
    if (!Number.isFinite(power)) refuse('a power in MW');
    if (typeof price !== 'number' || price < rules.priceFloor || price > rules.priceCap)
      refuse(`a price from ${rules.priceFloor} to ${rules.priceCap}`);
    if (typeof minShare !== 'number' || minShare <= 0 || minShare > 1) refuse('a minShare above 0 and at most 1');
    if (!isName(group)) refuse(`a group that is a text of 1 to ${LONGEST_NAME} characters`);
    if (parent !== undefined && !ids.has(parent)) refuse('a parent that is the id of an earlier block');
    if (group !== undefined && parents.has(group) && parents.get(group) !== parent)
      refuse('the same parent as the other blocks of its group');
    // Earlier releases took any key, so an id that nothing refers to is not held to be a name.
    if (parent !== undefined && (orders as BlockOrder[]).filter((one) => one?.id === parent).length > 1)
      refuse('a parent whose id no other block has');
    ids.add(id);
    if (group !== undefined) parents.set(group, parent);
  }
}
