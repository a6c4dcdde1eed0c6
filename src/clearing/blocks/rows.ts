// The choice of blocks, as the columns and rows of a program.
import type { LiveProgram } from '../../math/live-program.js';
import type { Term } from '../../math/solver.js';
import { sum } from '../../math/statistics.js';
import type { Block } from '../session.js';

/** A block's columns: the one that is 1 if it is taken, and its share. For all or nothing they are the same. */
export interface BlockColumns {
  readonly block: Block;
  readonly taken: number;
  readonly share: number;
}

function columnsOf(program: LiveProgram, block: Block): BlockColumns {
  const { price, powers, minShare = 1 } = block;
  const share = program.column(price * sum(powers), 0, 1, minShare === 1);
  if (minShare === 1) return { block, taken: share, share };
  const taken = program.column(0, 0, 1, true);
  const beyond = (least: number): Term[] => [
    [share, 1],
    [taken, -least],
  ];
  program.row(0, Infinity, beyond(minShare));
  program.row(-Infinity, 0, beyond(1));
  return { block, taken, share };
}

export function addBlocks(
  program: LiveProgram,
  blocks: readonly Block[],
  ruledOut: readonly (readonly Block[])[],
): BlockColumns[] {
  const all = blocks.map((block) => columnsOf(program, block));
  for (const own of all) {
    const { agent, group, parent } = own.block;
    const above = parent && all[blocks.indexOf(parent)];
    for (const key of above ? (['taken', 'share'] as const) : [])
      program.row(0, Infinity, [
        [above![key], 1],
        [own[key], -1],
      ]);
    const rivals = group === undefined ? [] : all.filter(({ block }) => block.agent === agent && block.group === group);
    if (rivals[0] === own)
      program.row(
        -Infinity,
        1,
        rivals.map(({ taken }): Term => [taken, 1]),
      );
  }
  for (const selection of ruledOut) {
    const differs = all.map(({ block, taken }): Term => [taken, selection.includes(block) ? -1 : 1]);
    program.row(1 - selection.length, Infinity, differs);
  }
  return all;
}
