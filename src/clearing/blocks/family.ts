import type { BlockOrder } from '../../market/messages.js';
import { sum } from '../../math/statistics.js';
import type { System } from '../schedule/problem.js';
import type { Block } from '../session.js';

/** The accepted share of each block that is taken. */
export type Selection = ReadonlyMap<Block, number>;

/** Whether it is just all or nothing, whatever becomes of other blocks. */
export function isPlain({ parent, group, minShare = 1 }: Block | BlockOrder): boolean {
  return parent === undefined && group === undefined && minShare === 1;
}

/** The block, its parent, and so on. */
export function lineOf(block?: Block): Block[] {
  return block ? [block, ...lineOf(block.parent)] : [];
}

/** Those of some blocks that stand or fall with one: itself, its children, and theirs. */
export function familyOf(block: Block, among: readonly Block[]): Block[] {
  return among.filter((one) => lineOf(one).includes(block));
}

/** The blocks as they are accepted, with their MW cut to their shares. Parents come before their children. */
export function acceptedIn(selection: Selection): Block[] {
  const copies = new Map<Block | undefined, Block>();
  for (const [block, share] of selection) {
    const powers = block.powers.map((power) => power * share);
    copies.set(block, { ...block, powers, share, parent: copies.get(block.parent) });
  }
  return [...copies.values()];
}

/** A solver fills equal blocks one after another. As many of them as can get their least share now get the same. */
export function evenedOut({ resources, market }: System, blocks: readonly Block[], selection: Selection): Selection {
  const alike = new Map<string, Block[]>();
  for (const block of blocks) {
    const { agent, price, powers, parent, group, minShare = 1 } = block;
    if (minShare === 1 || parent || group !== undefined || familyOf(block, blocks).length > 1) continue;
    const limits = resources.find((one) => one.agent === agent)?.limits;
    // A plant that the ISO has left off cannot take a share.
    if (limits?.type === 'plant' && limits.switching && !selection.has(block)) continue;
    const key = JSON.stringify([market.nodeOf[agent], price, powers, minShare, limits]);
    alike.set(key, [...(alike.get(key) ?? []), block]);
  }
  const shares = new Map(selection);
  for (const all of [...alike.values()].filter((some) => some.length > 1)) {
    const total = sum(all.map((block) => selection.get(block) ?? 0));
    const count = Math.min(all.length, Math.floor(total / all[0].minShare! + 1e-6));
    const chosen = all.toSorted((a, b) => Number(selection.has(b)) - Number(selection.has(a))).slice(0, count);
    for (const block of chosen) shares.set(block, total / count);
  }
  return shares;
}
